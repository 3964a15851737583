// A fabric that is made at run time from data alone. It has no family, no C++ model and no hints.
#pragma once

#include <cstdint>

#include "fabric/device.h"
#include "fabric/sites/description.h"

namespace fabfault {

// Each table has a flip-flop behind it, and one output pin that shows either. The flip-flops share
// a clock, an enable and a synchronous reset.
site::Description toy_logic(std::uint32_t table_inputs, std::uint32_t tables = 1);

// A pad with an output enable, and no settings.
site::Description toy_pad();

// A memory with a registered read, which has an address of its own if it is `dual_port`.
site::Description toy_memory(std::uint32_t address_bits, std::uint32_t width,
                             bool dual_port = false);

struct ToyShape {
  site::Description logic = toy_logic(6);
  site::Description pad = toy_pad();
  site::Description memory = toy_memory(6, 5);
  int memories = 1;
  int side = 8;  // In tiles, with the ring of pads.
};

// Every tile sends eight wires to each neighbour, and muxes drive all wires and input pins. Two
// global lines carry clocks. An inner tile has two logic sites or a memory, and an outer one a pad.
Device make_toy_fabric(const ToyShape& shape = {});

}  // namespace fabfault
