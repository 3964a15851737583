#include "bist/complete/canvas.h"

#include <algorithm>

#include "fabric/common_sites.h"

namespace fabfault::complete {

bool suits(Sort sort, PinUse use) {
  switch (use) {
    case PinUse::None:
      return true;
    case PinUse::Data:
      return sort != Sort::Private && sort != Sort::Clock;
    case PinUse::Control:
      return sort == Sort::Pattern;
    case PinUse::High:
      return sort == Sort::Reset || sort == Sort::High;
    case PinUse::Toggle:
      return sort == Sort::Toggle;
    case PinUse::InverseToggle:
      return sort == Sort::InverseToggle;
    case PinUse::Clock:
      return sort == Sort::Clock;
  }
  return false;
}

Canvas::Canvas(const WireGraph& graph) : graph_(graph), wires_(graph.device()) {}

SourceId Canvas::add(Source source) {
  const SourceId id(sources_.size());
  wires_[source.root].source = id;
  sources_.push_back(std::move(source));
  return id;
}

Settings& Canvas::occupy(SiteId site, Settings settings) {
  reserve_outputs(site, settings);
  return test_.configuration.sites[site] = std::move(settings);
}

void Canvas::reserve_outputs(SiteId site, const Settings& settings) {
  const std::vector<PinKind>& pins = graph_.device()[site].kind->pins;
  for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
    const WireId wire = graph_.wire_at(site, pin);
    if (pin_drives(pins[pin], settings) && is_free(wire)) add({Sort::Private, wire});
  }
}

bool Canvas::are_outputs_free(SiteId site, const Settings& settings) const {
  const std::vector<PinKind>& pins = graph_.device()[site].kind->pins;
  for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
    if (pin_drives(pins[pin], settings) && !is_free(graph_.wire_at(site, pin))) return false;
  }
  return true;
}

bool Canvas::is_independent(const Source& source, std::span<const WireId> wires, int depth) const {
  if (source.sort != Sort::Response) return true;
  if (depth == 0) return false;
  return std::all_of(source.inputs.begin(), source.inputs.end(), [&](const auto& input) {
    const auto [wire, use] = input;
    if (is_free(wire)) return std::find(wires.begin(), wires.end(), wire) == wires.end();
    const Source& earlier = (*this)[source_on(wire)];
    return suits(earlier.sort, use) && is_independent(earlier, wires, depth - 1);
  });
}

bool Canvas::may_drive(SourceId id, std::span<const WireId> wires) const {
  const Source& source = (*this)[id];
  return std::all_of(wires.begin(), wires.end(),
                     [&](WireId wire) { return suits(source.sort, use_of(wire)); }) &&
         is_independent(source, wires, graph_.roles().most_sites_in_a_row);
}

bool Canvas::lacks_clock(WireId wire) const {
  if (is_free(wire)) return use_of(wire) == PinUse::Clock;
  const auto& inputs = (*this)[source_on(wire)].inputs;
  return std::any_of(inputs.begin(), inputs.end(),
                     [&](const auto& input) { return lacks_clock(input.first); });
}

void Canvas::lay(const Way& way) {
  const SourceId id = source_on(way.front().from);
  for (const Hop& hop : way) {
    graph_.turn_on(hop.edge, test_.configuration);
    wires_[hop.to].source = id;
    wires_[hop.to].feeder = hop.from;
    if (use_of(hop.to) != PinUse::None) mark_observed(hop.to);
  }
  bring_to_life(id);
}

void Canvas::bring_to_life(SourceId id) {
  Source& source = sources_[id.index()];
  if (std::exchange(source.is_live, true) || source.sort != Sort::Response) return;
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
  for (const auto& [wire, use] : source.inputs) need(wire, use, team_of(output));
}

void Canvas::mark_observed(WireId wire) {
  while (wire.valid() && !std::exchange(wires_[wire].is_observed, true)) wire = wires_[wire].feeder;
}

void Canvas::need(WireId wire, PinUse use, std::uint32_t teams) {
  wires_[wire].teams |= teams;
  if (std::exchange(wires_[wire].use, std::max(use, use_of(wire))) != PinUse::None) return;
  if (is_free(wire)) {
    needs_.push_back(wire);
    return;
  }
  mark_observed(wire);
  bring_to_life(source_on(wire));
}

}  // namespace fabfault::complete
