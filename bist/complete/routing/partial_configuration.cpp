#include "bist/complete/routing/partial_configuration.h"

#include <algorithm>

#include "fabric/common_sites.h"

namespace fabfault::complete {

bool suits(SignalKind kind, PinUse use) {
  switch (use) {
    case PinUse::None:
      return true;
    case PinUse::Data:
      return kind != SignalKind::Reserved && kind != SignalKind::Clock;
    case PinUse::Control:
      return kind == SignalKind::Pattern;
    case PinUse::High:
      return kind == SignalKind::Reset || kind == SignalKind::High;
    case PinUse::Toggle:
      return kind == SignalKind::Toggle;
    case PinUse::InverseToggle:
      return kind == SignalKind::InverseToggle;
    case PinUse::Clock:
      return kind == SignalKind::Clock;
  }
  return false;
}

PartialConfiguration::PartialConfiguration(const RoutingGraph& graph)
    : graph_(graph), wires_(graph.device()) {}

SourceId PartialConfiguration::add(SignalSource source) {
  const SourceId id(sources_.size());
  wires_[source.root].source = id;
  sources_.push_back(std::move(source));
  return id;
}

Settings& PartialConfiguration::occupy(SiteId site, Settings settings) {
  reserve_outputs(site, settings);
  return test_.configuration.sites[site] = std::move(settings);
}

void PartialConfiguration::reserve_outputs(SiteId site, const Settings& settings) {
  const std::vector<PinKind>& pins = graph_.device()[site].kind->pins;
  for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
    const WireId wire = graph_.wire_at(site, pin);
    if (pin_drives(pins[pin], settings) && is_free(wire)) add({SignalKind::Reserved, wire});
  }
}

bool PartialConfiguration::are_outputs_free(SiteId site, const Settings& settings) const {
  const std::vector<PinKind>& pins = graph_.device()[site].kind->pins;
  for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
    if (pin_drives(pins[pin], settings) && !is_free(graph_.wire_at(site, pin))) return false;
  }
  return true;
}

bool PartialConfiguration::is_independent(const SignalSource& source, std::span<const WireId> wires,
                                          int depth) const {
  if (source.kind != SignalKind::Response) return true;
  if (depth == 0) return false;
  return std::all_of(source.inputs.begin(), source.inputs.end(), [&](const auto& input) {
    const auto [wire, use] = input;
    if (is_free(wire)) return std::find(wires.begin(), wires.end(), wire) == wires.end();
    const SignalSource& earlier = (*this)[source_on(wire)];
    return suits(earlier.kind, use) && is_independent(earlier, wires, depth - 1);
  });
}

bool PartialConfiguration::may_drive(SourceId id, std::span<const WireId> wires) const {
  const SignalSource& source = (*this)[id];
  return std::all_of(wires.begin(), wires.end(),
                     [&](WireId wire) { return suits(source.kind, use_of(wire)); }) &&
         is_independent(source, wires, graph_.hints().most_sites_in_a_row);
}

bool PartialConfiguration::lacks_clock(WireId wire) const {
  if (is_free(wire)) return use_of(wire) == PinUse::Clock;
  const auto& inputs = (*this)[source_on(wire)].inputs;
  return std::any_of(inputs.begin(), inputs.end(),
                     [&](const auto& input) { return lacks_clock(input.first); });
}

void PartialConfiguration::commit(const Path& path) {
  const SourceId id = source_on(path.front().from);
  for (const Hop& hop : path) {
    graph_.turn_on(hop.edge, test_.configuration);
    wires_[hop.to].source = id;
    wires_[hop.to].feeder = hop.from;
    if (use_of(hop.to) != PinUse::None) mark_observed(hop.to);
  }
  activate(id);
}

void PartialConfiguration::activate(SourceId id) {
  SignalSource& source = sources_[id.index()];
  if (std::exchange(source.is_active, true) || source.kind != SignalKind::Response) return;
  const Device& device = graph_.device();
  for (const auto& [site, settings] : source.sites)
    test_.configuration.sites.emplace(site, *settings);
  const SiteId own = source.sites.front().first;
  const std::span<const PinAt> pins = graph_.pins_on(source.root);
  const std::uint32_t output =
      std::find_if(pins.begin(), pins.end(), [&](const PinAt& at) { return at.site == own; })->pin;
  for (const auto [site, pin] : pins) {
    if (device[site].kind == &pullup::kind() &&
        device[own].kind->pins[output].role == PinRole::BusOutput)
      test_.configuration.use(device, site)[pullup::Enable] = 1;
  }
  for (const auto& [wire, use] : source.inputs) require(wire, use, pin_group_of(output));
}

void PartialConfiguration::mark_observed(WireId wire) {
  while (wire.valid() && !std::exchange(wires_[wire].is_observed, true)) wire = wires_[wire].feeder;
}

void PartialConfiguration::require(WireId wire, PinUse use, std::uint32_t pin_groups) {
  wires_[wire].pin_groups |= pin_groups;
  if (std::exchange(wires_[wire].use, std::max(use, use_of(wire))) != PinUse::None) return;
  if (is_free(wire)) {
    required_.push_back(wire);
    return;
  }
  mark_observed(wire);
  activate(source_on(wire));
}

}  // namespace fabfault::complete
