// A stock of settings for each kind of site, with what fault simulation of one such site shows.
#pragma once

#include <bitset>
#include <map>
#include <vector>

#include "bist/complete/routing/routing_graph.h"
#include "support/random.h"

namespace fabfault::complete {

// By position in site_faults(). Only the cells of a large memory lie beyond it.
using SiteFaultSet = std::bitset<1024>;

// How much an output slows the simulation of the faults upstream of it.
enum class SimulationCost : std::uint8_t {
  Synchronous,
  SmallMemory,
  Asynchronous,
  Highest,  // A large memory, or where sampled values do not tell all, as with a latch.
};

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

// How well a signal serves as a pattern for another site.
enum class Activity : std::uint8_t { Balanced, Biased, Constant };

struct ModeInput {
  std::uint32_t pin = 0;
  PinUse use = PinUse::Data;
};

struct ModeOutput {
  std::uint32_t pin = 0;
  std::vector<ModeInput> inputs;  // Those that it depends on, in this cycle or a later one.
  SiteFaultSet detects;
  Activity activity = Activity::Constant;
  SimulationCost cost = SimulationCost::Synchronous;
};

struct Mode {
  Settings settings;
  Pins held_high;
  // Those that are never X after the warm-up. A checker's depend on none of its tables.
  std::vector<ModeOutput> outputs;
  bool is_checker = false;
  std::optional<std::array<std::uint32_t, 2>> opposites;  // Two pins that must always differ.
};

using ModeLibrary = std::map<const SiteKind*, std::vector<Mode>>;

// Pull-ups and buffers have no modes.
ModeLibrary make_mode_library(const RoutingGraph& graph, Logic undriven, Random& random);

Settings random_settings(const SiteKind& kind, Random& random);

}  // namespace fabfault::complete
