// The values of some signals in every round of the cycles of one word.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "sim/packed/vector/word.h"

namespace fabfault::packed {

// The settles of a cycle: inputs are applied, the clock rises, the clock falls. `Before` is no
// settle, and shows what the previous cycle left, as registers remember it.
enum class Phase : std::uint8_t { Before, Apply, Rise, Fall };

// A plane is one round of one phase. A value that stays the same is stored once, and so is one that
// is 0 in all cycles, or 1, as most in a memory are.
class Trace {
 public:
  void clear(std::size_t slots) {
    slots_ = slots;
    words_.assign({Word::all(Logic::Zero), Word::all(Logic::One)});
    where_.clear();
    planes_ = 0;
  }

  // Phases are added in order, each with one plane or more.
  void add_plane(Phase phase, std::uint32_t round) {
    where_.resize(where_.size() + slots_);
    if (planes_ > 0)
      std::copy_n(&where_[(planes_ - 1) * slots_], slots_, &where_[planes_ * slots_]);
    if (round == 0) first_[index(phase)] = planes_;
    last_[index(phase)] = planes_++;
  }
  // Gives a slot a new value from the latest plane on.
  void set(std::uint32_t slot, const Word& value) {
    std::uint32_t& place = where_[(planes_ - 1) * slots_ + slot];
    place = value.can_be[1].at(0) ? 1 : 0;
    if (value == words_[place]) return;
    place = static_cast<std::uint32_t>(words_.size());
    words_.push_back(value);
  }

  [[nodiscard]] std::uint32_t planes() const { return planes_; }
  [[nodiscard]] std::uint32_t last_plane(Phase phase) const { return last_[index(phase)]; }
  // Once a settle has ended, further rounds look like its last.
  [[nodiscard]] std::uint32_t plane(Phase phase, std::uint32_t round) const {
    return std::min(first_[index(phase)] + round, last_plane(phase));
  }

  [[nodiscard]] const Word& at(std::uint32_t plane, std::uint32_t slot) const {
    return words_[where_[plane * slots_ + slot]];
  }
  [[nodiscard]] const Word& at_start(std::uint32_t slot) const { return at(0, slot); }
  [[nodiscard]] const Word& sampled(std::uint32_t slot) const {
    return at(last_plane(Phase::Apply), slot);
  }
  [[nodiscard]] const Word& at_end(std::uint32_t slot) const { return at(planes_ - 1, slot); }

 private:
  static std::size_t index(Phase phase) { return static_cast<std::size_t>(phase); }

  std::size_t slots_ = 0;
  std::uint32_t planes_ = 0;
  std::array<std::uint32_t, 4> first_{};
  std::array<std::uint32_t, 4> last_{};
  std::vector<Word> words_;
  std::vector<std::uint32_t> where_;
};

}  // namespace fabfault::packed
