// Applies a patch to the good run's values, without following the consequences.
#pragma once

#include <vector>

#include "netlist/patch.h"
#include "sim/packed/good/good_run.h"
#include "sim/packed/ppsfp/faulty_run.h"
#include "sim/packed/prepared.h"

namespace fabfault::packed {

class PatchProbe {
 public:
  explicit PatchProbe(const PreparedTest& prepared)
      : word_ops_(prepared.word_ops), slots_(prepared.good().slots()) {}

  // Evaluates the patch's operations in one plane. The trace must outlive calls of value().
  // Only a synchronous pipeline may have registers, each of which is then a prefix scan over the
  // sampled plane. `own` has those that differ from their start values, before and after.
  void apply(const netlist::Patch& patch, const Trace& good, std::uint32_t plane,
             std::vector<StateDifference>* own = nullptr);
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
  std::vector<Word> own_;  // By operation of the patch.
  std::vector<StateDifference> carries_;
};

}  // namespace fabfault::packed
