// A TC while it is being made: which signal each wire carries, and what each signal depends on.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bist/complete/modes.h"
#include "sim/test.h"

namespace fabfault::complete {

enum class Sort : std::uint8_t {
  Clock,
  Reset,
  High,    // A constant 1.
  Toggle,  // This pattern and the next always differ.
  InverseToggle,
  Pattern,   // A bit of the pattern generator.
  Turn,      // Low while one driver of a bus has its turn.
  Response,  // An output of a site under test.
  Private,   // It may go only where its maker sends it, as the checkers' outputs do.
};

bool suits(Sort sort, PinUse use);

// That of the inputs on which an output pin depends.
constexpr std::uint32_t team_of(std::uint32_t output) {
  return 1U << output % 32;
}

struct Source {
  Sort sort = Sort::Private;
  WireId root;
  Spread spread = Spread::Even;
  // Its sites come into use, and its inputs need signals, only once it is routed.
  std::vector<std::pair<SiteId, const Settings*>> sites;
  std::vector<std::pair<WireId, PinUse>> inputs;
  bool is_live = false;
};
using SourceId = Id<Source>;

// From a wire that carries a signal, over free ones.
using Way = std::vector<Hop>;

class Canvas {
 public:
  explicit Canvas(const WireGraph& graph);

  [[nodiscard]] const WireGraph& graph() const { return graph_; }
  [[nodiscard]] Test& test() { return test_; }

  SourceId add(Source source);
  // Puts the site in use for good. Its outputs are private, except for those that have a source.
  Settings& occupy(SiteId site, Settings settings);
  // Keeps routes off the site's outputs, which drive if it comes into use with these settings.
  void reserve_outputs(SiteId site, const Settings& settings);
  [[nodiscard]] bool are_outputs_free(SiteId site, const Settings& settings) const;

  const Source& operator[](SourceId id) const { return sources_[id.index()]; }
  // Invalid for a free wire.
  [[nodiscard]] SourceId source_on(WireId wire) const { return wires_[wire].source; }
  [[nodiscard]] bool is_free(WireId wire) const { return !source_on(wire).valid(); }
  [[nodiscard]] PinUse use_of(WireId wire) const { return wires_[wire].use; }
  [[nodiscard]] std::uint32_t teams_of(WireId wire) const { return wires_[wire].teams; }
  // Whether it leads to a pin whose value counts.
  [[nodiscard]] bool is_observed(WireId wire) const { return wires_[wire].is_observed; }

  // Whether the source may drive these wires: it suits the pins on them, and depends on none of
  // them, on nothing private, and on no long chain of sites.
  [[nodiscard]] bool may_drive(SourceId id, std::span<const WireId> wires) const;
  // Whether its signal depends on a register to which the clock has found no way.
  [[nodiscard]] bool lacks_clock(WireId wire) const;
  void lay(const Way& way);
  void bring_to_life(SourceId id);
  void mark_observed(WireId wire);

  // The value of the pin on this wire counts from now on.
  // Pins of one site that act together, and so want different signals, share a bit of `teams`.
  void need(WireId wire, PinUse use, std::uint32_t teams);
  // Those that were needed since the last call.
  std::vector<WireId> take_needs() { return std::exchange(needs_, {}); }

 private:
  struct WireState {
    SourceId source;
    WireId feeder;
    PinUse use = PinUse::None;
    bool is_observed = false;
    std::uint32_t teams = 0;
  };

  [[nodiscard]] bool is_independent(const Source& source, std::span<const WireId> wires,
                                    int depth) const;

  const WireGraph& graph_;
  Test test_;
  std::vector<Source> sources_;
  ByWire<WireState> wires_;
  std::vector<WireId> needs_;
};

}  // namespace fabfault::complete
