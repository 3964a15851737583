// Random state machines on an iCE40 or a Virtex, each with faults that lie where it is busy. A seed
// always gives the same one, and making it needs no simulation.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "faults/fault_list.h"
#include "sim/test.h"

namespace fabfault {

// Every machine has a register that feeds itself, and can count its cycles for a late onset.
struct MachineTraits {
  bool is_ice40 = false;  // Otherwise it is a Virtex.
  // The RAM is in a loop: its output reaches a register that is one of its address bits.
  bool block_ram = false;
  // The vectors have X, which also reaches the address and the data of the RAM.
  bool unknowns = false;
  // It may have falling edges, derived clocks, latches, asynchronous resets, loops and an I/O cell.
  // Without this, every register takes the rising edge of the tester's clock and nothing else.
  bool asynchronous = false;
  bool harness = false;  // Some of its gates and registers are outside the fabric.
  std::uint32_t cycles = 0;
};

struct RandomMachine {
  const Device* device = nullptr;
  MachineTraits traits;
  Logic undriven = Logic::Zero;
  Test test;
  FaultList faults;

  // These are empty without a block RAM.
  SiteId ram;
  std::vector<std::uint32_t> busy_rows;  // The rows of 16 cells that the addresses can reach.
  std::vector<SegmentId> ram_addresses;  // The pins that choose among those rows.
  std::vector<SegmentId> ram_outputs;    // The pins that the machine uses.
};

// Odd seeds give an iCE40. Three in four machines are synchronous, and one in seven is longer than
// 512 cycles.
MachineTraits random_traits(std::uint64_t seed);

// It has up to 9 x `faults_of_a_sort` faults: single and multiple defects, defects of the RAM and
// faults with a late onset, and on an iCE40 also flips of registers, RAM cells and configuration.
RandomMachine make_random_machine(std::uint64_t seed, const MachineTraits& traits,
                                  std::size_t faults_of_a_sort = 8);

inline RandomMachine make_random_machine(std::uint64_t seed) {
  return make_random_machine(seed, random_traits(seed));
}

}  // namespace fabfault
