// Seeded draws that are the same with every standard library. The standard fixes the output of
// mt19937_64, but not that of its distributions or of std::shuffle.
#pragma once

#include <cstddef>
#include <cstdint>
#include <random>
#include <utility>

namespace fabfault {

class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  std::uint64_t bits() { return engine_(); }

  // Uniform in 0..bound-1.
  std::uint64_t below(std::uint64_t bound) {
    const std::uint64_t biased = (0 - bound) % bound;
    std::uint64_t draw = engine_();
    while (draw < biased) draw = engine_();
    return draw % bound;
  }

  bool one_in(std::uint64_t odds) { return below(odds) == 0; }

  template <typename Items>
  const auto& pick(const Items& items) {
    return items[below(items.size())];
  }

  template <typename Items>
  void shuffle(Items& items) {
    for (std::size_t left = items.size(); left > 1; --left) {
      std::swap(items[left - 1], items[below(left)]);
    }
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace fabfault
