// Which kernel gives exactly the outcome that docs/fault-model.md defines for a fault. A wrong yes
// would be silent, so this is decided here alone, and a property test forces faults onto every
// kernel that claims them.
#pragma once

#include <optional>
#include <vector>

#include "sim/packed/compile/program.h"
#include "sim/packed/prepared.h"

namespace fabfault::packed {

// One fault's patch, and what it takes a search of the netlist to find out about it. Each answer is
// found when it is first asked for. There is one of these for each thread.
class PatchSurvey {
 public:
  // Keeps the reference.
  explicit PatchSurvey(const PreparedTest& its_test) : prepared(its_test) {}

  // Turns to another fault. Returns false if that can change no output.
  bool take(FaultSet faults);

  [[nodiscard]] const netlist::Patch& patch() const { return patch_; }
  // Whether a pin that the patch changes leads, in any number of cycles, to something that it
  // reads.
  bool feeds_back();
  // Whether it does so within one round. The answer may be yes for a patch that closes no loop.
  bool closes_loop();
  // Whether each pin that it changes can still have every level that it would have without the
  // patch, as where two drivers fight. Every signal then can, so no output is ever certain to be
  // wrong, and the first X at one settles the outcome.
  [[nodiscard]] bool only_blurs() const;
  // The patch's own operations, with any way from its pins back to them. It computes each effect.
  const Program& alone();
  ProgramBuilder& builder();

  const PreparedTest& prepared;

 private:
  [[nodiscard]] bool reads_logic() const;

  netlist::Patch patch_;
  std::optional<ProgramBuilder> builder_;
  std::optional<bool> feeds_back_;
  std::optional<bool> closes_loop_;
  bool has_alone_ = false;
  Program alone_;
};

// The event-driven kernel has two forms, which differ in what they can run.
enum class Method : std::uint8_t { Ppsfp, ParallelFault, EventsInCycleLanes, EventsInFaultLanes };

bool is_exact(Method method, PatchSurvey& fault);

}  // namespace fabfault::packed
