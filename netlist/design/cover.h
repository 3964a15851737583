// What a cover computes.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "netlist/design/design.h"

namespace fabfault {

// One entry per combination of the inputs; input 0 is the lowest address bit.
using TruthTable = std::vector<bool>;

TruthTable table_of_cubes(std::span<const std::string> cubes, bool value_on_match,
                          std::size_t inputs);
Cover cover_of_table(const TruthTable& table);

// No pin is '0' in one cube and '1' in another.
bool is_unate(const Cover& cover);

// Whether the gate is evaluated cube by cube, and not as a table. That loses nothing to X if the
// cover is unate or has all its primes.
bool is_sum_of_products(const Cover& cover);

// By pin and value: the output that this alone decides, or X.
using ForcedOutputs = std::vector<std::array<Logic, 2>>;
ForcedOutputs forced_outputs(const Cover& cover, std::size_t pins);

}  // namespace fabfault
