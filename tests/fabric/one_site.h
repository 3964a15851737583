// A device that is nothing but one site.
#pragma once

#include <array>
#include <vector>

#include "fabric/device_builder.h"
#include "fabric/sites/description.h"

namespace fabfault {

// The site is T/S, and each pin has a wire of its own name, such as T/CLK. The device alone keeps
// the kind alive.
inline Device one_site_device(const site::Description& description) {
  const auto kind = site::make_kind(description);
  DeviceBuilder builder("one-site", "none", 1, 1, [](int, int) { return Tile{"T"}; });
  std::vector<SegmentId> pins;
  for (const PinKind& pin : kind->pins) {
    builder.add_wire("pin", std::array{DeviceBuilder::Stop{TileId(0), pin.name}});
    pins.emplace_back(pins.size());
  }
  builder.finish_wires();
  builder.add_site(*kind, TileId(0), "S", pins);
  return std::move(builder).finish();
}

// PREFIX0, PREFIX1 and so on.
inline site::Bus numbered(const std::string& prefix, std::size_t count) {
  site::Bus nets;
  while (nets.size() < count) nets.push_back(prefix + std::to_string(nets.size()));
  return nets;
}

inline void add_pins(site::Description& kind, const site::Bus& names, PinRole role) {
  for (const std::string& name : names) kind.pins.push_back({name, role});
}

// A table of `inputs` inputs, with a flip-flop behind it that the setting OUT can choose.
inline site::Description logic_cell(std::uint32_t inputs) {
  site::Description kind{
      .name = "cell",
      .resource_class = "logic",
      .settings = {{"INIT", {}, 1U << inputs}, {"OUT", {"LUT", "FF"}}},
      .muxes = {{"O", {"OUT"}, {"LUT", "FF"}}},
      .tables = {{"LUT", numbered("I", inputs), "INIT"}},
      .flip_flops = {{.output = "FF", .clock = "CLK", .data = "LUT", .start = "0"}}};
  add_pins(kind, numbered("I", inputs), PinRole::Input);
  kind.pins.push_back({.name = "CLK", .is_clock = true});
  kind.pins.push_back({"O", PinRole::Output});
  return kind;
}

// One port writes D at A while WE is high, and reads Q from A at all times.
inline site::Description simple_memory(std::uint32_t address_bits, std::uint32_t width) {
  const site::Bus address = numbered("A", address_bits);
  site::Description kind{.name = "memory",
                         .resource_class = "ram-port",
                         .pins = {{.name = "CLK", .is_clock = true}, {"WE"}},
                         .memories = {{"MEM",
                                       1U << address_bits,
                                       width,
                                       {{"CLK", "WE", address, numbered("D", width)}},
                                       {{address, numbered("Q", width)}},
                                       "0"}}};
  add_pins(kind, address, PinRole::Input);
  add_pins(kind, numbered("D", width), PinRole::Input);
  add_pins(kind, numbered("Q", width), PinRole::Output);
  return kind;
}

}  // namespace fabfault
