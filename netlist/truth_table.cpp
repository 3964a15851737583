#include "netlist/truth_table.h"

#include <algorithm>
#include <bit>
#include <map>
#include <optional>

namespace fabfault::netlist {
namespace {

bool depends_on(const TruthTable& table, std::size_t input) {
  for (std::size_t entry = 0; entry < table.size(); ++entry) {
    if (table[entry] != table[entry ^ (std::size_t{1} << input)]) return true;
  }
  return false;
}

// Shannon expansion tests each input once on every path, so it loses nothing to X. Parities and
// single cubes, which are exact as they are, become one wide operation instead.
class TableLowering {
 public:
  TableLowering(OpList& ops, const std::function<Operand(std::size_t)>& input)
      : ops_(ops), input_(input) {}

  Operand lower(const TruthTable& table) {
    const auto known = done_.find(table);
    if (known != done_.end()) return known->second;
    return done_[table] = expand(table);
  }

 private:
  Operand expand(const TruthTable& table) {
    std::size_t support = 0;
    for (std::size_t input = 0; std::size_t{1} << input < table.size(); ++input) {
      if (depends_on(table, input)) support |= std::size_t{1} << input;
    }
    if (support == 0) return table[0] ? kOne : kZero;
    if (const auto parity = as_parity(table, support)) return *parity;
    if (const auto cube = as_cube(table, support, true)) return *cube;
    if (const auto cube = as_cube(table, support, false)) return !*cube;

    const std::size_t half = std::bit_floor(support);
    const auto middle = table.begin() + static_cast<std::ptrdiff_t>(half);
    const Operand low = lower({table.begin(), middle});
    const Operand high = lower({middle, middle + static_cast<std::ptrdiff_t>(half)});
    return ops_.add({OpKind::Mux, {input_(std::countr_zero(half)), low, high}});
  }

  std::optional<Operand> as_parity(const TruthTable& table, std::size_t support) {
    for (std::size_t entry = 0; entry < table.size(); ++entry) {
      if ((table[entry] != table[0]) != (std::popcount(entry & support) % 2 == 1)) return {};
    }
    return ops_.combine(OpKind::Xor, literals(support, support)).invert_if(table[0]);
  }

  // The one combination of the support in which the table has `value`, if there is only one.
  std::optional<Operand> as_cube(const TruthTable& table, std::size_t support, bool value) {
    const auto matches = static_cast<std::size_t>(std::count(table.begin(), table.end(), value));
    if (matches != table.size() >> std::popcount(support)) return {};
    const auto entry = std::find(table.begin(), table.end(), value) - table.begin();
    return ops_.combine(OpKind::And, literals(support, entry));
  }

  std::vector<Operand> literals(std::size_t support, std::size_t positive) {
    std::vector<Operand> result;
    for (std::size_t input = 0; support >> input != 0; ++input) {
      if ((support >> input & 1) != 0)
        result.push_back(input_(input).invert_if((positive >> input & 1) == 0));
    }
    return result;
  }

  OpList& ops_;
  const std::function<Operand(std::size_t)>& input_;
  std::map<TruthTable, Operand> done_;
};

}  // namespace

Operand lower_table(OpList& ops, const TruthTable& table,
                    const std::function<Operand(std::size_t)>& input) {
  return TableLowering(ops, input).lower(table);
}

}  // namespace fabfault::netlist
