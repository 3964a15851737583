#include "sim/flat/flat_test.h"

#include <algorithm>

#include "support/strong_components.h"

namespace fabfault::flat {

OutputRole Output::role_in(std::uint32_t cycle) const {
  const bool is_read =
      cycles.empty() || std::any_of(cycles.begin(), cycles.end(), [&](CycleRange range) {
        return range.first <= cycle && cycle <= range.last;
      });
  return is_read ? role : OutputRole::Ignored;
}

netlist::OpList injected_ops(const FlatTest& test, const Injection& injection) {
  netlist::OpList ops = test.ops;
  for (Signal signal = injection.ops.first(); signal < injection.ops.end(); ++signal) {
    ops.add(injection.ops[signal]);
  }
  for (const auto [pin, value] : injection.pins) ops[pin].in[0] = value;
  return ops;
}

std::vector<bool> find_loops(const netlist::OpList& ops) {
  return strong_components(
             ops.size(), [&](Signal signal) { return ops[signal].combinational_operands(); },
             [](Operand operand) { return operand.signal(); })
      .on_cycle;
}

bool has_loop(const netlist::OpList& ops) {
  const std::vector<bool> on_cycle = find_loops(ops);
  return std::find(on_cycle.begin(), on_cycle.end(), true) != on_cycle.end();
}

void note_output(OutputRole role, Logic good, Logic seen, std::uint32_t cycle, Outcome& outcome) {
  if (good == Logic::X || seen == good) return;
  if (can_be_raised(role, good) && seen != Logic::X && outcome.alarm_in == 0)
    outcome.alarm_in = cycle;
  if (role != OutputRole::Observed || outcome.detected_in != 0) return;
  outcome.unknown = seen == Logic::X;
  if (!outcome.unknown) outcome.detected_in = cycle;
}

}  // namespace fabfault::flat
