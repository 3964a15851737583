// The ways in which a TC can use a logic site. A mode is a choice of settings, and of the pins that
// are held constant. What it does is found by simulating the site alone, with registers from X.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "bist/complete/tester/lone_site.h"
#include "bist/complete/tester/mux_graph.h"

namespace fabfault::complete::tester {

// What a mode needs at an input pin.
enum class Demand : std::uint8_t { None, Data, Low, High, Clock, Pad };

enum class PadUse : std::uint8_t { NoPad, In, Out };

struct SiteMode {
  struct Output {
    std::uint32_t pin = 0;
    std::optional<bool> level;        // It is set if the output never leaves that level.
    bool is_pad_input = false;        // It equals the pad, and so can carry a clock.
    std::vector<float> transparency;  // By input pin, it is as LoneSite finds it.
  };

  Settings settings;
  std::vector<Demand> demands;  // It has an entry for each pin.
  PadUse pad = PadUse::NoPad;
  std::vector<Output> outputs;  // They are those that stop being X.
  std::uint32_t start = 0;      // That takes so many cycles.
  bool is_registered = false;   // No input reaches an output within a cycle.
  // By output pin, known or not, the inputs that reach it within a cycle.
  std::vector<std::vector<std::uint32_t>> paths;
  boost::dynamic_bitset<> detects;

  [[nodiscard]] const Output* output_at(std::uint32_t pin) const;
  // It needs the same routes, and others can rely on it for the same.
  [[nodiscard]] bool can_replace(const SiteMode& other) const;
};

class ModeLibrary {
 public:
  // The sites of a group have one kind, and are wired alike to the ports that carry no data.
  struct Group {
    LoneSite site;
    std::vector<SiteMode> modes;
  };

  // It works on the threads of the calling TBB arena.
  ModeLibrary(const MuxGraph& graph, std::uint64_t seed);

  [[nodiscard]] const Group& group_of(SiteId site) const { return *groups_of_[site.index()]; }

 private:
  std::deque<Group> groups_;
  std::vector<const Group*> groups_of_;
};

}  // namespace fabfault::complete::tester
