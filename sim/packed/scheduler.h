// The packed engine, which is the default. Its scheduler gives each fault the cheapest kernel that
// is_exact() allows. docs/architecture.md has a picture of the choice.
#pragma once

#include <optional>

#include "sim/engine.h"
#include "sim/packed/prepared.h"
#include "sim/savepoints.h"

namespace fabfault::packed {

// How the scheduler chooses among exact kernels. None of this changes an outcome.
struct Policy {
  enum class Lanes : std::uint8_t {
    // One fault at a time, with a cycle in each lane. The tiles of a self-test with a harness are
    // so alike, and their registers so shallow, that no fault is slow.
    Cycles,
    // The same at first, but a fault that proves slow moves on to fault lanes. Most faults of a
    // fabric are quick, since they sit in routing that is idle or that shows at once.
    CyclesFirst,
    // Fault lanes from the start, which spares the good run by rounds. It suits a design, and a TC
    // of an embedded fabric, nearly all of whose faults are in logic that is in use.
    Faults,
  };
  std::optional<Lanes> lanes;  // By default, what suits the test.
  // Without one of these, its faults go to a more general kernel.
  bool use_ppsfp = true;
  bool use_parallel_fault = true;
  // Without one of these, some faults are run for longer than their outcome needs.
  bool use_sticky_flag = true;
  bool use_blurring = true;
};

class Scheduler final : public Engine {
 public:
  // Keeps the references. Each run adds to `counts`, if that is given.
  explicit Scheduler(PreparedTest& prepared, Policy policy = {},
                     Savepoints& savepoints = Savepoints::none(), KernelWork* counts = nullptr)
      : prepared_(prepared), policy_(policy), savepoints_(savepoints), counts_(counts) {}

  LogicTable run_fault_free() override { return prepared_.responses(); }
  std::vector<Outcome> run(const FaultList& faults, std::span<const std::uint32_t> pending,
                           const Tick& tick) override;

 private:
  PreparedTest& prepared_;
  Policy policy_;
  Savepoints& savepoints_;
  KernelWork* counts_;
};

}  // namespace fabfault::packed
