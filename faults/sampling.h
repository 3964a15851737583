// Seeded, uniform draws without replacement.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "faults/fault_space.h"
#include "support/random.h"

namespace fabfault {

// The most parts of a drawn set, and of all sets of one sample together.
constexpr std::size_t kMostPartsPerSet = 100;
constexpr std::size_t kMostPartsPerSample = 20'000'000;

// Ascending positions in a list.
using Positions = std::vector<std::uint32_t>;

// `count` is at most `population`.
Positions draw_positions(std::size_t population, std::size_t count, Random& random);

// `count` different sets of `size` faults of `singles` that can be present together, in ascending
// order. Throws an InputError if there are not so many.
std::vector<Positions> draw_sets(const FaultSpace& space, const FaultList& singles,
                                 std::size_t size, std::size_t count, Random& random);

// The binomial coefficient, in decimal.
std::string count_sets(std::size_t population, std::size_t size);

}  // namespace fabfault
