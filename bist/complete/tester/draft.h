// A TC while it is being built, and the steps that build it. scheme.h has the plan.
#pragma once

#include <map>
#include <vector>

#include "bist/complete/tester/mux_router.h"

namespace fabfault::complete::tester {

struct Draft {
  // What a port, a constant or an output of a logic site is known to carry.
  struct Signal {
    Waveform waveform;
    std::uint32_t start = 0;
    float balance = 0;
    float fan_in = 0;  // It counts the sites that it depends on, once for each path.
    bool is_clock = false;
    std::optional<bool> level;  // It is set for a constant.
  };
  struct SiteUse {
    const SiteMode* mode = nullptr;
    bool is_fixed = false;   // Other routes rely on the mode.
    bool is_active = false;  // Its outputs lead somewhere, so its data pins are to be fed.
    bool is_fed = false;
    std::vector<SiteId> readers;  // They must come after it, or else a loop would close.
  };

  // Keeps the references.
  Draft(const MuxGraph& its_graph, const ModeLibrary& its_library, Needs& its_needs,
        Random& its_random);

  // Null unless the node is a source with a signal, or chosen muxes lead to it from one.
  [[nodiscard]] const Signal* signal_at(Tap tap) const {
    const std::uint32_t number = signal_numbers_[router.source_of(tap).node];
    return number == MuxRouter::kFree ? nullptr : &signals_[number];
  }
  [[nodiscard]] Waveform waveform_at(Tap tap) const {
    const Signal* const signal = signal_at(tap);
    return signal == nullptr ? Waveform()
                             : signal->waveform.invert_if(router.source_of(tap).inverted);
  }
  void add_signal(Node node, const Waveform& waveform, float fan_in = 0);
  void add_constant(Node node, bool level);
  void add_clock(Node node);
  [[nodiscard]] Node node_of(SiteId site, std::uint32_t pin) const {
    return graph.device.wire_of(graph.device.pins(site)[pin]).index();
  }
  // Null unless a logic site drives the node, and its mode gives that output a known value.
  [[nodiscard]] const SiteMode::Output* output_at(Node node) const;

  const MuxGraph& graph;
  const ModeLibrary& library;
  Needs& needs;
  Random& random;
  MuxRouter router;
  std::vector<SiteUse> sites;  // It has an entry for each site of the device.
  // By output of a logic site, it estimates the share of its errors that reach the tester.
  std::vector<float> observability;
  // By their readers, these are the routes that were laid to observe an output.
  std::map<Node, Route> reserved;

 private:
  std::vector<std::uint32_t> signal_numbers_;
  std::deque<Signal> signals_;
};

// Gives each logic site a mode, and routes the clock and the constants that the modes need. Throws
// an InputError if a pad or an idle port cannot be made safe.
void assign_modes(Draft& draft);
// Routes each output of a logic site to a pin of another, in trees that end at the tester.
void grow_observation_trees(Draft& draft);
// Routes the other data pins, each from a signal that is known by then, and simulates each site.
void feed_sites(Draft& draft);
// Gives a code to every mux that has none, without closing a loop.
void fill_free_muxes(Draft& draft);

}  // namespace fabfault::complete::tester
