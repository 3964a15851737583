// One thread's work space for one test. It gives each fault the cheapest path that is exact.
#pragma once

#include "sim/packed/exact_path.h"
#include "sim/packed/fast_path.h"

namespace fabfault::packed {

class FaultRunner {
 public:
  FaultRunner(const PreparedTest& prepared, bool use_fast_path)
      : prepared_(prepared),
        use_fast_path_(use_fast_path),
        builder_(prepared.circuit, prepared.analysis),
        fast_(prepared, builder_),
        exact_(prepared, builder_) {}

  // Returns false if the faults can change no output, in these words or any others.
  bool run(FaultSet faults, std::span<const GoodWord> words, FaultyRun& run) {
    if (!circuit::touches_used_part(prepared_.device, prepared_.circuit, faults)) return false;
    circuit::make_patch(prepared_.device, prepared_.circuit, faults, patch_);
    if (!reaches_an_output()) return false;
    const bool feeds_back = builder_.feeds_back(patch_);
    if (use_fast_path_ && fast_.load(patch_, feeds_back)) {
      fast_.run(patch_, words, run);
    } else {
      exact_.run(patch_, feeds_back, words, run);
    }
    return true;
  }

 private:
  [[nodiscard]] bool reaches_an_output() const {
    for (const circuit::Patch::Effect& effect : patch_.effects) {
      for (const Signal pin : prepared_.circuit.routing.pins(effect.pins)) {
        if (prepared_.analysis.facts[pin].observable) return true;
      }
    }
    return false;
  }

  const PreparedTest& prepared_;
  bool use_fast_path_;
  circuit::Patch patch_;
  ProgramBuilder builder_;
  FastPath fast_;
  ExactPath exact_;
};

}  // namespace fabfault::packed
