#include "sim/packed/sticky_flag.h"

#include <algorithm>
#include <map>

#include "netlist/levels.h"
#include "sim/packed/good/good_run.h"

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
    const netlist::Op& op = prepared_.test.ops[signal];
    if (signal < netlist::kClock) return netlist::kConstantLevels[signal];
    if (signal == netlist::kClock || op.is_register() || prepared_.clocks[signal].on_loop ||
        depth_ == kDeepest)
      return Levels::Both;
    if (op.kind == netlist::OpKind::Source)
      return netlist::levels_of(prepared_.test.stimulus.inputs_in(
          prepared_.test.stimulus.cycles)[signal - netlist::kFirstInput]);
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
  const Signal output = prepared.test.outputs[flag.output].signal;
  const netlist::Op& op = prepared.test.ops[held];
  Consequences low(prepared, held, Levels::Zero);
  Consequences high(prepared, held, Levels::One);
  if (low.of(output) != Levels::Zero || high.of(output) != Levels::One ||
      high.of(op.in[netlist::Data]) != Levels::One ||
      high.of(op.in[netlist::SetReset]) != Levels::Zero)
    return false;
  flag.is_relied_on.resize(prepared.test.ops.size());
  for (const Consequences* each : {&low, &high}) {
    for (const auto& [signal, levels] : each->met()) {
      if (levels != Levels::Both) flag.is_relied_on[signal] = true;
    }
  }
  return true;
}

}  // namespace

std::optional<StickyFlag> StickyFlag::find(const PreparedTest& prepared) {
  const LoweredTest& test = prepared.test;
  const std::vector<CycleRange> last = {{test.stimulus.cycles, test.stimulus.cycles}};
  const auto is_read_last = [&](const netlist::OutputPort& port) { return port.cycles == last; };
  if (!test.fail_output || !std::all_of(test.outputs.begin(), test.outputs.end(), is_read_last))
    return std::nullopt;
  // An input that changes with the cycle's start may still have its old value at a clock edge.
  StickyFlag flag{*test.fail_output, test.stimulus.rows + 1, test.stimulus.cycles};

  Consequences nothing(prepared, netlist::kUnknown, Levels::Both);
  nothing.of(prepared.test.outputs[flag.output].signal);
  for (const auto& [signal, levels] : nothing.met()) {
    if (prepared.test.ops[signal].is_register() && is_sticky(prepared, signal, flag))
      return prepared.good().final_response()[flag.output] == Logic::Zero ? std::optional(flag)
                                                                          : std::nullopt;
  }
  return std::nullopt;
}

bool StickyFlag::survives(const netlist::Netlist& netlist, const netlist::Patch& patch) const {
  return !patch.changes_any(netlist, [&](Signal pin) { return is_relied_on[pin]; });
}

bool StickyFlag::is_raised(const Word* value, std::uint32_t first_cycle,
                           std::uint32_t lanes) const {
  if (value == nullptr) return false;
  const Rail early = Rail::below(std::min(kLanes, holds_from - std::min(holds_from, first_cycle)));
  return (value->can_be[1] & ~value->can_be[0] & ~early).first() < lanes;
}

}  // namespace fabfault::packed
