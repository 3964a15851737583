#include "fabric/families/ice40/placed_design.h"

#include <algorithm>

#include "fabric/families/ice40/sites.h"
#include "fabric/names.h"
#include "support/error.h"

namespace fabfault::ice40 {

PlacedDesign::PlacedDesign(const Device& device, Bitstream bitstream)
    : device_(device),
      bitstream_(std::move(bitstream)),
      configuration_(decode(device, bitstream_)),
      feeders_(device.wires().size()),
      feeds_(device.wires().size()) {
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
      if (pins[pin].is_clock && feeders_[wire_at(site, pin).index()].valid())
        clock_sources_.insert(source_of(wire_at(site, pin)));
    }
  }
}

WireId PlacedDesign::source_of(WireId wire) const {
  while (feeders_[wire.index()].valid()) wire = feeders_[wire.index()];
  return wire;
}

std::optional<PlacedDesign::Port> PlacedDesign::port_at(SiteId site) const {
  const Settings& settings = configuration_.sites.at(site);
  Port port{.pad = device_.pins(site)[io::PadIn], .is_output = settings[io::Enable] != io::Never};
  bool is_read = false;
  for (const io::Pin pin : {io::BufferOut, io::DIn0, io::DIn1}) {
    is_read = is_read || feeds_[wire_at(site, pin).index()];
    port.is_clock = port.is_clock || clock_sources_.contains(wire_at(site, pin));
  }
  port.is_clock = port.is_clock && !port.is_output;
  port.is_two_way = is_read && settings[io::Enable] > io::Always;
  if (!is_read && !port.is_output && settings[io::Input] == 0) return std::nullopt;
  return port;
}

std::vector<SiteId> PlacedDesign::port_cells() const {
  std::vector<SiteId> cells;
  for (const auto& [site, settings] : configuration_.sites) {
    if (device_[site].kind == &io::kind() && port_at(site)) cells.push_back(site);
  }
  return cells;
}

bool PlacedDesign::has_symbol_for(SiteId cell, const std::string& port) const {
  constexpr std::array kPins = {io::DIn0, io::BufferOut, io::DOut0};
  return std::any_of(kPins.begin(), kPins.end(), [&](io::Pin pin) {
    const std::string net = net_on(wire_at(cell, pin));
    return net == port || net.starts_with(port + "$SB_IO_");
  });
}

void PlacedDesign::name_ports(std::span<const NamedPin> pins) {
  for (const NamedPin& pin : pins) {
    const std::optional<Port> port = port_at(pin.site);
    if (!port) throw InternalError("the design has no port at pin " + pin.pin);
    ports_.emplace_back(*port).name = pin.name;
    for (const io::Pin end : {io::PadIn, io::BufferOut, io::DIn0})
      names_.emplace(wire_at(pin.site, end), pin.name);
  }
}

Logic PlacedDesign::level_at(SiteId site, std::uint32_t pin) const {
  const WireId source = source_of(wire_at(site, pin));
  if (source == wire_at(site, pin)) return device_[site].kind->pins[pin].tied_to.value_or(Logic::X);
  const SiteId logic = device_.find_site(device_.first_tile(source), "PLB");
  for (std::uint32_t cell = 0; logic.valid() && cell < plb::kCells; ++cell) {
    if (wire_at(logic, plb::Out + cell) != source) continue;
    const Settings& settings = configuration_.sites.at(logic);
    bool is_constant = settings[plb::setting_of(cell, plb::DffEnable)] == 0;
    for (std::uint32_t n = 0; n < plb::kInputs; ++n)
      is_constant =
          is_constant && !feeders_[wire_at(logic, cell * plb::kInputs + n).index()].valid();
    if (is_constant)
      return (settings[plb::setting_of(cell, plb::Init)] & 1) != 0 ? Logic::One : Logic::Zero;
  }
  return Logic::X;
}

std::vector<SiteId> PlacedDesign::rams_with_unsafe_enables() const {
  std::vector<SiteId> found;
  for (const SiteId site : device_.sites()) {
    if (device_[site].kind != &ram::kind() || configuration_.sites.at(site)[ram::Power] == 0)
      continue;
    const auto is_unsafe = [&](ram::Pin enable, ram::Pin clock_enable, ram::Pin clock) {
      return level_at(site, enable) != Logic::One && level_at(site, clock_enable) != Logic::Zero &&
             level_at(site, clock) == Logic::X;
    };
    if (is_unsafe(ram::Re, ram::Rclke, ram::Rclk) || is_unsafe(ram::We, ram::Wclke, ram::Wclk))
      found.push_back(site);
  }
  return found;
}

bool PlacedDesign::uses_io_register(SiteId site, std::size_t number) const {
  const auto mode = [&](io::Setting setting) -> const std::string& {
    return io::kind().settings[setting].choices[configuration_.sites.at(site)[setting]];
  };
  const std::array is_chosen = {
      mode(io::Input).starts_with("FF") && feeds_[wire_at(site, io::DIn0).index()],
      bool{feeds_[wire_at(site, io::DIn1).index()]}, mode(io::Output) != "DIRECT",
      mode(io::Output) == "DDR", mode(io::Enable) == "FF"};
  return is_chosen[number] &&
         feeders_[wire_at(site, number <= io::InFf1 ? io::InClk : io::OutClk).index()].valid();
}

bool PlacedDesign::uses_register(SiteId site, const RegisterKind& kind) const {
  const auto settings = configuration_.sites.find(site);
  if (settings == configuration_.sites.end() || settings->second[kind.enabled_by.value()] == 0)
    return false;
  if (device_[site].kind == &io::kind())
    return uses_io_register(site, &kind - io::kind().registers.data());
  const std::vector<PinKind>& pins = device_[site].kind->pins;
  for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
    if (pins[pin].is_clock && feeders_[wire_at(site, pin).index()].valid()) return true;
  }
  return false;
}

std::size_t PlacedDesign::cells_in_use() const {
  std::size_t count = 0;
  for (const auto& [site, settings] : configuration_.sites) {
    for (std::uint32_t cell = 0; device_[site].kind == &plb::kind() && cell < plb::kCells; ++cell) {
      const bool cascades = feeds_[wire_at(site, plb::Lout + cell).index()];
      const bool carries = settings[plb::setting_of(cell, plb::CarryEnable)] != 0;
      count += cascades || carries || feeds_[wire_at(site, plb::Out + cell).index()] ? 1 : 0;
    }
  }
  return count;
}

std::string PlacedDesign::net_on(WireId wire) const {
  const WireId source = source_of(wire);
  if (const auto name = names_.find(source); name != names_.end()) return name->second;
  // A trunk is always connected to something, even if that carries nothing.
  const bool is_driven = device_.resource_classes()[device_[source].resource_class] != "pin";
  return is_driven && feeds_[source.index()] ? wire_name(device_, source) : "";
}

}  // namespace fabfault::ice40
