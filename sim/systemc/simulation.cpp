#include "sim/systemc/simulation.h"

#include <algorithm>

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
  bool unknown = false;
  const auto [onset, repair] = onset_of(faults);
  circuit_->restart(onset > 1 ? FaultSet() : without_onset(faults));
  for (std::uint32_t done = 0; done < test_.cycles; ++done) {
    const std::uint32_t cycle = done + 1;
    if (cycle == onset && onset > 1) circuit_->go_on_with(without_onset(faults));
    if (cycle == repair) circuit_->go_on_with({});
    circuit_->apply_inputs(cycle);
    for (std::size_t i = 0; i < good.columns; ++i) {
      const Logic expected = good.row(cycle)[i];
      const Logic seen = circuit_->value_of(test_.observed[i].net);
      if (seen == expected || expected == Logic::X) continue;
      if (!test_.observed[i].is_read_in(cycle)) continue;
      if (seen != Logic::X) return {.detected_in = cycle};
      unknown = true;
    }
    circuit_->pulse_clock();
  }
  return {.unknown = unknown};
}

}  // namespace fabfault::systemc
