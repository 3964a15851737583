// The wires under test in the four TCs of the global interconnect test.
#pragma once

#include <vector>

#include "bist/families/xc4000e/halves.h"

namespace fabfault::global {

constexpr std::size_t kTcsPerHalf = 4;

// Wires that switches join, from where the harness drives them to where it reads them.
struct Path {
  SegmentId start;
  SegmentId end;
  // Wire group 1 or 2, counted from 0. Paths that meet at a switch that is off differ in this.
  std::size_t group = 0;
  std::size_t wire = 0;    // Which of its group's signals it carries.
  std::size_t bundle = 0;  // Paths that run side by side and share a parity checker.
};

// Turns on the switches of the orthogonal, left-diagonal, right-diagonal or long-line TC.
std::vector<Path> lay_paths(const Device& device, const Turn& turn, Configuration& configuration);

}  // namespace fabfault::global
