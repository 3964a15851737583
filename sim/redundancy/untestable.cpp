#include "sim/redundancy/untestable.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>

#include "faults/collapse.h"
#include "sim/redundancy/miter.h"
#include "sim/redundancy/random_patterns.h"
#include "support/error.h"

namespace fabfault {
namespace redundancy {
namespace {

// A fault that needs more stays an escape.
constexpr int kMostConflictsByDefault = 1000;
constexpr int kMostConflictsOnRequest = 100'000;

bool is_elaborated(const Design& design, NetId net) {
  return design.origin_of(net).provenance == Provenance::Elaborated;
}

// A gate that elaboration made: one with a nameless output, or the last of a structure of those.
bool is_made_gate(const Design& design, NetId net) {
  if (!net.valid() || design[net].kind == DriverKind::Register) return false;
  return is_elaborated(design, net) || std::ranges::any_of(design.pins_of(net), [&](NetId pin) {
           return is_elaborated(design, pin) ||
                  (design[pin].kind == DriverKind::Unknown &&
                   design.origin_of(pin).provenance == Provenance::Hidden);
         });
}

// Decides classes of equivalent faults. It picks their members from the whole design, and never
// from the campaign's list, so that a shard or a sample comes to the same verdicts.
class ClassProver {
 public:
  ClassProver(const DesignTest& test, const Fanout& fanout, const Equivalences& classes)
      : design_(test.design),
        fanout_(fanout),
        classes_(classes),
        graph_(test),
        constants_(graph_),
        states_(classes.size()) {}

  void ask(StuckLine fault) { states_[classes_.class_of(fault)] = State::Open; }
  [[nodiscard]] bool has_proved(StuckLine fault) const {
    return states_[classes_.class_of(fault)] == State::Proved;
  }

  void prove_by_constants() {
    const std::vector<StuckLine> open = open_classes();
    tbb::parallel_for(std::size_t{0}, open.size(), [&](std::size_t n) {
      if (constants_.proves_harmless(graph_.force_of(open[n]))) set_proved(open[n]);
    });
  }

  // The regions end at the user's nets, so the redundancy of the user's own gates is not found.
  void prove_within_elaborated_logic() {
    std::vector<StuckLine> members;
    for (const NetId net : design_.nets()) add_elaborated_members(net, members);
    prove_in_regions(
        members,
        [&](NetId net) { return design_.origin_of(net).provenance == Provenance::Written; },
        kMostConflictsByDefault);
  }

  // An X that the user wrote may be either value on a chip, so here it is a free input.
  void prove_between_registers() {
    prove_in_regions(
        open_classes(), [&](NetId net) { return design_[net].kind == DriverKind::Unknown; },
        kMostConflictsOnRequest);
  }

 private:
  enum class State : std::uint8_t { NotAsked, Open, Proved };

  void set_proved(StuckLine fault) { states_[classes_.class_of(fault)] = State::Proved; }

  // The member of each that is nearest to the outputs.
  [[nodiscard]] std::vector<StuckLine> open_classes() const {
    std::vector<StuckLine> open;
    for (std::uint32_t number = 0; number < states_.size(); ++number) {
      if (states_[number] == State::Open) open.push_back(classes_.last_of(number));
    }
    return open;
  }

  // Of equivalent faults within one region, only the last is taken.
  void add_elaborated_members(NetId net, std::vector<StuckLine>& members) const {
    const std::span<const ReaderId> readers = fanout_.readers_of(net);
    const bool has_stem =
        is_elaborated(design_, net) &&
        (readers.size() != 1 || !is_made_gate(design_, fanout_.owner_of(readers[0])));
    const std::uint32_t pins = is_made_gate(design_, net) ? design_[net].pin_count : 0;
    const auto add = [&](StuckLine fault) {
      if (states_[classes_.class_of(fault)] == State::Open) members.push_back(fault);
    };
    for (const bool value : {false, true}) {
      if (has_stem) add({net, {}, value});
      for (std::uint32_t pin = 0; pin < pins; ++pin) {
        const ReaderId reader(design_[net].first_pin + pin);
        const StuckLine fault{design_.net_of(reader), reader, value};
        if (!is_elaborated(design_, net) || !classes_.decides_its_gate(fault)) add(fault);
      }
    }
  }

  template <typename IsCut>
  void prove_in_regions(const std::vector<StuckLine>& members, IsCut&& is_cut, int most_conflicts) {
    if (members.empty()) return;
    std::vector<Node> cuts;
    for (const NetId net : design_.nets()) {
      if (is_cut(net)) cuts.push_back(graph_.node_of(net));
    }
    const Regions regions(graph_, constants_, cuts);
    std::vector<Force> forces;
    forces.reserve(members.size());
    for (const StuckLine member : members) forces.push_back(graph_.force_of(member));
    const std::vector<std::uint32_t> left = survivors_of_random_patterns(regions, forces);
    tbb::parallel_for(std::size_t{0}, left.size(), [&](std::size_t n) {
      const StuckLine member = members[left[n]];
      if (!has_proved(member) && sat_proves_harmless(regions, forces[left[n]], most_conflicts))
        set_proved(member);
    });
  }

  const Design& design_;
  const Fanout& fanout_;
  const Equivalences& classes_;
  ProofGraph graph_;
  Constants constants_;
  std::vector<std::atomic<State>> states_;  // By class.
};

}  // namespace
}  // namespace redundancy

void mark_untestable(const DesignTest& test, const Fanout& fanout, const FaultList& faults,
                     ProofEffort effort, std::span<Verdict> verdicts) {
  std::vector<std::uint32_t> escapes;
  for (std::uint32_t n = 0; n < faults.size(); ++n) {
    if (verdicts[n].status != Status::Detected && faults[n].size() == 1 &&
        faults[n].front().is<StuckLine>())
      escapes.push_back(n);
  }
  if (escapes.empty()) return;
  const Equivalences classes(test.design, fanout);
  redundancy::ClassProver prover(test, fanout, classes);
  for (const std::uint32_t n : escapes) prover.ask(faults[n].front().as<StuckLine>());
  prover.prove_by_constants();
  prover.prove_within_elaborated_logic();
  if (effort == ProofEffort::Full) prover.prove_between_registers();
  for (const std::uint32_t n : escapes) {
    if (!prover.has_proved(faults[n].front().as<StuckLine>())) continue;
    if (verdicts[n].alarm_cycle != 0)
      throw InternalError("a fault was proved untestable, yet it raises an alarm");
    verdicts[n] = {Status::Untestable, Reason::Redundant};
  }
}

}  // namespace fabfault
