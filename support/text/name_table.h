// Numbers for names, in one flat hash table.
#pragma once

#include <bit>
#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>
#include <vector>

namespace fabfault {

// The names are not copied, so they must outlive the table.
class NameTable {
 public:
  static constexpr std::uint32_t kAbsent = UINT32_MAX;

  explicit NameTable(std::size_t expected = 0) : slots_(std::bit_ceil(2 * expected + 16)) {
    names_.reserve(expected);
  }

  // Names are numbered from 0 as they are first added.
  std::uint32_t add(std::string_view name) {
    if (2 * names_.size() >= slots_.size()) grow();
    const std::uint32_t hash = hash_of(name);
    Slot& slot = slots_[slot_of(name, hash)];
    if (slot.number == kAbsent) slot = {hash, add_unlisted(name)};
    return slot.number;
  }
  // Takes a number, but is never found.
  std::uint32_t add_unlisted(std::string_view name) {
    names_.push_back(name);
    return static_cast<std::uint32_t>(names_.size() - 1);
  }
  [[nodiscard]] std::uint32_t find(std::string_view name) const {
    return slots_[slot_of(name, hash_of(name))].number;
  }
  [[nodiscard]] std::string_view operator[](std::uint32_t number) const { return names_[number]; }
  [[nodiscard]] std::size_t size() const { return names_.size(); }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t number = kAbsent;
  };

  static std::uint32_t hash_of(std::string_view name) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>()(name));
  }

  [[nodiscard]] std::size_t slot_of(std::string_view name, std::uint32_t hash) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = hash & mask;; at = (at + 1) & mask) {
      const Slot& slot = slots_[at];
      if (slot.number == kAbsent || (slot.hash == hash && names_[slot.number] == name)) return at;
    }
  }

  void grow() {
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.number != kAbsent) slots_[slot_of(names_[slot.number], slot.hash)] = slot;
    }
  }

  std::vector<Slot> slots_;  // A power of two, and at most half full.
  std::vector<std::string_view> names_;
};

}  // namespace fabfault
