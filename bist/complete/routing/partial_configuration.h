// A TC while it is being made: which signal each wire carries, and what each signal depends on.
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
  Toggle,  // This pattern and the next always differ.
  InverseToggle,
  Pattern,    // A bit of the pattern generator.
  BusEnable,  // Low while one driver of a bus has its turn.
  Response,   // An output of a site under test.
  Reserved,   // It may go only where its maker sends it, as the checkers' outputs do.
};

bool suits(SignalKind kind, PinUse use);

// That of the inputs on which an output pin depends.
constexpr std::uint32_t pin_group_of(std::uint32_t output) {
  return 1U << output % 32;
}

struct SignalSource {
  SignalKind kind = SignalKind::Reserved;
  WireId root;
  Activity activity = Activity::Balanced;
  // Its sites come into use, and its inputs need signals, only once it is routed.
  std::vector<std::pair<SiteId, const Settings*>> sites;
  std::vector<std::pair<WireId, PinUse>> inputs;
  bool is_active = false;
};
using SourceId = Id<SignalSource>;

// From a wire that carries a signal, over free ones.
using Path = std::vector<Hop>;

class PartialConfiguration {
 public:
  explicit PartialConfiguration(const RoutingGraph& graph);

  [[nodiscard]] const RoutingGraph& graph() const { return graph_; }
  [[nodiscard]] Test& test() { return test_; }

  SourceId add(SignalSource source);
  // Puts the site in use for good. Its outputs are private, except for those that have a source.
  Settings& occupy(SiteId site, Settings settings);
  // Keeps routes off the site's outputs, which drive if it comes into use with these settings.
  void reserve_outputs(SiteId site, const Settings& settings);
  [[nodiscard]] bool are_outputs_free(SiteId site, const Settings& settings) const;

  const SignalSource& operator[](SourceId id) const { return sources_[id.index()]; }
  // Invalid for a free wire.
  [[nodiscard]] SourceId source_on(WireId wire) const { return wires_[wire].source; }
  [[nodiscard]] bool is_free(WireId wire) const { return !source_on(wire).valid(); }
  [[nodiscard]] PinUse use_of(WireId wire) const { return wires_[wire].use; }
  [[nodiscard]] std::uint32_t pin_groups_of(WireId wire) const { return wires_[wire].pin_groups; }
  // Whether it leads to a pin whose value counts.
  [[nodiscard]] bool is_observed(WireId wire) const { return wires_[wire].is_observed; }

  // Whether the source may drive these wires: it suits the pins on them, and depends on none of
  // them, on nothing private, and on no long chain of sites.
  [[nodiscard]] bool may_drive(SourceId id, std::span<const WireId> wires) const;
  // Whether its signal depends on a register to which the clock has found no way.
  [[nodiscard]] bool lacks_clock(WireId wire) const;
  void commit(const Path& path);
  void activate(SourceId id);
  void mark_observed(WireId wire);

  // The value of the pin on this wire counts from now on.
  // Pins of one site that act together, and so want different signals, share a bit of `teams`.
  void require(WireId wire, PinUse use, std::uint32_t pin_groups);
  // Those that were needed since the last call.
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
