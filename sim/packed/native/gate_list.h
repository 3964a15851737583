// A list of gates that is run again and again while it grows. It is cut into blocks, each of which
// is interpreted at first, and compiled to machine code once it has stayed the same for a while.
//
// Compiled code stores only the slots that something outside its block reads. So whoever reads a
// slot must share() it first.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "sim/packed/native/assembler.h"

namespace fabfault::packed {

// One thread at a time may use it.
class GateList {
 public:
  // Whether gates are added after the first run. If not, there is no need to wait before compiling.
  enum class Growth : std::uint8_t { None, Likely };

  // The list works on `values`. A block is compiled after `patience` runs without a change. Keeps
  // the references.
  GateList(const GateOps& gate_ops, std::uint32_t patience, Values& values,
           Growth growth = Growth::Likely)
      : gate_ops_(gate_ops), patience_(patience), growth_(growth), values_(values) {}

  // Forgets all gates, and all that was said of slots.
  void clear();
  // Blocks run by their numbers, and the gates of a block by their keys. These go after the others
  // that have the same key.
  void insert(std::uint32_t block, std::uint32_t key, std::span<const Instruction> gates);
  void append(std::uint32_t block, const Instruction& gate) { insert(block, 0, {&gate, 1}); }
  // The slot has its value afterwards, and after every run.
  void share(std::uint32_t slot);
  // The same, but only until it is let go.
  void watch(std::uint32_t slot);
  void let_go(std::uint32_t slot) { uses_[slot].is_shared = owners_[slot].is_shared_for_good; }
  // The slot will always be 0 or 1 in each lane.
  void declare_binary(std::uint32_t slot) { use_of(slot).is_binary = true; }

  // Runs the blocks from `first` to before `end`. Only the live lanes mean anything afterwards.
  // Compiling is not begun unless some more runs are to come.
  void run(std::uint32_t first, std::uint32_t end, const Rail& live, std::uint32_t runs_left);
  // The same for one block, which must have gates.
  void run_block(std::uint32_t number, const Rail& live, std::uint32_t runs_left);

 private:
  static constexpr std::uint32_t kNoBlock = UINT32_MAX;

  struct Block {
    std::vector<Instruction> gates;
    std::vector<std::uint32_t> keys;
    Assembler::Code code = nullptr;
    std::uint32_t runs = 0;  // Since it last changed.
    std::uint8_t wrong_guesses = 0;
    bool has_guesses = false;
  };
  struct Owner {
    std::uint32_t block = kNoBlock;  // The one that writes the slot, or else the first to read it.
    bool writes = false;
    bool was_unknown = false;
    bool is_shared_for_good = false;
  };

  SlotUse& use_of(std::uint32_t slot);
  void forget_code(Block& block);
  void guess_inputs(const Block& block, const Rail& live);
  void compile(Block& block, const Rail& live);

  const GateOps& gate_ops_;
  std::uint32_t patience_;
  Growth growth_;
  Values& values_;
  std::vector<Block> blocks_;
  std::vector<std::uint32_t> used_;  // The blocks that have gates, in order.
  std::vector<SlotUse> uses_;        // By slot, as is the next.
  std::vector<Owner> owners_;
  std::optional<Assembler> assembler_;
  std::optional<RailNetwork> network_;
  std::vector<Rail> scratch_;
};

}  // namespace fabfault::packed
