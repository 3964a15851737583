// Walks over the operations of a netlist.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "netlist/op.h"
#include "support/graph/adjacency.h"
#include "support/graph/strong_components.h"

namespace fabfault::netlist {

// By signal: whether it is one of the seeds, or `next` leads to it from one.
template <typename Next>
std::vector<bool> reached_from(std::vector<Signal> seeds, std::size_t signals, Next&& next) {
  std::vector<bool> is_reached(signals);
  while (!seeds.empty()) {
    const Signal signal = seeds.back();
    seeds.pop_back();
    if (is_reached[signal]) continue;
    is_reached[signal] = true;
    for (const Operand other : next(signal)) seeds.push_back(other.signal());
  }
  return is_reached;
}

// By signal: whether it is in the fan-in cone of one of these, through registers too.
inline std::vector<bool> cone_of(const OpList& ops, std::vector<Signal> signals) {
  return reached_from(std::move(signals), ops.size(),
                      [&](Signal signal) { return ops[signal].operands(); });
}

// Sorts the signals so that each follows the operands that `dependencies` gives for it.
template <typename Dependencies>
StrongComponents sort_signals(const OpList& ops, Dependencies&& dependencies) {
  return strong_components(ops.size(), dependencies,
                           [](Operand operand) { return operand.signal(); });
}

// The order within one round, in which registers depend on nothing.
inline StrongComponents sort_combinational(const OpList& ops) {
  return sort_signals(ops, [&](Signal signal) { return ops[signal].combinational_operands(); });
}

inline bool has_loop(const OpList& ops) {
  const std::vector<bool> on_cycle = sort_combinational(ops).on_cycle;
  return std::find(on_cycle.begin(), on_cycle.end(), true) != on_cycle.end();
}

// By signal: the operations that read it, once for each operand.
inline Adjacency<Signal> find_readers(const OpList& ops) {
  return {ops.size(), [&](auto&& add) {
            for (Signal signal = 0; signal < ops.end(); ++signal) {
              for (const Operand operand : ops[signal].operands()) add(operand.signal(), signal);
            }
          }};
}

}  // namespace fabfault::netlist
