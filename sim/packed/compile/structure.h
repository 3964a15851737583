// What the kernels whose lanes are cycles need to know of a netlist's structure: its feedback, an
// order of evaluation, and which signals repeat others.
#pragma once

#include <cstdint>
#include <vector>

#include "netlist/clock_analysis.h"
#include "support/graph/adjacency.h"

namespace fabfault::packed {

using netlist::Signal;

struct Structure {
  struct Facts {
    // Its strongly connected component, through registers too. The number is never less than that
    // of anything that the signal depends on.
    std::uint32_t component = 0;
    bool after_pin = false;    // It depends on a pin, so a fault could change it.
    bool looped = false;       // It is a register that depends on itself.
    bool on_loop = false;      // As in the clock analysis.
    bool transparent = false;  // It is a pin whose wire is never undriven.
    // In any number of cycles it reaches an observable loop, the clock of an observable register,
    // or a register whose waveform is no prefix scan of its sampled inputs.
    bool needs_rounds = false;
  };

  Structure(const netlist::Netlist& netlist, const netlist::ClockAnalysis& clocks);

  std::vector<Facts> facts;
  Adjacency<Signal> readers;
  Adjacency<std::uint32_t> later_components;  // By component: those that read it.
  // By component, a bit for each of the largest: whether it leads to that one, and whether that one
  // leads to it. They decide most questions of what leads where without a search.
  struct Hubs {
    std::uint64_t after = 0;
    std::uint64_t before = 0;
  };
  std::vector<Hubs> hubs;
  // The looped registers that feed other registers or run free. They are found cycle by cycle.
  std::vector<Signal> state_machines;

  // In this order everything follows its operands, except for looped registers and combinational
  // loops. A signal's rank is its place in it.
  std::vector<Signal> by_rank;
  std::vector<std::uint32_t> rank;
  Adjacency<std::uint32_t> reader_ranks;  // Only of the observable readers.

  // Structural hashing gives each signal one that has the same values without a fault. The tiles of
  // a self-test mostly repeat one another, so the good run needs only a few of them.
  std::vector<Signal> representatives;
  bool mostly_repeats = false;  // Most operations but the pins have another as representative.
};

}  // namespace fabfault::packed
