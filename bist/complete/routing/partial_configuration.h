// A TC while it is being built: which signal each wire carries, and what each signal depends on.
//
// A wire gets one signal and never loses it. No signal depends on itself through sites under test,
// so the TC has no combinational loop. A site under test comes into use only when one of its
// outputs is routed, and its inputs are then required: they join a list of pins that need signals.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bist/complete/modes/mode_library.h"
#include "sim/test.h"

namespace fabfault::complete {

enum class SignalKind : std::uint8_t {
  Clock,
  Reset,
  High,    // A constant 1.
  Toggle,  // A pattern that always differs from InverseToggle.
  InverseToggle,
  Pattern,    // A stage of the pattern generator.
  BusEnable,  // It is low while one driver of a bus has its turn.
  Response,   // An output of a site under test.
  Reserved,   // The router never picks it unasked. The checkers' outputs are such signals.
};

// Tells whether a signal of this kind may drive a pin with this use.
bool suits(SignalKind kind, PinUse use);

// The inputs on which one output depends form a pin group, and should get different signals. Groups
// are bits of a mask. Outputs 32 pins apart share a bit, which only affects the router's costs.
constexpr std::uint32_t pin_group_of(std::uint32_t output) {
  return 1U << output % 32;
}

struct SignalSource {
  SignalKind kind = SignalKind::Reserved;
  WireId root;
  Activity activity = Activity::Balanced;
  // A response comes from these sites, and depends on these pins. Both count only once it is
  // active.
  std::vector<std::pair<SiteId, const Settings*>> sites;
  std::vector<std::pair<WireId, PinUse>> inputs;
  bool is_active = false;
};
using SourceId = Id<SignalSource>;

// A path starts at a wire that carries a signal, and runs over free ones.
using Path = std::vector<Hop>;

class PartialConfiguration {
 public:
  explicit PartialConfiguration(const RoutingGraph& graph);

  [[nodiscard]] const RoutingGraph& graph() const { return graph_; }
  [[nodiscard]] Test& test() { return test_; }

  SourceId add(SignalSource source);
  // Puts the site in use for good. Its outputs are reserved, except for those that have a source.
  Settings& occupy(SiteId site, Settings settings);
  // Keeps routes off the site's outputs, which drive if it comes into use with these settings.
  void reserve_outputs(SiteId site, const Settings& settings);
  [[nodiscard]] bool are_outputs_free(SiteId site, const Settings& settings) const;

  const SignalSource& operator[](SourceId id) const { return sources_[id.index()]; }
  // The result is invalid for a free wire.
  [[nodiscard]] SourceId source_on(WireId wire) const { return wires_[wire].source; }
  [[nodiscard]] bool is_free(WireId wire) const { return !source_on(wire).valid(); }
  [[nodiscard]] PinUse use_of(WireId wire) const { return wires_[wire].use; }
  [[nodiscard]] std::uint32_t pin_groups_of(WireId wire) const { return wires_[wire].pin_groups; }
  // Tells whether the wire leads to a pin whose value reaches a checker.
  [[nodiscard]] bool is_observed(WireId wire) const { return wires_[wire].is_observed; }

  // A source may drive wires if it suits the pins on them, and depends on none of them, on nothing
  // reserved, and on no long chain of sites.
  [[nodiscard]] bool may_drive(SourceId id, std::span<const WireId> wires) const;
  // Tells whether the wire's signal depends on a register to which the clock has found no route.
  [[nodiscard]] bool lacks_clock(WireId wire) const;
  // Turns the path's switches on, and activates its source.
  void commit(const Path& path);
  // Puts the sites of a response in use, and requires its inputs.
  void activate(SourceId id);
  void mark_observed(WireId wire);

  // Notes that the value of the pin on this wire counts from now on.
  void require(WireId wire, PinUse use, std::uint32_t pin_groups);
  // Returns the free pins that were required since the last call.
  std::vector<WireId> take_required() { return std::exchange(required_, {}); }

 private:
  struct WireState {
    SourceId source;
    WireId feeder;
    PinUse use = PinUse::None;
    bool is_observed = false;
    std::uint32_t pin_groups = 0;
  };

  [[nodiscard]] bool is_independent(const SignalSource& source, std::span<const WireId> wires,
                                    int depth) const;

  const RoutingGraph& graph_;
  Test test_;
  std::vector<SignalSource> sources_;
  ByWire<WireState> wires_;
  std::vector<WireId> required_;
};

}  // namespace fabfault::complete
