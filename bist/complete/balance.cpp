#include "bist/complete/balance.h"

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
struct Lever {
  Checker* checker = nullptr;
  std::uint32_t entries = 0;
  Rail cycles;
};

// Pulls levers until `parity` is 0. Pulling all that are set would do, so there is a solution.
void cancel(Rail parity, std::span<const Lever> levers, std::size_t cycles) {
  struct Row {
    Rail cycles = Rail::all(false);
    std::bitset<kLanes> levers;  // Of `independent`.
  };
  std::vector<Row> rows(kLanes);  // By their first cycle.
  const auto reduce = [&](Row& row) {
    std::uint32_t first = row.cycles.first();
    for (; first < kLanes && rows[first].levers.any(); first = row.cycles.first()) {
      toggle(row.cycles, rows[first].cycles);
      row.levers ^= rows[first].levers;
    }
    return first;
  };
  std::vector<const Lever*> independent;
  for (const Lever& lever : levers) {
    if (independent.size() == cycles) break;
    Row row{lever.cycles};
    const std::uint32_t first = reduce(row);
    if (first == kLanes) continue;
    row.levers.set(independent.size());
    independent.push_back(&lever);
    rows[first] = row;
  }
  Row solution{parity};
  reduce(solution);
  for (std::size_t n = 0; n < independent.size(); ++n) {
    if (solution.levers[n]) independent[n]->checker->side_function ^= independent[n]->entries;
  }
}

}  // namespace

void balance(const Canvas& canvas, const GoodValues& good, std::span<Checker> checkers,
             Random& random) {
  const WireGraph& graph = canvas.graph();
  const Rail checked = good.checked_cycles();
  const auto high_cycles = [&](WireId pin) {
    // A register without its clock would make every fault upstream of it slow to simulate.
    const bool is_ignored = canvas.use_of(pin) == PinUse::None || canvas.lacks_clock(pin);
    return is_ignored ? std::nullopt : good.high_cycles(pin);
  };

  Rail parity = Rail::all(false);
  std::array<std::vector<Lever>, kTableInputs + 1> by_missing_inputs;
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
      Lever lever{checker, entries_like(entry, inputs), checked};
      for (std::uint32_t n = 0; n < kTableInputs; ++n)
        lever.cycles = lever.cycles & ((entry >> n & 1) != 0 ? values[n] : ~values[n]);
      if ((checker->side_function >> entry & 1) != 0) toggle(parity, lever.cycles);
      by_missing_inputs[kTableInputs - std::popcount(inputs)].push_back(lever);
    }
  }
  // A function of many inputs is the least likely to lose one when its entries change.
  std::vector<Lever> levers;
  for (const std::vector<Lever>& group : by_missing_inputs)
    levers.insert(levers.end(), group.begin(), group.end());
  cancel(parity, levers, checked.count());
}

}  // namespace fabfault::complete
