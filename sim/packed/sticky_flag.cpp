#include "sim/packed/sticky_flag.h"

#include <algorithm>
#include <map>

#include "netlist/levels.h"

namespace fabfault::packed {
namespace {

using netlist::Levels;

// What signals must be if one register holds this value, the inputs have their last ones, and
// nothing else is known.
class Consequences {
 public:
  Consequences(const PreparedTest& prepared, Signal held, Levels value) : prepared_(prepared) {
    known_[held] = value;
  }

  Levels of(netlist::Operand operand) {
    const Signal signal = operand.signal();
    if (!known_.contains(signal)) known_.emplace(signal, work_out(signal));
    return netlist::invert_if(known_.at(signal), operand.inverted() != 0);
  }

  [[nodiscard]] const std::map<Signal, Levels>& met() const { return known_; }

 private:
  Levels work_out(Signal signal) {
    const netlist::Op& op = prepared_.circuit.ops[signal];
    if (signal < netlist::kClock) return netlist::kConstantLevels[signal];
    if (signal == netlist::kClock || op.is_register() || prepared_.analysis.facts[signal].on_loop ||
        depth_ == kDeepest)
      return Levels::Both;
    if (op.kind == netlist::OpKind::Source)
      return netlist::levels_of(
          prepared_.test.vectors.at(prepared_.test.cycles, signal - netlist::kFirstInput));
    ++depth_;
    const netlist::OperandLevels in =
        netlist::operand_levels(op, [&](Signal each) { return of(each); });
    --depth_;
    return netlist::evaluate(op, in);
  }

  static constexpr int kDeepest = 32;

  const PreparedTest& prepared_;
  std::map<Signal, Levels> known_;
  int depth_ = 0;
};

bool is_sticky(const PreparedTest& prepared, Signal held, StickyFlag& flag) {
  const Signal output = prepared.circuit.observed[flag.output];
  const netlist::Op& op = prepared.circuit.ops[held];
  Consequences low(prepared, held, Levels::Zero);
  Consequences high(prepared, held, Levels::One);
  if (low.of(output) != Levels::Zero || high.of(output) != Levels::One ||
      high.of(op.in[netlist::Data]) != Levels::One ||
      high.of(op.in[netlist::SetReset]) != Levels::Zero)
    return false;
  flag.is_relied_on.resize(prepared.circuit.ops.size());
  for (const Consequences* each : {&low, &high}) {
    for (const auto& [signal, levels] : each->met()) {
      if (levels != Levels::Both) flag.is_relied_on[signal] = true;
    }
  }
  return true;
}

}  // namespace

std::optional<StickyFlag> StickyFlag::find(PreparedTest& prepared) {
  const Test& test = prepared.test;
  const std::vector<CycleRange> last = {{test.cycles, test.cycles}};
  // An input that changes with the cycle's start may still have its old value at a clock edge.
  StickyFlag flag{test.observed.size(), static_cast<std::uint32_t>(test.vectors.rows()) + 1,
                  test.cycles};
  for (std::size_t n = 0; n < test.observed.size(); ++n) {
    if (test.observed[n].cycles != last) return std::nullopt;
    if (test.bench.name_of(test.observed[n].net) == kFailOutput) flag.output = n;
  }
  if (flag.output == test.observed.size()) return std::nullopt;
  Consequences nothing(prepared, netlist::kUnknown, Levels::Both);
  nothing.of(prepared.circuit.observed[flag.output]);
  for (const auto& [signal, levels] : nothing.met()) {
    if (prepared.circuit.ops[signal].is_register() && is_sticky(prepared, signal, flag))
      return prepared.good.final_response()[flag.output] == Logic::Zero ? std::optional(flag)
                                                                        : std::nullopt;
  }
  return std::nullopt;
}

bool StickyFlag::survives(const netlist::Circuit& circuit, const netlist::Patch& patch) const {
  return !patch.changes_a_pin(circuit, [&](Signal pin) { return is_relied_on[pin]; });
}

bool StickyFlag::is_raised(const Word* value, std::uint32_t first_cycle,
                           std::uint32_t lanes) const {
  if (value == nullptr) return false;
  const Rail early = Rail::below(std::min(kLanes, holds_from - std::min(holds_from, first_cycle)));
  return (value->can_be[1] & ~value->can_be[0] & ~early).first() < lanes;
}

}  // namespace fabfault::packed
