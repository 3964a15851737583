// Runs of one lowered test on its compiled model, which has two values.
#pragma once

#include <optional>

#include "sim/engine.h"
#include "sim/verilator/model_library.h"
#include "sim/verilator/model_text.h"

namespace fabfault::verilator {

// An input that is X, a loop, or an output that depends on a register or a constant that is X.
bool has_source_of_unknown(const LoweredTest& test);

// Each run gives nothing if it meets what may be X: a loop, buffers that disagree, or a settle so
// long that a register could oscillate. Any thread may start one.
class CompiledModel {
 public:
  // Keeps the reference. The test has no source of X.
  explicit CompiledModel(const LoweredTest& test);

  [[nodiscard]] std::optional<LogicTable> run_fault_free() const;
  [[nodiscard]] std::optional<Outcome> run(const netlist::Patch& patch,
                                           const LogicTable& good) const;

 private:
  const LoweredTest& test_;
  ModelText model_;
  ModelLibrary library_;
  std::vector<bool> is_unknown_;  // By signal.
};

}  // namespace fabfault::verilator
