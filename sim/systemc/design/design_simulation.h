// Whole runs of a user's design. This header is free of SystemC.
#pragma once

#include <memory>

#include "sim/design/design_test.h"

namespace fabfault::systemc {

// A process can make only one of these in its life, and must use it on one thread.
class DesignSimulation {
 public:
  explicit DesignSimulation(const DesignTest& test);
  ~DesignSimulation();

  LogicTable run_fault_free();
  Outcome run(FaultSet faults, const LogicTable& good);

 private:
  class Modules;

  const DesignTest& test_;
  std::unique_ptr<Modules> modules_;
};

}  // namespace fabfault::systemc
