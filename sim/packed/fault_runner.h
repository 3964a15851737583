// One thread's work space for one test. It gives each fault the cheapest path that is exact.
#pragma once

#include "sim/packed/exact_path.h"
#include "sim/packed/fast_path.h"

namespace fabfault::packed {

class FaultRunner {
 public:
  FaultRunner(const PreparedTest& prepared, bool use_fast_path, const StickyFlag* flag = nullptr)
      : prepared_(prepared),
        use_fast_path_(use_fast_path),
        flag_(flag),
        builder_(prepared.circuit, prepared.analysis),
        fast_(prepared, builder_),
        exact_(prepared, builder_) {}

  // Returns false if the faults can change no output, in these words or any others.
  bool run(FaultSet faults, std::span<const GoodWord> words, FaultyRun& run) {
    const circuit::Circuit& circuit = prepared_.circuit;
    if (!circuit::touches_used_part(prepared_.device, circuit, faults)) return false;
    circuit::make_patch(prepared_.device, circuit, faults, patch_);
    if (!patch_.changes_a_pin(circuit,
                              [&](Signal pin) { return prepared_.analysis.facts[pin].observable; }))
      return false;
    run.flag = flag_ != nullptr && flag_->survives(circuit, patch_) ? flag_ : nullptr;
    const bool feeds_back = builder_.feeds_back(patch_);
    // A copy of a whole memory shares nothing with the rest of a crowd.
    if (!feeds_back && patch_.ops.size() > kMostOpsInACrowd) run.most_steps = SIZE_MAX;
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
  circuit::Patch patch_;
  ProgramBuilder builder_;
  FastPath fast_;
  ExactPath exact_;
};

}  // namespace fabfault::packed
