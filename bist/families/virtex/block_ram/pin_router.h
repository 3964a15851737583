// Connects the pins of a column of blocks to the harness.
#pragma once

#include <span>

#include "sim/test.h"

namespace fabfault::block_ram {

struct PinNet {
  NetId net;
  SegmentId pin;
  bool is_output = false;
};

// Adds the switches, drives and reads. The harness touches only wires that leave the column.
void route_pins(const Device& device, int column, std::span<const PinNet> pins, Test& test);

}  // namespace fabfault::block_ram
