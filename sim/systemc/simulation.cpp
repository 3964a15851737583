#include "sim/systemc/simulation.h"

#include <algorithm>

#include "faults/stages.h"
#include "sim/systemc/circuit.h"

namespace fabfault::systemc {

Simulation::Simulation(const Device& device, const Test& test, Logic undriven)
    : test_(test), circuit_(std::make_unique<Circuit>(device, test, undriven)) {}

Simulation::~Simulation() = default;

LogicTable Simulation::run_fault_free() {
  LogicTable responses{test_.observed.size(), test_.cycles};
  circuit_->restart({});
  for (std::uint32_t done = 0; done < test_.cycles; ++done) {
    circuit_->apply_inputs(done + 1);
    for (const Observation& output : test_.observed)
      responses.values.push_back(circuit_->value_of(output.net));
    circuit_->pulse_clock();
  }
  return responses;
}

Outcome Simulation::run(FaultSet faults, const LogicTable& good) {
  const std::vector<FaultSet> stages = stages_of(faults);
  auto stage = stages.begin();
  const bool has_alarms = std::ranges::any_of(test_.observed, is_alarm, &Observation::role);
  Outcome outcome;
  circuit_->restart(onset_of(*stage).cycle > 1 ? FaultSet() : without_onset(*stage));
  for (std::uint32_t done = 0; done < test_.cycles && !is_final(outcome, has_alarms); ++done) {
    const std::uint32_t cycle = done + 1;
    const bool is_over = stage != stages.end() && cycle == onset_of(*stage).repair;
    if (is_over) ++stage;
    if (cycle > 1 && stage != stages.end() && cycle == onset_of(*stage).cycle) {
      circuit_->go_on_with(without_onset(*stage));
    } else if (is_over) {
      circuit_->go_on_with({});
    }
    circuit_->apply_inputs(cycle);
    compare_outputs(cycle, good.row(cycle), outcome);
    circuit_->pulse_clock();
  }
  return outcome;
}

void Simulation::compare_outputs(std::uint32_t cycle, std::span<const Logic> expected,
                                 Outcome& outcome) const {
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const Observation& output = test_.observed[i];
    const Logic seen = circuit_->value_of(output.net);
    if (seen == expected[i] || expected[i] == Logic::X || !output.is_read_in(cycle)) continue;
    if (output.role == OutputRole::Observed && outcome.detected_in == 0) {
      outcome.unknown = seen == Logic::X;
      if (seen != Logic::X) outcome.detected_in = cycle;
    }
    const OutputRole firing = seen == Logic::One ? OutputRole::AlarmHigh : OutputRole::AlarmLow;
    if (seen != Logic::X && output.role == firing && outcome.alarm_in == 0)
      outcome.alarm_in = cycle;
  }
}

}  // namespace fabfault::systemc
