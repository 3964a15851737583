#include "fabric/families/ice40/placed_design.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "fabric/families/ice40/block_ports.h"
#include "fabric/families/ice40/layout.h"
#include "fabric/families/ice40/sites.h"
#include "fabric/names.h"

namespace fabfault::ice40 {

std::optional<Ice40Design::Port> Ice40Design::port_at(SiteId site) const {
  if (device()[site].kind != &io::kind()) return std::nullopt;
  const Settings& settings = configuration().sites.at(site);
  Port port{.pad = device().pins(site)[io::PadIn], .is_output = settings[io::Enable] != io::Never};
  const Layout& layout = *layout_of(device());
  port.is_output = port.is_output || layout.cells_of_leds.contains(site);
  if (layout.cells_of_plls.contains(site))
    return port.is_output || layout.cells_of_references.contains(site) ? std::optional(port)
                                                                       : std::nullopt;
  bool is_read = layout.cells_of_references.contains(site);
  for (const io::Pin pin : {io::BufferOut, io::DIn0, io::DIn1}) {
    is_read = is_read || feeds(site, pin);
    port.is_clock = port.is_clock || feeds_a_clock(site, pin);
  }
  port.is_clock = port.is_clock && !port.is_output;
  port.is_two_way = is_read && settings[io::Enable] > io::Always;
  if (!is_read && !port.is_output && settings[io::Input] == 0) return std::nullopt;
  return port;
}

bool Ice40Design::has_symbol_for(SiteId cell, const std::string& port) const {
  constexpr std::array kPins = {io::DIn0, io::BufferOut, io::DOut0};
  return std::any_of(kPins.begin(), kPins.end(), [&](io::Pin pin) {
    const std::string net = net_on(wire_at(cell, pin));
    return net == port || net.starts_with(port + "$SB_IO_");
  });
}

std::vector<std::uint32_t> Ice40Design::pins_named_after_port(SiteId cell) const {
  if (layout_of(device())->cells_of_plls.contains(cell)) return {io::PadIn, io::BufferOut};
  return {io::PadIn, io::BufferOut, io::DIn0};
}

Logic Ice40Design::level_at(SiteId site, std::uint32_t pin, int most_tables) const {
  const WireId source = source_of(wire_at(site, pin));
  if (source == wire_at(site, pin))
    return device()[site].kind->pins[pin].tied_to.value_or(Logic::X);
  const SiteId logic = device().find_site(device().first_tile(source), "PLB");
  for (std::uint32_t cell = 0; logic.valid() && cell < plb::kCells; ++cell) {
    if (wire_at(logic, plb::Out + cell) != source) continue;
    const Settings& settings = configuration().sites.at(logic);
    if (most_tables == 0 || settings[plb::setting_of(cell, plb::DffEnable)] != 0) break;
    std::uint32_t entry = 0;
    for (std::uint32_t n = 0; n < plb::kInputs; ++n) {
      const Logic level = level_at(logic, cell * plb::kInputs + n, most_tables - 1);
      if (level == Logic::X) return level;
      entry |= (level == Logic::One ? 1U : 0U) << n;
    }
    return (settings[plb::setting_of(cell, plb::Init)] >> entry & 1) != 0 ? Logic::One
                                                                          : Logic::Zero;
  }
  return Logic::X;
}

std::vector<std::string> Ice40Design::hazards() const {
  std::vector<std::string> found;
  for (const SiteId site : device().sites()) {
    const SiteKind& kind = *device()[site].kind;
    if (kind.name == "ice40-pll" && level_at(site, pin_named(kind, "BYPASS")) != Logic::Zero) {
      found.push_back(fmt::format("BYPASS of {} can be high, and its clocks are then X",
                                  site_name(device(), site)));
    }
  }
  for (const SiteId site : device().sites()) {
    if (device()[site].kind != &ram::kind() || configuration().sites.at(site)[ram::Power] == 0)
      continue;
    const auto is_unsafe = [&](ram::Pin enable, ram::Pin clock_enable, ram::Pin clock) {
      return level_at(site, enable) != Logic::One && level_at(site, clock_enable) != Logic::Zero &&
             level_at(site, clock) == Logic::X;
    };
    if (!is_unsafe(ram::Re, ram::Rclke, ram::Rclk) && !is_unsafe(ram::We, ram::Wclke, ram::Wclk))
      continue;
    found.push_back(
        fmt::format("RE or WE of {} can be low. That is not sure to stop the port of a real chip, "
                    "and so gives X; tie both high and use RCLKE and WCLKE, as Yosys does",
                    site_name(device(), site)));
  }
  return found;
}

bool Ice40Design::uses_io_register(SiteId site, std::size_t number) const {
  const auto mode = [&](io::Setting setting) -> const std::string& {
    return io::kind().settings[setting].choices[configuration().sites.at(site)[setting]];
  };
  const std::array is_chosen = {mode(io::Input).starts_with("FF") && feeds(site, io::DIn0),
                                feeds(site, io::DIn1), mode(io::Output) != "DIRECT",
                                mode(io::Output) == "DDR", mode(io::Enable) == "FF"};
  return is_chosen[number] && is_fed(site, number <= io::InFf1 ? io::InClk : io::OutClk);
}

bool Ice40Design::uses_register(SiteId site, const RegisterKind& kind) const {
  return PlacedDesign::uses_register(site, kind) &&
         (device()[site].kind != &io::kind() ||
          uses_io_register(site, &kind - io::kind().registers.data()));
}

void Ice40Design::add_inner_ports(std::vector<Port>& ports) const {
  add_block_ports(*this, ports);
}

std::size_t Ice40Design::cells_in_use() const {
  std::size_t count = 0;
  for (const auto& [site, settings] : configuration().sites) {
    for (std::uint32_t cell = 0; device()[site].kind == &plb::kind() && cell < plb::kCells;
         ++cell) {
      const bool cascades = feeds(site, plb::Lout + cell);
      const bool carries = settings[plb::setting_of(cell, plb::CarryEnable)] != 0;
      count += cascades || carries || feeds(site, plb::Out + cell) ? 1 : 0;
    }
  }
  return count;
}

}  // namespace fabfault::ice40
