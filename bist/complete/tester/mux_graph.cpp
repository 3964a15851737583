#include "bist/complete/tester/mux_graph.h"

namespace fabfault::complete::tester {

MuxGraph::MuxGraph(const Device& its_device)
    : device(its_device),
      fabric(*embedded_fabric_of(its_device)),
      sources_(device.wires().size() + 1) {
  for (const auto& kind : device.site_kinds()) codes_[kind.get()] = find_mux_codes(*kind);
  add_sources();
  std::vector<bool> is_resolved(size());
  for (Node node = 0; node < size(); ++node) taps_.push_back({node});
  for (Node node = 0; node < size(); ++node) resolve(node, is_resolved);

  for (Node node = 0; node < size(); ++node) {
    Source& source = sources_[node];
    if (source.driver != Driver::Mux) continue;
    source.first_choice = static_cast<std::uint32_t>(choices_.size());
    for (const MuxCode& code : codes_of(source.site)) {
      choices_.push_back({node, tap_of(source.site, code.passage), &code});
      sources_[choices_.back().from.node].is_routable = true;
    }
    source.end_choice = static_cast<std::uint32_t>(choices_.size());
  }
  for (const FabricPort& port : fabric.ports) {
    if (port.is_reached && port.direction == FabricPort::Direction::Output)
      sources_[tap_at(port.segment).node].is_routable = true;
  }
  choices_from_ = {size(), [&](auto&& add) {
                     for (std::uint32_t n = 0; n < choices_.size(); ++n)
                       add(choices_[n].from.node, n);
                   }};
  sites_reading_ = {size(), [&](auto&& add) {
                      for (const SiteId site : logic_sites_) {
                        const std::vector<PinKind>& pins = device[site].kind->pins;
                        for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
                          if (pins[pin].role == PinRole::Input) add(tap_at(site, pin).node, site);
                        }
                      }
                    }};
}

void MuxGraph::add_sources() {
  sources_.back().driver = Driver::Constant;
  for (const SiteId site : device.sites()) {
    const bool is_logic = codes_of(site).empty();
    if (is_logic) logic_sites_.push_back(site);
    const std::vector<PinKind>& pins = device[site].kind->pins;
    for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
      if (pins[pin].role != PinRole::Output) continue;
      sources_[device.wire_of(device.pins(site)[pin]).index()] = {
          is_logic ? Driver::Logic : Driver::Mux, site, pin};
    }
  }
  for (std::uint32_t n = 0; n < fabric.ports.size(); ++n) {
    if (fabric.ports[n].direction != FabricPort::Direction::Output)
      sources_[device.wire_of(fabric.ports[n].segment).index()] = {Driver::Port, {}, n};
  }
}

Tap MuxGraph::tap_of(SiteId site, const Passage& passage) const {
  return (passage.pin ? tap_at(site, *passage.pin) : Tap{constant()}).invert_if(passage.inverts);
}

Tap MuxGraph::resolve(Node wire, std::vector<bool>& is_resolved) {
  Source& source = sources_[wire];
  if (is_resolved[wire] || source.driver != Driver::Mux || codes_of(source.site).size() > 1)
    return taps_[wire];
  is_resolved[wire] = true;
  source.driver = Driver::Nothing;
  const Passage& passage = codes_of(source.site).front().passage;
  if (passage.pin)
    resolve(device.wire_of(device.pins(source.site)[*passage.pin]).index(), is_resolved);
  return taps_[wire] = tap_of(source.site, passage);
}

}  // namespace fabfault::complete::tester
