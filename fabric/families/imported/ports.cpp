#include "fabric/families/imported/ports.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "support/text/text.h"

namespace fabfault::imported {
namespace {

using Use = FabricPort::Use;
using Way = FabricPort::Direction;

// Without a direction, the pattern may fit ports of any.
std::vector<FlatPort*> ports_for(FlatFabric& fabric, const PortPattern& pattern,
                                 std::optional<Way> direction) {
  std::vector<FlatPort*> found;
  std::vector<std::string> names;
  for (FlatPort& port : fabric.ports) {
    if (port.is_for_loading || port.direction != direction.value_or(port.direction)) continue;
    names.push_back(port.name);
    if (pattern.matches(port.name)) found.push_back(&port);
  }
  if (!found.empty()) return found;
  const std::string_view what = !direction ? "port" : direction == Way::Input ? "input" : "output";
  throw InputError(pattern.place, unknown_name(what, pattern.text, names));
}

void assign_uses(FlatFabric& fabric, const std::vector<PortPattern>& patterns, Way direction,
                 Use use) {
  for (const PortPattern& pattern : patterns) {
    for (FlatPort* const port : ports_for(fabric, pattern, direction)) {
      if (port->use != Use::Data && (port->use != use || port->level != pattern.level))
        throw InputError(pattern.place, "port " + quote(port->name) + " is given two uses");
      if (port->origin.scope != 0 && direction == Way::Input)
        throw InputError(
            pattern.place,
            quote(port->name) + " comes from a black box, so the tester cannot drive it");
      port->use = use;
      port->level = pattern.level;
      port->is_reached = direction == Way::Input;
    }
  }
}

FlatPort& port_of_pad(FlatFabric& fabric, const Description& description, std::uint32_t number,
                      const std::string& name, Way direction) {
  const Place& place = description.pads[number].place;
  const std::vector<FlatPort*> found = ports_for(fabric, {name, place}, direction);
  if (found.size() > 1 || found[0]->origin.scope != 0)
    throw InputError(place, quote(name) + " is not one bit of a port of the top module");
  if (std::exchange(found[0]->pad, number) != kNone)
    throw InputError(place, quote(name) + " belongs to two pads");
  found[0]->is_reached = true;
  return *found[0];
}

// Nothing promises that a pad's input buffer works while its output is on, so the input is X then.
void add_pad_gates(FlatFabric& fabric, const std::array<FlatPort, 3>& ports, bool drives_at) {
  const auto& [input, output, enable] = ports;
  const std::uint32_t source = fabric.driver_of(output.net);
  const auto add = [&](GateType type, Net net, std::initializer_list<Net> pins,
                       std::size_t port = 0) {
    return fabric.add_gate({.type = type,
                            .is_outside = true,
                            .scope = source == kNone ? 0 : fabric.gates[source].scope,
                            .output = net,
                            .detail = static_cast<std::uint32_t>(port)},
                           pins);
  };
  const Net drives = add(drives_at ? GateType::And : GateType::Not, fabric.add_net(), {enable.net});
  const Net pad = add(GateType::Pad, fabric.add_net(), {drives, output.net}, fabric.ports.size());
  add(GateType::Bus, input.net, {add(GateType::Not, fabric.add_net(), {drives}), pad});
  fabric.ports.push_back(
      {{"pad:" + input.name, Way::Pad, input.use, input.level, true}, pad, {}, false, input.pad});
}

}  // namespace

void describe_ports(FlatFabric& fabric, const Description& description, bool has_package) {
  assign_uses(fabric, description.clocks, Way::Input, Use::Clock);
  assign_uses(fabric, description.controls, Way::Input, Use::Control);
  assign_uses(fabric, description.held, Way::Input, Use::Held);
  assign_uses(fabric, description.idle, Way::Output, Use::Held);
  for (const PortPattern& pattern : description.reached) {
    for (FlatPort* const port : ports_for(fabric, pattern, std::nullopt))
      port->is_reached = port->is_reached || port->origin.scope == 0;
  }
  for (std::uint32_t n = 0; n < description.pads.size(); ++n) {
    const PackagePad& pad = description.pads[n];
    const std::array ports = {port_of_pad(fabric, description, n, pad.input, Way::Input),
                              port_of_pad(fabric, description, n, pad.output, Way::Output),
                              port_of_pad(fabric, description, n, pad.enable, Way::Output)};
    if (ports[1].use != Use::Data || ports[2].use != Use::Data ||
        (ports[0].use != Use::Data && ports[0].use != Use::Clock))
      throw InputError(pad.place, "the ports of a pad can carry only data or a clock");
    if (has_package) add_pad_gates(fabric, ports, pad.drives_at);
  }
  for (FlatPort& port : fabric.ports) {
    if (!has_package) port.pad = kNone;
  }
}

}  // namespace fabfault::imported
