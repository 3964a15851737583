#include "sim/packed/ppsfp/stem_regions.h"

#include <vector>

#include "sim/packed/vector/targets.h"
#include "support/graph/agenda.h"

// Highway includes this file again for each target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/packed/ppsfp/stem_regions.cpp"
#include <hwy/foreach_target.h>

#include "sim/packed/vector/rail_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fabfault::packed {
namespace HWY_NAMESPACE {
namespace {

// What happens where one node's value is inverted. With X about, "inverted" means "may differ".
struct Inversion {
  // At first the lanes in which that is asked about; then those in which it inverts `next`.
  Rail lanes;
  Rail detected;
  Rail needs_lane;
};

// With Ternary, it finds a superset of the lanes that differ.
template <bool Ternary>
class WindowPass {
 public:
  WindowPass(const Graph& graph, const Reach& reach, bool has_alarms)
      : graph_(graph),
        reach_(reach),
        detects_(!Ternary && !has_alarms),
        asked_(graph.nodes.size()),
        changed_(graph.nodes.size()),
        entries_(graph.nodes.size()),
        places_(graph.nodes.size()),
        differences_(1, Rail::all(false)) {
    inversions_.reserve(graph.nodes.size() + 1);
  }

  void run(const Values& good, std::span<const Force> forces, std::span<FirstEffects> effects) {
    good_ = good.rails();
    inversions_.assign(1, {});
    active_.clear();
    for (std::uint32_t n = 0; n < forces.size(); ++n) {
      const Bits lanes = inverted_by(forces[n]);
      if (!lanes.any()) continue;
      ask(forces[n].node, lanes);
      active_.push_back(n);
    }
    for (std::uint32_t node = 0; asked_.take_least(node);) links_.push_back({node, follow(node)});
    for (auto link = links_.rbegin(); link != links_.rend(); ++link) join(*link);
    for (const std::uint32_t n : active_) {
      const Inversion& inversion = inversions_[entries_[forces[n].node]];
      const Bits lanes = inverted_by(forces[n]);
      effects[n] = {first_lane(lanes & load(inversion.detected)),
                    first_lane(lanes & load(inversion.needs_lane))};
    }
    for (const Link& link : links_) entries_[link.node] = 0;
    links_.clear();
  }

 private:
  struct Link {
    std::uint32_t node;
    std::uint32_t next;  // 0 for none.
  };

  [[nodiscard]] HWY_INLINE Bits may_be_one(Literal literal) const {
    return Ternary ? load(good_[literal]) : value_of(good_, literal);
  }

  // The lanes in which a change at this pin alone changes the result.
  [[nodiscard]] HWY_INLINE Bits passes(const Instruction& gate, std::size_t pin) const {
    if (HWY_LIKELY(gate.operation == Operation::And)) {
      return may_be_one(gate.in[pin == 0 ? 1 : 0]) & may_be_one(gate.in[pin == 2 ? 1 : 2]);
    }
    if (gate.operation == Operation::Xor) return spread(1);
    if (pin != 0) return may_be_one(invert_if(gate.in[0], pin == 1));
    return (may_be_one(gate.in[1]) & may_be_one(gate.in[2] ^ 1)) |
           (may_be_one(gate.in[1] ^ 1) & may_be_one(gate.in[2]));
  }

  [[nodiscard]] HWY_INLINE Bits inverted_by(const Force& force) const {
    if (force.pin == NodePin::kResult) return may_be_one(literal_of(force.node, force.value));
    const Instruction& gate = graph_.nodes[force.node];
    return may_be_one(invert_if(gate.in[force.pin], force.value)) & passes(gate, force.pin);
  }

  HWY_INLINE void ask(std::uint32_t node, Bits lanes) {
    if (entries_[node] == 0) {
      entries_[node] = static_cast<std::uint32_t>(inversions_.size());
      inversions_.emplace_back();
      asked_.add(node);
    }
    Rail& asked = inversions_[entries_[node]].lanes;
    store(load(asked) | lanes, asked);
  }

  [[nodiscard]] HWY_INLINE Bits change_of(Literal operand) const {
    return load(differences_[places_[slot_of(operand)]]);
  }

  [[nodiscard]] HWY_INLINE Bits change_at(const Instruction& gate) const {
    const auto [a, b, c] = gate.in;
    const Bits da = change_of(a);
    const Bits db = change_of(b);
    const Bits dc = change_of(c);
    if (!Ternary) {
      return load(good_[gate.out]) ^
             apply(gate.operation, may_be_one(a) ^ da, may_be_one(b) ^ db, may_be_one(c) ^ dc);
    }
    if (gate.operation == Operation::Xor) return da | db | dc;
    if (gate.operation == Operation::And) {
      return (da | db | dc) & (da | may_be_one(a)) & (db | may_be_one(b)) & (dc | may_be_one(c));
    }
    return (da & (db | dc | passes(gate, 0))) | (db & passes(gate, 1)) | (dc & passes(gate, 2));
  }

  HWY_INLINE void note_change(std::uint32_t node, Bits lanes) {
    places_[node] = static_cast<std::uint32_t>(placed_.size() + 1);
    placed_.push_back(node);
    if (differences_.size() == places_[node]) differences_.emplace_back();
    store(lanes, differences_[places_[node]]);
    for (const std::uint32_t reader : reach_.readers[node]) changed_.add(reader);
  }

  // Propagates the node's inversion until all that is left of it is one other node's.
  std::uint32_t follow(std::uint32_t start) {
    Inversion& inversion = inversions_[entries_[start]];
    Bits detected = spread(0);
    Bits needs_lane = spread(0);
    Bits lanes = load(inversion.lanes);
    std::uint32_t node = start;
    std::uint32_t next = 0;
    for (bool is_change = true;; is_change = lanes.any()) {
      if (graph_.sinks[node] != Sink::None) {
        if (detects_ && graph_.sinks[node] == Sink::Observed) {
          detected = detected | lanes;
        } else {
          needs_lane = needs_lane | lanes;
        }
      } else if (is_change) {
        if (node != start && changed_.empty()) {
          next = node;
          break;
        }
        note_change(node, lanes);
      }
      if (!changed_.take_least(node)) break;
      lanes = change_at(graph_.nodes[node]) & ~detected;
    }
    for (const std::uint32_t placed : placed_) places_[placed] = 0;
    placed_.clear();
    store(lanes, inversion.lanes);
    store(detected, inversion.detected);
    store(needs_lane, inversion.needs_lane);
    if (next != 0) ask(next, lanes);
    return next;
  }

  HWY_INLINE void join(Link link) {
    if (link.next == 0) return;
    Inversion& own = inversions_[entries_[link.node]];
    const Inversion& next = inversions_[entries_[link.next]];
    store(load(own.detected) | (load(own.lanes) & load(next.detected)), own.detected);
    store(load(own.needs_lane) | (load(own.lanes) & load(next.needs_lane)), own.needs_lane);
  }

  const Graph& graph_;
  const Reach& reach_;
  bool detects_;
  const Rail* good_ = nullptr;
  Agenda asked_;
  Agenda changed_;
  std::vector<std::uint32_t> entries_;  // By node, in `inversions_`; 0 for none.
  std::vector<Inversion> inversions_;
  std::vector<Link> links_;
  std::vector<std::uint32_t> active_;
  std::vector<std::uint32_t> places_;  // By node, in `differences_`, whose first is empty.
  std::vector<Rail> differences_;
  std::vector<std::uint32_t> placed_;
};

class TargetStemRegions final : public StemRegions {
 public:
  TargetStemRegions(const Graph& graph, const Reach& reach, bool has_alarms)
      : binary_(graph, reach, has_alarms), ternary_(graph, reach, has_alarms) {}

  void run(const Values& good, std::span<const Force> forces,
           std::span<FirstEffects> effects) override {
    std::fill(effects.begin(), effects.end(), FirstEffects());
    if (good.is_ternary()) {
      ternary_.run(good, forces, effects);
    } else {
      binary_.run(good, forces, effects);
    }
  }

 private:
  WindowPass<false> binary_;
  WindowPass<true> ternary_;
};

}  // namespace

StemRegions* new_stem_regions(const Graph& graph, const Reach& reach, bool has_alarms) {
  return new TargetStemRegions(graph, reach, has_alarms);
}

}  // namespace HWY_NAMESPACE
}  // namespace fabfault::packed
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fabfault::packed {

HWY_EXPORT(new_stem_regions);

std::unique_ptr<StemRegions> make_stem_regions(const Graph& graph, const Reach& reach,
                                               bool has_alarms, std::string_view target) {
  return std::unique_ptr<StemRegions>(
      for_target(HWY_DISPATCH_TABLE(new_stem_regions), target)(graph, reach, has_alarms));
}

}  // namespace fabfault::packed
#endif
