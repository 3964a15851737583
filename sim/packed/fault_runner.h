// One thread's work space for one test. It gives each fault the cheapest path that is exact.
#pragma once

#include "sim/packed/exact_path.h"
#include "sim/packed/fast_path.h"
#include "sim/packed/synchronous_part.h"

namespace fabfault::packed {

// After how many steps in one word a fault is given up, and left to a crowd.
struct Patience {
  std::size_t steps = SIZE_MAX;
  const SynchronousPart* part = nullptr;
  std::size_t steps_in_part = SIZE_MAX;

  [[nodiscard]] std::size_t with(const netlist::Patch& patch) const {
    return part != nullptr && part->admits(patch) ? steps_in_part : steps;
  }
};

class FaultRunner {
 public:
  FaultRunner(const PreparedTest& prepared, bool use_fast_path, const StickyFlag* flag = nullptr,
              Patience patience = {})
      : prepared_(prepared),
        use_fast_path_(use_fast_path),
        flag_(flag),
        patience_(patience),
        builder_(prepared.circuit, prepared.analysis),
        fast_(prepared, builder_),
        exact_(prepared, builder_) {}

  // Returns false if the faults can change no output, in these words or any others.
  bool run(FaultSet faults, std::span<const GoodWord> words, FaultyRun& run) {
    const netlist::Circuit& circuit = prepared_.circuit;
    if (!netlist::touches_used_part(prepared_.device, circuit, faults)) return false;
    netlist::make_patch(prepared_.device, circuit, faults, patch_);
    if (!patch_.changes_a_pin(circuit,
                              [&](Signal pin) { return prepared_.analysis.facts[pin].observable; }))
      return false;
    run.flag = flag_ != nullptr && flag_->survives(circuit, patch_) ? flag_ : nullptr;
    const bool feeds_back = builder_.feeds_back(patch_);
    // A copy of a whole memory shares nothing with the rest of a crowd.
    run.most_steps =
        !feeds_back && patch_.ops.size() > kMostOpsInACrowd ? SIZE_MAX : patience_.with(patch_);
    if (use_fast_path_ && fast_.load(patch_, feeds_back, run.most_steps)) {
      fast_.run(patch_, words, run);
    } else {
      exact_.run(patch_, feeds_back, words, run);
    }
    return true;
  }

 private:
  static constexpr std::size_t kMostOpsInACrowd = 2000;

  const PreparedTest& prepared_;
  bool use_fast_path_;
  const StickyFlag* flag_;
  Patience patience_;
  netlist::Patch patch_;
  ProgramBuilder builder_;
  FastPath fast_;
  ExactPath exact_;
};

}  // namespace fabfault::packed
