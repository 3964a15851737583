// A library of modes for each site kind. A mode is a choice of settings, with a fault dictionary:
// which faults of the site each output detects under random inputs.
//
// The modes are random, and are fault-simulated on one site alone. Further ones are drawn for the
// faults that fewer than two modes detect.
#pragma once

#include <boost/dynamic_bitset.hpp>
#include <map>
#include <vector>

#include "bist/complete/routing/routing_graph.h"
#include "support/random.h"

namespace fabfault::complete {

// Bit n stands for fault n of site_faults(). The faults in the cells of a block memory come last
// there, and have no bits. All sets for one kind have the same size.
using SiteFaultSet = boost::dynamic_bitset<>;

inline SiteFaultSet no_faults_of(const SiteKind& kind) {
  return SiteFaultSet(2 * kind.parts.size() +
                      (kind.has_contents() ? 0 : kind.memory_defects.size()));
}

// How much an output slows the simulation of the faults upstream of it, by what lies behind it.
enum class SimulationCost : std::uint8_t {
  Synchronous,
  SmallMemory,
  Asynchronous,  // A register with an asynchronous set or reset.
  Highest,       // A block memory, a latch, or a register on another edge than the tester's.
};

// What a mode needs at an input pin. If a pin has several uses, the last in this list counts.
enum class PinUse : std::uint8_t {
  None,
  Data,
  Control,  // It acts at once, so its signal must not glitch.
  High,
  // Two pins with these uses always differ.
  Toggle,
  InverseToggle,
  Clock,
};

// How evenly a signal takes both values, and so how well it serves as a pattern for another site.
enum class Activity : std::uint8_t { Balanced, Biased, Constant };

struct ModeInput {
  std::uint32_t pin = 0;
  PinUse use = PinUse::Data;
};

struct ModeOutput {
  std::uint32_t pin = 0;
  std::vector<ModeInput> inputs;  // The output depends on these, at once or through registers.
  SiteFaultSet detects;
  Activity activity = Activity::Constant;
  SimulationCost cost = SimulationCost::Synchronous;
};

struct Mode {
  Settings settings;
  Pins held_high;
  // Only the outputs that are never X after the warm-up are listed. For a checker, only those are
  // listed that depend on none of its tables.
  std::vector<ModeOutput> outputs;
  bool is_checker = false;
  std::optional<std::array<std::uint32_t, 2>> opposites;  // These two pins must always differ.
};

using ModeLibrary = std::map<const SiteKind*, std::vector<Mode>>;

// Pull-ups and buffers have no modes.
ModeLibrary make_mode_library(const RoutingGraph& graph, Logic undriven, Random& random);

}  // namespace fabfault::complete
