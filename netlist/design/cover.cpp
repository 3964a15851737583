#include "netlist/design/cover.h"

#include <algorithm>

namespace fabfault {
namespace {

// A sum of products is constant only if it has no cube, or one without literals.
ForcedOutputs forced_in_sum(const Cover& cover, std::size_t pins) {
  const auto matched = static_cast<Logic>(cover.value_on_match);
  const auto unmatched = static_cast<Logic>(!cover.value_on_match);
  ForcedOutputs forced(pins, {unmatched, unmatched});
  for (const std::string& cube : cover.cubes) {
    const std::size_t literals = pins - std::count(cube.begin(), cube.end(), '-');
    for (std::size_t pin = 0; pin < pins; ++pin) {
      for (const std::size_t value : {0, 1}) {
        Logic& output = forced[pin][value];
        if (output == matched || (cube[pin] != '-' && cube[pin] != "01"[value])) continue;
        output = literals == (cube[pin] == '-' ? 0U : 1U) ? matched : Logic::X;
      }
    }
  }
  return forced;
}

Logic forced_in_table(const TruthTable& table, std::size_t pin, std::size_t value) {
  const bool first = table[value << pin];
  for (std::size_t entry = 0; entry < table.size(); ++entry) {
    if ((entry >> pin & 1) == value && table[entry] != first) return Logic::X;
  }
  return static_cast<Logic>(first);
}

}  // namespace

TruthTable table_of_cubes(std::span<const std::string> cubes, bool value_on_match,
                          std::size_t inputs) {
  TruthTable table(std::size_t{1} << inputs, !value_on_match);
  for (const std::string& cube : cubes) {
    std::size_t ones = 0;
    std::size_t free = 0;
    for (std::size_t input = 0; input < cube.size(); ++input) {
      if (cube[input] == '1') ones |= std::size_t{1} << input;
      if (cube[input] == '-') free |= std::size_t{1} << input;
    }
    for (std::size_t subset = free;; subset = (subset - 1) & free) {
      table[ones | subset] = value_on_match;
      if (subset == 0) break;
    }
  }
  return table;
}

Cover cover_of_table(const TruthTable& table) {
  Cover cover;
  for (std::size_t entry = 0; entry < table.size(); ++entry) {
    if (!table[entry]) continue;
    std::string& cube = cover.cubes.emplace_back();
    for (std::size_t bit = 1; bit < table.size(); bit *= 2) cube += (entry & bit) != 0 ? '1' : '0';
  }
  return cover;
}

bool is_unate(const Cover& cover) {
  if (cover.cubes.empty()) return true;
  std::string seen = cover.cubes.front();
  for (const std::string& cube : cover.cubes) {
    for (std::size_t pin = 0; pin < cube.size(); ++pin) {
      if (seen[pin] == '-') seen[pin] = cube[pin];
      if (cube[pin] != '-' && cube[pin] != seen[pin]) return false;
    }
  }
  return true;
}

bool is_sum_of_products(const Cover& cover) {
  return is_unate(cover) || cover.cubes.front().size() > Cover::kMostTableInputs;
}

ForcedOutputs forced_outputs(const Cover& cover, std::size_t pins) {
  if (is_sum_of_products(cover)) return forced_in_sum(cover, pins);
  ForcedOutputs forced(pins);
  const TruthTable table = table_of_cubes(cover.cubes, cover.value_on_match, pins);
  for (std::size_t pin = 0; pin < pins; ++pin) {
    for (const std::size_t value : {0, 1}) forced[pin][value] = forced_in_table(table, pin, value);
  }
  return forced;
}

}  // namespace fabfault
