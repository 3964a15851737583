// Finding combinational loops, which events alone would not bring to their least fixed point.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "sim/systemc/cell.h"

namespace fabfault::systemc {

struct LoopCut {
  Cell* writer;
  Signal* signal;
};

// Signals such that every loop passes through at least one of them.
std::vector<LoopCut> find_loop_cuts(std::span<const std::unique_ptr<Cell>> cells);

}  // namespace fabfault::systemc
