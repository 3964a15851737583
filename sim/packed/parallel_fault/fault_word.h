// What the two simulators of the parallel-fault kernel share: the faults in a word's lanes, and the
// watch on its outputs.
#pragma once

#include <algorithm>
#include <unordered_map>
#include <vector>

#include "sim/packed/good/good_span.h"
#include "sim/packed/lane_outcomes.h"
#include "sim/packed/parallel_fault/faulty_cells.h"
#include "sim/packed/parallel_fault/faulty_registers.h"
#include "sim/packed/parallel_fault/faulty_rows.h"
#include "sim/packed/parallel_fault/patch_program.h"

namespace fabfault::packed {

// Where a fault has left the state other than in the good run, between two cycles.
struct FaultyState {
  FaultyRegisters registers;
  std::vector<FaultyCells> cells;
  std::vector<FaultyRows> rows;  // By memory, once the fault has written to one without cells.

  [[nodiscard]] bool has_good_memories() const {
    return cells.empty() && std::ranges::all_of(rows, &FaultyRows::is_good);
  }
  [[nodiscard]] bool is_good() const { return registers.empty() && has_good_memories(); }
  void transfer(Archive& archive) { archive(registers, cells, rows); }
};

// A fault has a force or a program, or else is a flip, which the simulator's caller applies.
struct Lane {
  Force force;  // Its node is 0 for none.
  const PatchProgram* program = nullptr;
  FaultyState* state = nullptr;
};

struct ForcedLanes {
  Rail lanes;
  Force force;
};

// The lanes that have the same force share one instruction. These are by node, and then by pin.
inline std::vector<ForcedLanes> gather_forces(std::span<const Lane> lanes) {
  std::vector<std::pair<Force, std::uint32_t>> forces;
  for (std::uint32_t lane = 0; lane < lanes.size(); ++lane) {
    if (lanes[lane].force.node != 0) forces.emplace_back(lanes[lane].force, lane);
    if (lanes[lane].program == nullptr) continue;
    for (const Force& force : lanes[lane].program->forces) forces.emplace_back(force, lane);
  }
  std::sort(forces.begin(), forces.end());
  std::vector<ForcedLanes> gathered;
  gathered.reserve(forces.size());
  for (const auto& [force, lane] : forces) {
    if (gathered.empty() || gathered.back().force != force) gathered.push_back({{}, force});
    gathered.back().lanes.set(lane, true);
  }
  return gathered;
}

// Adds the register to the state of each live lane in which it is not at its good value.
inline void note_register(std::uint32_t node, const Word& faulty, Logic good, const Rail& live,
                          std::span<const Lane> lanes) {
  for_each_lane(faulty.unlike(good) & live, [&](std::uint32_t lane) {
    lanes[lane].state->registers.add(node, faulty.at(lane));
  });
}

class OutputWatch {
 public:
  // Keeps the references.
  OutputWatch(const Graph& graph, const GateOps& gate_ops) : graph_(graph), gate_ops_(gate_ops) {
    for (std::size_t n = 0; n < graph.outputs.size(); ++n) {
      if (graph.sinks[graph.outputs[n]] == Sink::Watched) output_of_[graph.outputs[n]] = n;
    }
  }

  void clear() {
    observed_.clear();
    watched_.clear();
    watched_outputs_.clear();
  }
  // Returns false if the tap's node is no output that counts.
  bool add(const Tap& tap) {
    const Sink role = graph_.sinks[tap.node];
    if (role == Sink::Observed) observed_.push_back(tap);
    if (role == Sink::Watched) {
      watched_.push_back(tap);
      watched_outputs_.push_back(output_of_.at(tap.node));
    }
    return role == Sink::Observed || role == Sink::Watched;
  }
  // The taps have to be given their good values again after each 64 cycles.
  template <typename Visit>
  void for_each_tap(Visit&& visit) {
    std::ranges::for_each(observed_, visit);
    std::ranges::for_each(watched_, visit);
  }

  // `cycle` counts in the span, and `number` in the test.
  void observe(const Values& values, std::uint32_t cycle, std::uint32_t number,
               LaneOutcomes& outcomes) const {
    outcomes.note_observed(gate_ops_.observe(observed_, cycle % 64, values), number);
    for (std::size_t n = 0; n < watched_.size(); ++n) {
      const Symptoms symptoms = gate_ops_.observe({&watched_[n], 1}, cycle % 64, values);
      if (((symptoms.wrong | symptoms.unknown) & outcomes.live()).any())
        outcomes.note(watched_outputs_[n], lane_of(watched_[n].good, cycle % 64), symptoms, number);
    }
  }

 private:
  const Graph& graph_;
  const GateOps& gate_ops_;
  std::unordered_map<std::uint32_t, std::size_t> output_of_;  // By sink.
  std::vector<Tap> observed_;
  std::vector<Tap> watched_;
  std::vector<std::size_t> watched_outputs_;
};

}  // namespace fabfault::packed
