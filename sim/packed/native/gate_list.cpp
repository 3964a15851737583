#include "sim/packed/native/gate_list.h"

#include <algorithm>
#include <utility>

namespace fabfault::packed {
namespace {

// X spreads, so a block that keeps meeting it is compiled for X everywhere.
constexpr std::uint8_t kMostWrongGuesses = 3;
// Machine code reaches its rails by offsets of 32 bits.
constexpr std::size_t kMostSlots = (std::size_t{1} << 31) / sizeof(Word);

}  // namespace

void GateList::clear() {
  for (const std::uint32_t number : used_) {
    Block& block = blocks_[number];
    forget_code(block);
    block.gates.clear();
    block.keys.clear();
    block.wrong_guesses = 0;
  }
  used_.clear();
  uses_.clear();
  owners_.clear();
}

SlotUse& GateList::use_of(std::uint32_t slot) {
  if (slot >= uses_.size()) {
    uses_.resize(slot + slot / 2 + kConstantSlots);
    owners_.resize(uses_.size());
  }
  return uses_[slot];
}

void GateList::forget_code(Block& block) {
  if (block.code != nullptr) assembler_->release(std::exchange(block.code, nullptr));
  block.runs = 0;
}

void GateList::share(std::uint32_t slot) {
  watch(slot);
  owners_[slot].is_shared_for_good = true;
}

void GateList::watch(std::uint32_t slot) {
  if (std::exchange(use_of(slot).is_shared, true) || !owners_[slot].writes) return;
  Block& block = blocks_[owners_[slot].block];
  if (block.code == nullptr) return;
  forget_code(block);
  gate_ops_.run(block.gates, values_);
}

void GateList::insert(std::uint32_t number, std::uint32_t key, std::span<const Instruction> gates) {
  if (gates.empty()) return;
  if (number >= blocks_.size()) blocks_.resize(number + 1);
  Block& block = blocks_[number];
  if (block.gates.empty())
    used_.insert(std::upper_bound(used_.begin(), used_.end(), number), number);
  // The new gates may read any slot of the block.
  if (block.code != nullptr) gate_ops_.run(block.gates, values_);
  forget_code(block);
  for (const Instruction& gate : gates) {
    for (const std::uint32_t slot :
         {slot_of(gate.in[0]), slot_of(gate.in[1]), slot_of(gate.in[2]), gate.out}) {
      if (use_of(slot).is_shared && owners_[slot].is_shared_for_good) continue;
      if (owners_[slot].block == kNoBlock) owners_[slot].block = number;
      if (owners_[slot].block != number) share(slot);
    }
    owners_[gate.out].block = number;
    owners_[gate.out].writes = true;
  }
  if (gates.size() == 1 && (block.keys.empty() || block.keys.back() <= key)) {
    block.gates.push_back(gates.front());
    block.keys.push_back(key);
    return;
  }
  const auto at = std::upper_bound(block.keys.begin(), block.keys.end(), key);
  block.gates.insert(block.gates.begin() + (at - block.keys.begin()), gates.begin(), gates.end());
  block.keys.insert(at, gates.size(), key);
}

// Most slots of a ternary run are never X, and one rail is far less work than two.
void GateList::guess_inputs(const Block& block, const Rail& live) {
  const Rail* const rails = values_.rails();
  for (const Instruction& gate : block.gates) {
    for (const Literal operand : gate.in) {
      Owner& owner = owners_[slot_of(operand)];
      if (operand <= kTrue || (owner.writes && &blocks_[owner.block] == &block)) continue;
      owner.was_unknown =
          owner.was_unknown || (live & ~(rails[operand] ^ rails[operand ^ 1])).any();
      uses_[slot_of(operand)].seems_binary =
          !owner.was_unknown && block.wrong_guesses < kMostWrongGuesses;
    }
  }
}

void GateList::compile(Block& block, const Rail& live) {
  if (gate_ops_.unit == VectorUnit::None || uses_.size() > kMostSlots) return;
  if (!assembler_) network_.emplace(assembler_.emplace(gate_ops_.unit).width());
  if (values_.is_ternary()) guess_inputs(block, live);
  network_->map(block.gates, values_.is_ternary(), uses_);
  block.has_guesses = network_->has_guesses();
  block.code = assembler_->assemble(*network_, scratch_);
}

void GateList::run_block(std::uint32_t number, const Rail& live, std::uint32_t runs_left) {
  Block& block = blocks_[number];
  if (block.code == nullptr && block.runs++ == (growth_ == Growth::Likely ? patience_ : 0) &&
      runs_left / 2 >= patience_)
    compile(block, live);
  if (block.code != nullptr) {
    block.code(values_.rails(), scratch_.data());
    if (!block.has_guesses || !(scratch_.front() & live).any()) return;
    // The block has left its inputs as they were, so it can simply be run again.
    ++block.wrong_guesses;
    guess_inputs(block, live);
    forget_code(block);
  }
  gate_ops_.run(block.gates, values_);
}

void GateList::run(std::uint32_t first, std::uint32_t end, const Rail& live,
                   std::uint32_t runs_left) {
  auto number = first == 0 ? used_.begin() : std::lower_bound(used_.begin(), used_.end(), first);
  for (; number != used_.end() && *number < end; ++number) run_block(*number, live, runs_left);
}

}  // namespace fabfault::packed
