#include "sim/lower/lowered_design.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "faults/design_faults.h"
#include "netlist/design/cover.h"
#include "netlist/design/two_way.h"
#include "netlist/truth_table.h"
#include "sim/test.h"

namespace fabfault {
namespace {

using netlist::kOne;
using netlist::kZero;
using netlist::Op;
using netlist::Operand;
using netlist::OpKind;
using netlist::OpList;
using netlist::Signal;

Operand add_gate(OpKind kind, std::span<const Operand> operands, OpList& ops) {
  if (operands.empty()) return kind == OpKind::And ? kOne : kZero;
  if (operands.size() == 1) return operands[0];
  if (operands.size() <= Op::kMostOperands) return ops.add({kind, operands});
  return ops.combine(kind, {operands.begin(), operands.end()});
}

Operand lower_cover(const Cover& cover, std::span<const Operand> pins, OpList& ops) {
  if (!is_sum_of_products(cover)) {
    return netlist::lower_table(ops, table_of_cubes(cover.cubes, cover.value_on_match, pins.size()),
                                [&](std::size_t n) { return pins[n]; });
  }
  std::vector<Operand> products;
  for (const std::string& cube : cover.cubes) {
    std::vector<Operand> literals;
    for (std::size_t n = 0; n < pins.size(); ++n) {
      if (cube[n] != '-') literals.push_back(pins[n].invert_if(cube[n] == '0'));
    }
    products.push_back(add_gate(OpKind::And, literals, ops));
  }
  return add_gate(OpKind::Or, products, ops).invert_if(!cover.value_on_match);
}

Operand lower_bus(std::span<const Operand> pins, Logic pull, OpList& ops) {
  const auto is_driven_to = [&](bool level) {
    std::vector<Operand> terms;
    for (std::size_t n = 0; n < pins.size(); n += 2)
      terms.emplace_back(ops.add({OpKind::And, {pins[n], pins[n + 1].invert_if(!level)}}));
    return add_gate(OpKind::Or, terms, ops);
  };
  const Operand low = is_driven_to(false);
  const Operand high = is_driven_to(true);
  const Signal unless_high = ops.add({OpKind::Mux, {low, netlist::constant(pull), kZero}});
  const Signal if_high = ops.add({OpKind::Mux, {low, kOne, netlist::kUnknown}});
  return ops.add({OpKind::Mux, {high, unless_high, if_high}});
}

// A latch is never clocked. While it is open, its data sets or resets it.
Op as_latch(Op op, OpList& ops) {
  const Operand open = op.in[netlist::Clock];
  const Operand data = op.in[netlist::Data];
  const auto add_cause = [&](Operand& control, Operand cause) {
    control = control == kZero ? cause : ops.add({OpKind::Or, {control, cause}});
  };
  add_cause(op.in[netlist::SetReset], ops.add({OpKind::And, {open, !data, !op.in[netlist::Set]}}));
  add_cause(op.in[netlist::Set], ops.add({OpKind::And, {open, data}}));
  op.in[netlist::Clock] = kZero;
  return op;
}

// It is high for the round in which the clock rises, so a latch on it takes that round's data.
Operand add_rising_pulse(Operand clock, OpList& ops) {
  Op follower(OpKind::Register, {kZero, kZero, kOne, !clock, kZero, clock});
  follower.start = Logic::One;
  const Operand before = ops.add(follower);
  return ops.add({OpKind::And, {clock, !before}});
}

// A clock with a column takes its new level as the tester's clock rises. So a flip-flop on it is
// one on the tester's clock with an enable, and stays within reach of the cycle-based kernels.
struct ColumnClock {
  ColumnClock(Operand column, Logic start, OpList& ops) {
    Op held(OpKind::Register, {netlist::kClock, column, kOne, kZero, kZero, kZero});
    held.start = start;
    const Operand before = ops.add(held);
    level = ops.add({OpKind::Mux, {netlist::kClock, before, column}});
    rises = ops.add({OpKind::And, {!before, column}});
    falls = ops.add({OpKind::And, {before, !column}});
  }

  Signal level = 0;
  Signal rises = 0;
  Signal falls = 0;
};

}  // namespace

Op register_op(const Register& kind, Logic start, std::span<const Operand> pins) {
  const auto control = [&](Control polarity, std::size_t n) {
    return polarity == Control::Absent ? kZero : pins[n].invert_if(polarity == Control::ActiveLow);
  };
  const Operand clock = kind.has_clock_pin ? pins.back() : netlist::kClock;
  Op op(OpKind::Register, {clock.invert_if(kind.falling_edge), pins[0], kOne,
                           control(kind.reset, 1), kZero, control(kind.set, kind.set_pin())});
  op.start = start;
  return op;
}

Operand lower_driver(const Design& design, NetId net, std::span<const Operand> pins, Logic start,
                     OpList& ops) {
  const Driver& source = design[net];
  switch (source.kind) {
    case DriverKind::Input:
      return netlist::kFirstInput + source.detail;
    case DriverKind::Clock:
      return netlist::kClock;
    case DriverKind::Register: {
      const Register& kind = design.register_of(net);
      Op op = register_op(kind, start, pins);
      if (kind.takes_new_data) op.in[netlist::Clock] = add_rising_pulse(op.in[netlist::Clock], ops);
      return ops.add(kind.is_latch || kind.takes_new_data ? as_latch(op, ops) : op);
    }
    case DriverKind::And:
    case DriverKind::Buffer:
      return add_gate(OpKind::And, pins, ops);
    case DriverKind::Nand:
    case DriverKind::Not:
      return !add_gate(OpKind::And, pins, ops);
    case DriverKind::Or:
    case DriverKind::Nor:
      return add_gate(OpKind::Or, pins, ops).invert_if(source.kind == DriverKind::Nor);
    case DriverKind::Xor:
    case DriverKind::Xnor:
      return add_gate(OpKind::Xor, pins, ops).invert_if(source.kind == DriverKind::Xnor);
    case DriverKind::Mux:
      return ops.add({OpKind::Mux, pins});
    case DriverKind::Cover:
      return lower_cover(design.cover_of(net), pins, ops);
    case DriverKind::Bus:
      return lower_bus(pins, static_cast<Logic>(source.detail), ops);
    case DriverKind::Unknown:
    case DriverKind::Memory:  // add_memories() gives it its value.
      break;
  }
  return netlist::kUnknown;
}

LoweredDesign::LoweredDesign(const DesignTest& its_test, Use use)
    : LoweredTest(&its_test), test(its_test), gates_(its_test.design) {
  const Design& design = test.design;
  stimulus = {design.inputs.size(), test.vectors.cycles, test.vectors.cycles, test.vectors.values};
  ops.reserve(netlist::kFirstInput + 3 * design.drivers.size() + design.reads.size());
  while (ops.end() < netlist::kFirstInput + design.inputs.size()) ops.add({});
  source_count = ops.end();

  std::vector<std::uint32_t> readers(design.drivers.size());
  for (const NetId net : design.reads) ++readers[net.index()];
  for (std::size_t left = readers.size(); left > 0; --left) add_pin(kZero);
  for (const NetId net : design.reads) {
    const bool is_branch = use == Use::Proof || readers[net.index()] > 1;
    read_.push_back(is_branch ? add_pin(stem(net)) : stem(net));
  }
  add_drivers(use);
  for (std::size_t n = 0; n < design.outputs.size(); ++n)
    outputs.push_back(test.port(n, read_[design.outputs[n].index()]));
  use == Use::Proof ? expose_clocks_and_buses() : guard_two_way_outputs();
  add_memories(use);
}

void LoweredDesign::add_drivers(Use use) {
  const Design& design = test.design;
  std::map<NetId, ColumnClock> clocks;
  for (const std::size_t column : design.clock_columns()) {
    clocks.try_emplace(design.inputs[column], static_cast<Signal>(netlist::kFirstInput + column),
                       test.vectors.row(1)[column], ops);
  }
  std::vector<Operand> operands;
  for (const NetId net : design.nets()) {
    const auto first = read_.begin() + design[net].first_pin;
    operands.assign(first, first + design[net].pin_count);
    if (const auto part = gates_.find(net); part && use != Use::Proof) {
      ops[stem(net)].in[0] = ops.add({OpKind::And, {operands[part->enable_pin]}});
      continue;
    }
    const bool is_register = design[net].kind == DriverKind::Register;
    const Signal value =
        clocks.contains(net)
            ? clocks.at(net).level
            : ops.signal_of(lower_driver(design, net, operands,
                                         is_register ? test.start_of(net) : Logic::X, ops));
    ops[stem(net)].in[0] = value;
    if (!is_register || !design.register_of(net).has_clock_pin || design.register_of(net).is_latch)
      continue;
    if (gates_.clocks(net) && use != Use::Proof) {
      ops[value].in[netlist::Clock] = netlist::kClock;
      ops[value].in[netlist::Enable] = operands.back();
    }
    if (const auto clock = clocks.find(design.pins_of(net).back()); clock != clocks.end()) {
      ops[value].in[netlist::Clock] = netlist::kClock;
      ops[value].in[netlist::Enable] =
          design.register_of(net).falling_edge ? clock->second.falls : clock->second.rises;
    }
  }
}

// A tester cannot be sure to see a wrong level on a pad that it drives itself, so that reads X.
void LoweredDesign::guard_two_way_outputs() {
  for (const TwoWayPort& port : two_way_ports(test.design)) {
    Signal& seen = outputs[port.output].signal;
    const Signal differs = ops.add({OpKind::Xor, {seen, stem(test.design.inputs[port.column])}});
    const Signal fights = ops.add({OpKind::And, {differs, stem(port.enable)}});
    seen = ops.add({OpKind::Mux, {fights, seen, netlist::kUnknown}});
  }
}

void LoweredDesign::expose_clocks_and_buses() {
  const Design& design = test.design;
  for (const NetId net : design.nets()) {
    const Driver& gate = design[net];
    const bool is_clocked =
        gate.kind == DriverKind::Register && design.register_of(net).has_clock_pin;
    const std::uint32_t count = gate.kind == DriverKind::Bus ? gate.pin_count : is_clocked ? 1 : 0;
    for (std::uint32_t pin = gate.pin_count - count; pin < gate.pin_count; ++pin)
      outputs.push_back({read_[gate.first_pin + pin], OutputRole::Ignored});
  }
}

Signal LoweredDesign::add_pin(Signal wire) {
  return pins.emplace_back(ops.add({OpKind::Pin, {wire, kZero}}));
}

// The pins are the first signals after the sources, and are listed in that order.
void LoweredDesign::reroute(Signal pin, Signal faulty, netlist::Patch& patch) const {
  const std::uint32_t position = pin - source_count;
  patch.effects.push_back({ops[pin].in[0].signal(), faulty, {position, position + 1}});
}

void LoweredDesign::make_patch(FaultSet faults, netlist::Patch& patch) const {
  patch.clear(*this);
  bool has_bridges = false;
  bool has_memory_faults = false;
  for (const Fault& fault : faults) {
    fault.visit_design(
        [&](StuckLine stuck) { reroute(pin_of(stuck), value_of(stuck) ? kOne : kZero, patch); },
        [&](NetBridge bridge) {
          gates_.refuse_bridge(bridge.first);
          gates_.refuse_bridge(bridge.second);
          has_bridges = true;
        },
        [&](RegisterFlip flip) {
          // The latch of a gate is open between cycles, and so forgets a flip at once.
          if (!gates_.find(flip.net)) patch.flips.push_back({driver(flip.net), flip.cycle});
        },
        [&](MemoryFault) { has_memory_faults = true; });
  }
  if (has_bridges) add_bridges(faults, patch);
  if (has_memory_faults) add_memory_faults(faults, patch);
  for (Signal signal = patch.ops.first(); signal < patch.ops.end(); ++signal)
    patch.order.push_back(signal);
}

// A stuck stem keeps its value, and feeds it to the nets that it is bridged to.
void LoweredDesign::add_bridges(FaultSet faults, netlist::Patch& patch) const {
  const std::vector<netlist::Patch::Effect> stuck = patch.effects;
  const auto stuck_at = [&](NetId net) -> std::optional<Signal> {
    for (const netlist::Patch::Effect& effect : stuck) {
      if (pins[effect.pins.first] == stem(net)) return effect.faulty;
    }
    return std::nullopt;
  };
  for (const BridgedNets& group : bridged_groups(faults)) {
    std::vector<Operand> arriving;
    arriving.reserve(group.nets.size());
    for (const NetId net : group.nets) arriving.emplace_back(stuck_at(net).value_or(driver(net)));
    const Signal joint =
        patch.ops.combine(group.is_wired_and ? OpKind::And : OpKind::Or, arriving).signal();
    for (const NetId net : group.nets) {
      if (!stuck_at(net)) reroute(stem(net), joint, patch);
    }
  }
}

std::vector<Signal> LoweredDesign::readable() const {
  std::vector<Signal> drivers;
  for (const NetId net : test.design.nets()) {
    if (driver(net) >= netlist::kClock) drivers.push_back(driver(net));
  }
  return drivers;
}

SignalNames LoweredDesign::make_names() const {
  const Design& design = test.design;
  SignalNames made{design.name,
                   design.clock.valid() ? design.name_of(design.clock) : std::string(kClockInput)};
  // The column of a clock is its next level, and so is not the net of that name.
  for (const NetId input : design.inputs)
    made.inputs.push_back(design.name_of(input) + (design.is_clock(input) ? ":next" : ""));
  for (const NetId net : design.nets()) {
    const Origin& origin = design.origin_of(net);
    made.labels.push_back(
        {design.name_of(net), stem(net),
         origin.line == 0 ? "" : fmt::format("{}:{}", design.files[origin.file], origin.line)});
  }
  for (const ReaderId output : design.outputs) {
    const NetId net = design.net_of(output);
    made.outputs.push_back(design.name_of(net));
    if (read_[output.index()] != stem(net))
      made.labels.push_back({design.name_of(net) + "@output", read_[output.index()]});
  }
  return made;
}

}  // namespace fabfault
