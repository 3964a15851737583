// Applies a patch to the good run's values, without following the consequences.
#pragma once

#include <vector>

#include "netlist/patch.h"
#include "sim/packed/good/good_run.h"
#include "sim/packed/prepared.h"

namespace fabfault::packed {

// The lane, or kLanes if there is none.
std::uint32_t first_difference(const Word& a, const Word& b);

class PatchProbe {
 public:
  explicit PatchProbe(const PreparedTest& prepared)
      : word_ops_(prepared.word_ops), slots_(prepared.good().slots()) {}

  // Evaluates the patch's operations in one plane. Both arguments must outlive calls of value().
  void apply(const netlist::Patch& patch, const Trace& good, std::uint32_t plane);
  // Of a signal of the netlist or of the patch.
  [[nodiscard]] const Word& value(Signal signal) const {
    return signal < slots_.size() ? good_->at(plane_, slots_[signal])
                                  : own_[signal - slots_.size()];
  }

  // Whether some wire gets another value in some round of the word.
  bool changes_a_wire(const netlist::Patch& patch, const GoodWord& word);

 private:
  const WordOps& word_ops_;
  std::span<const std::uint32_t> slots_;
  const Trace* good_ = nullptr;
  std::uint32_t plane_ = 0;
  std::vector<Word> own_;
};

}  // namespace fabfault::packed
