#include "sim/packed/parallel_fault/blocked_paths.h"

#include <algorithm>

#include "support/graph/agenda.h"

namespace fabfault::packed {

BlockedPaths::BlockedPaths(const Graph& graph, const Reach& reach, SampledRun& good)
    : graph_(graph), reach_(reach), is_ever_one_(2 * graph.nodes.size()) {
  for (std::size_t index = 0; index < good.windows(); ++index) {
    const Values& values = good.window(index);
    for (Literal literal = 0; literal < is_ever_one_.size(); ++literal) {
      for (std::uint32_t first = 0; first < good.cycles_in(index) && is_ever_one_[literal] == 0;
           first += 64) {
        is_ever_one_[literal] =
            (values.limb(literal, first / 64)[1] & lanes_below(good.cycles_in(index) - first)) != 0;
      }
    }
  }
  find_open_ways();
}

bool BlockedPaths::is_never_chosen(const Instruction& gate, std::size_t pin) const {
  return gate.operation == Operation::Mux && pin > 0 &&
         is_ever_one_[invert_if(gate.in[0], pin == 1)] == 0;
}

bool BlockedPaths::holds(const Instruction& gate, std::size_t pin) const {
  return gate.operation == Operation::And && is_ever_one_[gate.in[pin]] == 0;
}

void BlockedPaths::find_open_ways() {
  has_open_way_.resize(graph_.nodes.size());
  std::vector<std::uint32_t> waiting;
  const auto meet = [&](std::uint32_t node) {
    if (has_open_way_[node] || !reach_.is_observable(node)) return;
    has_open_way_[node] = true;
    waiting.push_back(node);
  };
  std::ranges::for_each(graph_.outputs, meet);
  while (!waiting.empty()) {
    const Instruction& gate = graph_.nodes[waiting.back()];
    waiting.pop_back();
    for (std::size_t pin = 0; pin < 3; ++pin) {
      if (!is_never_chosen(gate, pin) && !holds(gate, (pin + 1) % 3) && !holds(gate, (pin + 2) % 3))
        meet(slot_of(gate.in[pin]));
    }
  }
}

Rail BlockedPaths::taint_of(const Instruction& gate, std::span<const Rail> taints) const {
  Rail any{};
  Rail all_holders = Rail::all(true);
  for (std::size_t pin = 0; pin < gate.in.size(); ++pin) {
    if (is_never_chosen(gate, pin)) continue;
    const Rail& taint = taints[slot_of(gate.in[pin])];
    any = any | taint;
    if (holds(gate, pin)) all_holders = all_holders & taint;
  }
  return any & all_holders;
}

Rail BlockedPaths::may_escape(std::span<const Seed> seeds) const {
  std::vector<Rail> taints(graph_.nodes.size());
  Agenda due(graph_.nodes.size());
  std::vector<std::uint32_t> next_pass;
  Rail escaped{};
  const auto spread = [&](std::uint32_t node) {
    if (has_open_way_[node]) {
      escaped = escaped | taints[node];
      return;
    }
    for (const std::uint32_t reader : reach_.readers[node]) {
      if (!reach_.is_observable(reader)) continue;
      reader < node ? next_pass.push_back(reader) : due.add(reader);
    }
  };
  for (const auto [node, lane] : seeds) {
    taints[node].set(lane, true);
    spread(node);
  }
  do {
    for (const std::uint32_t node : next_pass) due.add(node);
    next_pass.clear();
    for (std::uint32_t node = 0; due.take_least(node);) {
      const Rail taint = taint_of(graph_.nodes[node], taints);
      if (!(taint & ~taints[node] & ~escaped).any()) continue;
      taints[node] = taints[node] | taint;
      spread(node);
    }
  } while (!next_pass.empty());
  return escaped;
}

}  // namespace fabfault::packed
