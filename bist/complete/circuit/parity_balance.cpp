#include "bist/complete/circuit/parity_balance.h"

#include <algorithm>
#include <bit>
#include <bitset>

namespace fabfault::complete {
namespace {

using packed::kLanes;
using packed::Rail;

void toggle(Rail& rail, const Rail& by) {
  for (std::size_t n = 0; n < packed::kLimbs; ++n) rail.limbs[n] ^= by.limbs[n];
}

// Inverts all entries whose address has the value `entry` in the bits of `inputs`.
void invert_entries(TruthTable& table, std::uint32_t entry, std::uint32_t inputs) {
  for (std::uint32_t other = 0; other < table.size(); ++other) {
    if ((other & inputs) == entry) table[other].flip();
  }
}

// Tells whether the input decides the function for at least half of the values of the others.
bool is_sensitive_to(const TruthTable& table, std::uint32_t input_bit) {
  std::size_t changes = 0;
  for (std::uint32_t entry = 0; entry < table.size(); ++entry)
    changes += (entry & input_bit) == 0 && table[entry] != table[entry | input_bit] ? 1 : 0;
  return changes >= table.size() / 4;
}

// Draws a function of these inputs until it is sensitive to each of them.
TruthTable random_function(std::uint32_t entries, std::uint32_t inputs, Random& random) {
  for (;;) {
    TruthTable table(entries);
    // The address without the other inputs is never the higher one, so its entry is drawn already.
    for (std::uint32_t entry = 0; entry < entries; ++entry)
      table[entry] = (entry & ~inputs) == 0 ? random.one_in(2) : bool{table[entry & inputs]};
    bool is_sensitive = true;
    for (std::uint32_t bit = 1; bit < entries; bit *= 2)
      is_sensitive = is_sensitive && ((inputs & bit) == 0 || is_sensitive_to(table, bit));
    if (is_sensitive) return table;
  }
}

// One unknown of the linear system: the entries of a checker that one value of its side inputs
// addresses, and the cycles in which the side inputs have that value.
struct EntryGroup {
  Checker* checker = nullptr;
  std::uint32_t entry = 0;
  std::uint32_t inputs = 0;
  Rail cycles;
};

// Inverts groups until `parity` is 0. There is always a solution, since inverting every group that
// is 1 would do. The earlier groups in the list are preferred.
void cancel(Rail parity, std::span<const EntryGroup> groups, std::size_t cycles) {
  struct Row {
    Rail cycles = Rail::all(false);
    std::bitset<kLanes> groups;  // The members of `independent` whose sum this row is.
  };
  std::vector<Row> rows(kLanes);  // The echelon form, by each row's first cycle.
  const auto reduce = [&](Row& row) {
    std::uint32_t first = row.cycles.first();
    for (; first < kLanes && rows[first].groups.any(); first = row.cycles.first()) {
      toggle(row.cycles, rows[first].cycles);
      row.groups ^= rows[first].groups;
    }
    return first;
  };
  std::vector<const EntryGroup*> independent;
  for (const EntryGroup& group : groups) {
    if (independent.size() == cycles) break;
    Row row{group.cycles};
    const std::uint32_t first = reduce(row);
    if (first == kLanes) continue;
    row.groups.set(independent.size());
    independent.push_back(&group);
    rows[first] = row;
  }
  Row solution{parity};
  reduce(solution);
  for (std::size_t n = 0; n < independent.size(); ++n) {
    const EntryGroup& group = *independent[n];
    if (solution.groups[n]) invert_entries(group.checker->side_function, group.entry, group.inputs);
  }
}

}  // namespace

void balance_parity(const PartialConfiguration& partial, const GoodValues& good,
                    std::span<Checker> checkers, Random& random) {
  const RoutingGraph& graph = partial.graph();
  const Rail checked = good.checked_cycles();
  const auto high_cycles = [&](WireId pin) {
    // A register without its clock would make every fault upstream of it slow to simulate.
    const bool is_ignored = partial.use_of(pin) == PinUse::None || partial.lacks_clock(pin);
    return is_ignored ? std::nullopt : good.high_cycles(pin);
  };

  Rail parity = Rail::all(false);
  const std::uint32_t width = graph.roles().logic.table_inputs();
  const std::uint32_t entries = graph.roles().logic.table_entries();
  std::vector<std::vector<EntryGroup>> by_missing_inputs(width + 1);
  std::vector<Checker*> order;
  order.reserve(checkers.size());
  for (Checker& checker : checkers) order.push_back(&checker);
  random.shuffle(order);
  for (Checker* checker : order) {
    std::uint32_t inputs = 0;
    std::vector<Rail> values(width);
    for (std::uint32_t n = 0; n < width; ++n) {
      const auto [site, role] = checker->table;
      const std::optional<Rail> value = high_cycles(graph.wire_at(site, role->inputs[n]));
      if (!value) continue;
      inputs |= 1U << n;
      values[n] = *value;
    }
    checker->side_function = random_function(entries, inputs, random);
    for (std::uint32_t entry = 0; entry < entries; ++entry) {
      if ((entry & ~inputs) != 0) continue;
      EntryGroup group{checker, entry, inputs, checked};
      for (std::uint32_t n = 0; n < width; ++n)
        group.cycles = group.cycles & ((entry >> n & 1) != 0 ? values[n] : ~values[n]);
      if (checker->side_function[entry]) toggle(parity, group.cycles);
      by_missing_inputs[width - std::popcount(inputs)].push_back(group);
    }
  }
  // A function of many inputs is the least likely to lose one when its entries change.
  std::vector<EntryGroup> groups;
  for (const std::vector<EntryGroup>& some : by_missing_inputs)
    groups.insert(groups.end(), some.begin(), some.end());
  cancel(parity, groups, checked.count());
}

}  // namespace fabfault::complete
