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

// The entries of a table that agree with this one in the given inputs.
std::uint32_t entries_like(std::uint32_t entry, std::uint32_t inputs) {
  std::uint32_t found = 0;
  for (std::uint32_t other = 0; other < kTableEntries; ++other)
    found |= ((other & inputs) == entry ? 1U : 0U) << other;
  return found;
}

// Each of the inputs decides it for at least half of the values of the others.
std::uint32_t random_function(std::uint32_t inputs, Random& random) {
  for (;;) {
    std::uint32_t table = 0;
    for (std::uint32_t entry = 0; entry < kTableEntries; ++entry) {
      if ((entry & ~inputs) == 0 && random.one_in(2)) table |= entries_like(entry, inputs);
    }
    bool is_sensitive = true;
    for (std::uint32_t bit = 1; bit < kTableEntries; bit *= 2) {
      const std::uint32_t changes = (table ^ table >> bit) & entries_like(0, bit);
      if ((inputs & bit) != 0 && std::popcount(changes) < int{kTableEntries} / 4)
        is_sensitive = false;
    }
    if (is_sensitive) return table;
  }
}

// A choice of table entries, and the cycles in which they are read.
struct EntryGroup {
  Checker* checker = nullptr;
  std::uint32_t entries = 0;
  Rail cycles;
};

// Pulls levers until `parity` is 0. Pulling all that are set would do, so there is a solution.
void cancel(Rail parity, std::span<const EntryGroup> groups, std::size_t cycles) {
  struct Row {
    Rail cycles = Rail::all(false);
    std::bitset<kLanes> groups;  // Of `independent`.
  };
  std::vector<Row> rows(kLanes);  // By their first cycle.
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
    if (solution.groups[n]) independent[n]->checker->side_function ^= independent[n]->entries;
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
  std::array<std::vector<EntryGroup>, kTableInputs + 1> by_missing_inputs;
  std::vector<Checker*> order;
  order.reserve(checkers.size());
  for (Checker& checker : checkers) order.push_back(&checker);
  random.shuffle(order);
  for (Checker* checker : order) {
    std::uint32_t inputs = 0;
    std::array<Rail, kTableInputs> values{};
    for (std::uint32_t n = 0; n < kTableInputs; ++n) {
      const auto [site, role] = checker->table;
      const std::optional<Rail> value = high_cycles(graph.wire_at(site, role->first_input + n));
      if (!value) continue;
      inputs |= 1U << n;
      values[n] = *value;
    }
    checker->side_function = random_function(inputs, random);
    for (std::uint32_t entry = 0; entry < kTableEntries; ++entry) {
      if ((entry & ~inputs) != 0) continue;
      EntryGroup group{checker, entries_like(entry, inputs), checked};
      for (std::uint32_t n = 0; n < kTableInputs; ++n)
        group.cycles = group.cycles & ((entry >> n & 1) != 0 ? values[n] : ~values[n]);
      if ((checker->side_function >> entry & 1) != 0) toggle(parity, group.cycles);
      by_missing_inputs[kTableInputs - std::popcount(inputs)].push_back(group);
    }
  }
  // A function of many inputs is the least likely to lose one when its entries change.
  std::vector<EntryGroup> groups;
  for (const std::vector<EntryGroup>& some : by_missing_inputs)
    groups.insert(groups.end(), some.begin(), some.end());
  cancel(parity, groups, checked.count());
}

}  // namespace fabfault::complete
