// One TC, elaborated: the fabric's modules, and the bench around them.
#pragma once

#include <map>
#include <vector>

#include "sim/systemc/bench_cells.h"
#include "sim/systemc/site_models.h"
#include "sim/systemc/switch_matrix.h"
#include "sim/systemc/terminals.h"

namespace fabfault::systemc {

// SystemC elaborates once, so a process can make only one of these in its life.
class Circuit {
 public:
  Circuit(const Device& device, const Test& test, Logic undriven);

  // Goes back to before cycle 1, with these faults in place of any earlier ones.
  void restart(FaultSet faults);
  // The same between two cycles, with the state as it is.
  void go_on_with(FaultSet faults);
  void apply_inputs(std::uint32_t cycle);
  void pulse_clock();
  [[nodiscard]] Logic value_of(NetId net) const {
    return static_cast<Logic>(nets_[net.index()]->read());
  }

 private:
  TesterPin& add_tester_pin(NetId net);
  void add_bench(Logic undriven);
  Signal& add_drive(NetId net);
  void add_fabric(Logic undriven);
  void inject(FaultSet faults);

  const Device& device_;
  const Test& test_;
  Terminals terminals_;
  Board board_;
  std::vector<Signal*> nets_;  // Of the bench.
  TesterPin* clock_ = nullptr;
  std::vector<TesterPin*> vector_pins_;
  std::vector<Probe*> probes_;
  std::map<SiteId, SiteModel*> sites_;
  SwitchMatrix* matrix_ = nullptr;
};

}  // namespace fabfault::systemc
