#include "sim/packed/compile/structure.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "netlist/importer.h"
#include "netlist/traversal.h"
#include "support/graph/strong_components.h"

namespace fabfault::packed {
namespace {

using netlist::Op;
using netlist::Operand;
using netlist::OpKind;
using netlist::OpList;

using netlist::Clocking;
using Facts = std::vector<Structure::Facts>;

// Whether one prefix scan over sampled values gives what the rounds give.
bool can_be_scanned(Clocking clocking, bool is_looped) {
  return clocking == Clocking::Plain || (clocking == Clocking::Controlled && !is_looped);
}

std::vector<Signal> find_state_machines(const OpList& ops, const netlist::ClockAnalysis& clocks,
                                        const Facts& facts, const StrongComponents& sorted) {
  // Per component: how many registers it holds, counted up to two, and whether it reaches more.
  std::vector<std::uint8_t> registers(ops.size(), 0);
  std::vector<bool> feeds_register(ops.size());
  for (Signal signal = 0; signal < ops.end(); ++signal) {
    std::uint8_t& count = registers[sorted.component[signal]];
    if (ops[signal].is_register() && (clocks[signal].observable || facts[signal].looped) &&
        count < 2)
      ++count;
  }
  for (auto signal = sorted.order.rbegin(); signal != sorted.order.rend(); ++signal) {
    const std::uint32_t own = sorted.component[*signal];
    const bool leads_on = feeds_register[own] || registers[own] > 0;
    for (const Operand operand : ops[*signal].operands()) {
      const std::uint32_t other = sorted.component[operand.signal()];
      if (other != own && leads_on) feeds_register[other] = true;
    }
  }
  std::vector<Signal> found;
  for (const Signal signal : sorted.order) {
    const std::uint32_t own = sorted.component[signal];
    if (facts[signal].looped &&
        (registers[own] > 1 || feeds_register[own] || !facts[signal].after_pin))
      found.push_back(signal);
  }
  return found;
}

std::vector<Signal> find_representatives(const OpList& ops, const Facts& facts,
                                         std::span<const Signal> order) {
  std::vector<Signal> representatives(ops.size());
  std::iota(representatives.begin(), representatives.end(), 0U);
  netlist::KnownOps known;
  for (const Signal signal : order) {
    Op op = ops[signal];
    if (op.kind == OpKind::Source) continue;
    for (std::size_t n = 0; n < op.count; ++n)
      op.in[n] = Operand(representatives[op.in[n].signal()]).invert_if(op.in[n].inverted() != 0);
    representatives[signal] =
        facts[signal].transparent ? op.in[0].signal() : known.try_emplace(op, signal).first->second;
  }
  return representatives;
}

std::vector<Structure::Hubs> find_hubs(const Facts& facts,
                                       const Adjacency<std::uint32_t>& later_components) {
  std::vector<std::uint32_t> sizes(facts.size());
  for (const Structure::Facts& each : facts) ++sizes[each.component];
  std::vector<std::uint32_t> largest(facts.size());
  std::iota(largest.begin(), largest.end(), 0U);
  const auto count = std::min<std::ptrdiff_t>(64, std::ssize(largest));
  std::ranges::partial_sort(largest, largest.begin() + count, std::greater(),
                            [&](std::uint32_t component) { return sizes[component]; });
  std::vector<Structure::Hubs> hubs(facts.size());
  for (std::ptrdiff_t n = 0; n < count; ++n)
    hubs[largest[n]] = {std::uint64_t{1} << n, std::uint64_t{1} << n};
  for (std::size_t component = 0; component < hubs.size(); ++component) {
    for (const std::uint32_t later : later_components[component])
      hubs[later].before |= hubs[component].before;
  }
  for (std::size_t component = hubs.size(); component-- > 0;) {
    for (const std::uint32_t later : later_components[component])
      hubs[component].after |= hubs[later].after;
  }
  return hubs;
}

}  // namespace

Structure::Structure(const netlist::Netlist& netlist, const netlist::ClockAnalysis& clocks)
    : facts(netlist.ops.size()), readers(netlist::find_readers(netlist.ops)), rank(facts.size()) {
  const OpList& ops = netlist.ops;
  const auto operands = [&](Signal signal) { return ops[signal].operands(); };
  const StrongComponents sorted = netlist::sort_signals(ops, operands);
  std::vector<Signal> pins;
  std::vector<Signal> beyond_samples;
  for (Signal signal = 0; signal < ops.end(); ++signal) {
    const Op& op = ops[signal];
    Facts& own = facts[signal];
    own.component = sorted.component[signal];
    own.looped = op.is_register() && sorted.on_cycle[signal];
    own.on_loop = clocks[signal].on_loop;
    if (op.kind == OpKind::Pin) {
      pins.push_back(signal);
      own.transparent = !clocks[signal].on_loop && op.in[0] != netlist::kUndriven &&
                        ops[op.in[0].signal()].kind != OpKind::FloatingBus;
    }
    if (!clocks[signal].observable || !(op.is_register() || clocks[signal].on_loop)) continue;
    const bool is_scanned = op.is_register() && can_be_scanned(clocks.clocking_of(op), own.looped);
    beyond_samples.push_back(is_scanned ? op.in[netlist::Clock].signal() : signal);
  }
  const std::vector<bool> is_after_pin =
      netlist::reached_from(pins, ops.size(), [&](Signal signal) { return readers[signal]; });
  const std::vector<bool> needs_rounds = netlist::cone_of(ops, beyond_samples);
  for (Signal signal = 0; signal < ops.end(); ++signal) {
    facts[signal].after_pin = is_after_pin[signal];
    facts[signal].needs_rounds = needs_rounds[signal];
  }
  later_components = Adjacency<std::uint32_t>(ops.size(), [&](auto&& add) {
    for (Signal signal = 0; signal < ops.end(); ++signal) {
      for (const Signal reader : readers[signal]) {
        if (facts[reader].component != facts[signal].component)
          add(facts[signal].component, facts[reader].component);
      }
    }
  });
  hubs = find_hubs(facts, later_components);
  state_machines = find_state_machines(ops, clocks, facts, sorted);

  by_rank = netlist::sort_signals(ops, [&](Signal signal) {
              return facts[signal].looped ? std::span<const Operand>() : operands(signal);
            }).order;
  for (std::uint32_t i = 0; i < by_rank.size(); ++i) rank[by_rank[i]] = i;
  representatives = find_representatives(ops, facts, by_rank);
  std::ptrdiff_t repeats = 0;
  for (Signal signal = 0; signal < ops.end(); ++signal) {
    if (!facts[signal].transparent) repeats += representatives[signal] != signal ? 1 : -1;
  }
  mostly_repeats = repeats > 0;
  reader_ranks = Adjacency<std::uint32_t>(ops.size(), [&](auto&& add) {
    for (Signal signal = 0; signal < ops.end(); ++signal) {
      for (const Signal reader : readers[signal]) {
        if (clocks[reader].observable) add(signal, rank[reader]);
      }
    }
  });
}

}  // namespace fabfault::packed
