#include "fabric/bitstream/embedded_design.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/sites/site_builder.h"
#include "netlist/traversal.h"

namespace fabfault {
namespace {

constexpr std::size_t kMostPortsNamed = 4;

const netlist::SiteOutput& output_on(const netlist::SiteCircuit& circuit, std::uint32_t pin) {
  return *std::ranges::find(circuit.outputs, pin, &netlist::SiteOutput::pin);
}

}  // namespace

EmbeddedDesign::EmbeddedDesign(const Device& device, Bitstream bitstream, const Choice& choice)
    : PlacedDesign(device, std::move(bitstream)),
      fabric_(*embedded_fabric_of(device)),
      is_in_use_(device.wires().size()) {
  for (const SiteId site : device.sites()) {
    const std::vector<PinKind>& pins = device[site].kind->pins;
    for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
      if (pins[pin].role != PinRole::Input) drivers_[wire_at(site, pin)] = {site, pin};
    }
  }
  std::vector<const FabricPort*> inputs;
  for (const FabricPort& port : fabric_.ports) {
    const Logic enable = port.direction == FabricPort::Direction::Pad
                             ? enable_of_pad(port)
                             : static_cast<Logic>(port.direction == FabricPort::Direction::Output);
    if (enable == Logic::Zero) {
      inputs.push_back(&port);
      drivers_.erase(device.wire_of(port.segment));
    } else if (port.is_reached || choice.is_observed(port.name)) {
      add_port({port.name, port.segment, true, enable == Logic::X});
    }
  }
  for (const Port& output : ports()) trace_back(device.wire_of(output.pad));
  const auto clocks = std::ranges::count(inputs, FabricPort::Use::Clock, &FabricPort::use);
  std::vector<std::string> missing;
  for (const FabricPort* const port : inputs) {
    const bool is_used = is_in_use_[device.wire_of(port->segment).index()];
    const bool is_clock = port->use == FabricPort::Use::Clock;
    if ((is_clock && (is_used || clocks == 1)) ||
        (!is_clock && choice.is_given(port->name, is_used))) {
      add_port({port->name, port->segment, false, false, is_clock});
    } else if (is_used) {
      missing.push_back(port->name);
    }
  }
  if (missing.empty() || !choice.warn) return;
  const std::size_t count = missing.size();
  missing.resize(std::min(count, kMostPortsNamed));
  choice.warn(fmt::format(
      "the vectors have no column for {} inputs that lead to an output, such as {}; they are X",
      count, fmt::join(missing, ", ")));
}

Logic EmbeddedDesign::enable_of_pad(const FabricPort& pad) const {
  const auto [site, pin] = drivers_.at(device().wire_of(pad.segment));
  const netlist::SiteCircuit circuit =
      netlist::lower_site({*device()[site].kind, &configuration().sites.at(site)});
  const netlist::Operand enable = output_on(circuit, pin).enable;
  return enable.signal() > netlist::kOne ? Logic::X
                                         : static_cast<Logic>(enable.signal() ^ enable.inverted());
}

void EmbeddedDesign::trace_back(WireId output) {
  for (std::vector<WireId> waiting = {output}; !waiting.empty();) {
    const WireId wire = waiting.back();
    waiting.pop_back();
    if (is_in_use_[wire.index()]) continue;
    is_in_use_[wire.index()] = true;
    const auto driver = drivers_.find(wire);
    if (driver == drivers_.end()) continue;
    const auto [site, pin] = driver->second;
    const SiteKind& kind = *device()[site].kind;
    const netlist::SiteCircuit circuit =
        netlist::lower_site({kind, &configuration().sites.at(site)});
    const netlist::SiteOutput& end = output_on(circuit, pin);
    const std::vector<bool> cone =
        netlist::cone_of(circuit.ops, {end.value.signal(), end.enable.signal()});
    bool& has_state = used_sites_[site];
    for (std::uint32_t input = 0; input < kind.pins.size(); ++input) {
      if (!cone[netlist::SiteRequest::pin_source(input)]) continue;
      waiting.push_back(wire_at(site, input));
      has_state = has_state || kind.pins[input].is_clock;
    }
  }
}

bool EmbeddedDesign::uses_register(SiteId site, const RegisterKind& /*kind*/) const {
  const auto used = used_sites_.find(site);
  return used != used_sites_.end() && used->second;
}

std::size_t EmbeddedDesign::cells_in_use() const {
  return std::ranges::count_if(used_sites_, [&](const auto& used) {
    const std::vector<Part>& parts = device()[used.first].kind->parts;
    return !parts.empty() && parts.front().resource_class != kMuxClass;
  });
}

std::string EmbeddedDesign::net_on(WireId wire) const {
  return is_in_use_[wire.index()] ? fabric_.verilog_name(wire) : "";
}

std::string EmbeddedDesign::net_of_part(SiteId site, std::string_view /*part*/) const {
  return net_on(device().wire_of(device().pins(site).back()));
}

}  // namespace fabfault
