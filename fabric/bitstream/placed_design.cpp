#include "fabric/bitstream/placed_design.h"

#include <utility>

#include "fabric/names.h"
#include "support/error.h"

namespace fabfault {

PlacedDesign::PlacedDesign(const Device& device, Bitstream bitstream)
    : device_(device),
      bitstream_(std::move(bitstream)),
      configuration_(decode(device, bitstream_)),
      feeders_(device.wires().size()),
      feeds_(device.wires().size()),
      is_output_(device.wires().size()),
      is_read_(device.wires().size()) {
  for (const SwitchId id : configuration_.switches) {
    const WireId from = device.wire_of(device[id].from);
    feeders_[device.wire_of(device[id].to).index()] = from;
    feeds_[from.index()] = true;
  }
  // A net may have another name beyond a global buffer. That of its source goes first.
  names_ = bitstream_.symbols;
  for (const auto& [wire, name] : bitstream_.symbols) names_.emplace(source_of(wire), name);
  for (const auto& [site, settings] : configuration_.sites) {
    const std::vector<PinKind>& pins = device[site].kind->pins;
    for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
      if (pins[pin].role == PinRole::Input) {
        mark_as_read(wire_at(site, pin));
      } else {
        is_output_[wire_at(site, pin).index()] = true;
      }
      if (pins[pin].is_clock && is_fed(site, pin))
        clock_sources_.insert(source_of(wire_at(site, pin)));
    }
  }
}

void PlacedDesign::mark_as_read(WireId wire) {
  for (; wire.valid() && !is_read_[wire.index()]; wire = feeder_of(wire))
    is_read_[wire.index()] = true;
}

WireId PlacedDesign::source_of(WireId wire) const {
  while (feeders_[wire.index()].valid()) wire = feeders_[wire.index()];
  return wire;
}

std::vector<SiteId> PlacedDesign::port_cells() const {
  std::vector<SiteId> cells;
  for (const auto& [site, settings] : configuration_.sites) {
    if (port_at(site)) cells.push_back(site);
  }
  return cells;
}

void PlacedDesign::name_ports(std::span<const NamedPin> pins) {
  for (const NamedPin& pin : pins) {
    const std::optional<Port> port = port_at(pin.site);
    if (!port) throw InternalError("the design has no port at pin " + pin.pin);
    ports_.emplace_back(*port).name = pin.name;
    for (const std::uint32_t end : pins_named_after_port(pin.site))
      names_.emplace(wire_at(pin.site, end), pin.name);
  }
  add_inner_ports(ports_);
  for (const Port& port : ports_) {
    if (port.is_output) mark_as_read(device_.wire_of(port.pad));
  }
}

bool PlacedDesign::uses_register(SiteId site, const RegisterKind& kind) const {
  const auto settings = configuration_.sites.find(site);
  // A register with such a name is a device of the model, and not of the chip.
  if (settings == configuration_.sites.end() || kind.name.starts_with('$')) return false;
  if (kind.enabled_by && settings->second[*kind.enabled_by] == 0) return false;
  const std::vector<PinKind>& pins = device_[site].kind->pins;
  for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
    if (pins[pin].is_clock && is_fed(site, pin)) return true;
  }
  return false;
}

std::string PlacedDesign::net_on(WireId wire) const {
  const WireId source = source_of(wire);
  if (const auto name = names_.find(source); name != names_.end()) return name->second;
  // A trunk is always connected to something, even if that carries nothing.
  const bool has_net = device_.resource_classes()[device_[source].resource_class] != "pin";
  return has_net && feeds_[source.index()] ? wire_name(device_, source) : "";
}

std::string PlacedDesign::net_of_part(SiteId site, std::string_view part) const {
  const std::vector<PinKind>& pins = device_[site].kind->pins;
  const std::string_view cell = cell_prefix(part);
  for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
    if (pins[pin].role == PinRole::Input || !pins[pin].name.starts_with(cell)) continue;
    std::string net = net_on(wire_at(site, pin));
    if (!net.empty()) return net;
  }
  return "";
}

}  // namespace fabfault
