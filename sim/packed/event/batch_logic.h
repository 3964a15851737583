// The logic of a batch, cut into small blocks of compiled gates. A block is evaluated as a whole,
// which costs little more than finding out which of its gates need it.
#pragma once

#include "sim/packed/event/batch_netlist.h"
#include "sim/packed/native/gate_list.h"

namespace fabfault::packed {

class BatchLogic {
 public:
  static constexpr std::uint32_t kNoBlock = UINT32_MAX;
  static constexpr std::uint32_t kNoTangle = UINT32_MAX;

  // Blocks are in the order of their operations. The read of a memory is one without gates.
  struct Block {
    Signal first = 0;
    std::uint32_t outputs_first = 0;
    std::uint32_t outputs_end = 0;
    std::uint32_t tangle = kNoTangle;  // A tangle has blocks of its own.
  };

  BatchLogic(const BatchNetlist& batch, const PreparedTest& prepared);
  BatchLogic(const BatchLogic&) = delete;
  BatchLogic& operator=(const BatchLogic&) = delete;

  [[nodiscard]] std::span<const Block> blocks() const { return blocks_; }
  // A source and a register have none.
  [[nodiscard]] std::uint32_t block_of(Signal signal) const { return block_of_[signal]; }
  // The signals of a block that anything else reads, or that it reads before it has computed them.
  [[nodiscard]] std::span<const Signal> outputs_of(const Block& block) const {
    return {outputs_.data() + block.outputs_first, outputs_.data() + block.outputs_end};
  }

  // By signal. The caller keeps those up to date that are outputs of a block, or are in none.
  Word* values() { return words() + first_signal_; }
  // Gives the new value of each output, and leaves values() as they are.
  const Word* evaluate(std::uint32_t block, std::uint32_t runs_left) {
    static constexpr Rail kAllLanes = Rail::all(true);
    gates_.run_block(block, kAllLanes, runs_left);
    return words() + kConstantSlots;
  }

 private:
  // A slot has the rails of a Word in the other order, so each holds the inverse of its signal.
  Word* words() { return reinterpret_cast<Word*>(slots_.rails()); }
  void cut_into_blocks(const BatchNetlist& batch);
  [[nodiscard]] std::vector<bool> find_outputs(const BatchNetlist& batch) const;

  std::vector<Block> blocks_;
  std::vector<std::uint32_t> block_of_;
  std::vector<Signal> outputs_;
  // After the constants come the results of a block, then the signals, and then the gates.
  std::uint32_t first_signal_;
  Values slots_;
  GateList gates_;
};

}  // namespace fabfault::packed
