#include "sim/systemc/design/design_cells.h"

#include <utility>

#include "sim/systemc/bench_cells.h"

namespace fabfault::systemc {
namespace {

// An AND if 0 is dominant, and an OR if 1 is.
Logic dominated(Logic dominant, Logic a, Logic b) {
  return a == dominant || b == dominant ? dominant : either(a, b);
}

}  // namespace

PrimitiveGate::PrimitiveGate(const sc_core::sc_module_name& name, const Driver& driver)
    : Cell(name, driver.pin_count, 1), kind_(driver.kind) {
  for (std::size_t input = 0; input < driver.pin_count; ++input) add_path(input, 0);
}

void PrimitiveGate::evaluate() {
  output(0).write(function());
}

Logic PrimitiveGate::function() const {
  switch (kind_) {
    case DriverKind::And:
      return decided_by(Logic::Zero);
    case DriverKind::Nand:
      return invert(decided_by(Logic::Zero));
    case DriverKind::Or:
      return decided_by(Logic::One);
    case DriverKind::Nor:
      return invert(decided_by(Logic::One));
    case DriverKind::Xor:
      return parity();
    case DriverKind::Xnor:
      return invert(parity());
    case DriverKind::Buffer:
      return pin(0);
    case DriverKind::Not:
      return invert(pin(0));
    case DriverKind::Mux:
      return choose(pin(0), pin(1), pin(2));
    default:
      return Logic::X;
  }
}

Logic PrimitiveGate::decided_by(Logic dominant) const {
  Logic result = invert(dominant);
  for (std::size_t input = 0; input < inputs().size(); ++input) {
    result = dominated(dominant, result, pin(input));
  }
  return result;
}

Logic PrimitiveGate::parity() const {
  Logic result = Logic::Zero;
  for (std::size_t input = 0; input < inputs().size(); ++input) {
    result = choose(pin(input), result, invert(result));
  }
  return result;
}

WideCover::WideCover(const sc_core::sc_module_name& name, const Cover& cover, std::size_t pins)
    : Cell(name, pins, 1), cover_(cover) {
  for (std::size_t input = 0; input < pins; ++input) add_path(input, 0);
}

void WideCover::evaluate() {
  Logic any = Logic::Zero;
  for (const std::string& cube : cover_.cubes) {
    Logic all = Logic::One;
    for (std::size_t input = 0; input < cube.size(); ++input) {
      if (cube[input] == '-') continue;
      all = dominated(Logic::Zero, all, cube[input] == '1' ? pin(input) : invert(pin(input)));
    }
    any = dominated(Logic::One, any, all);
  }
  output(0).write(cover_.value_on_match ? any : invert(any));
}

TriStateBus::TriStateBus(const sc_core::sc_module_name& name, const Driver& driver)
    : Cell(name, driver.pin_count, 1), pull_(static_cast<Logic>(driver.detail)) {
  for (std::size_t input = 0; input < driver.pin_count; ++input) add_path(input, 0);
}

void TriStateBus::evaluate() {
  std::optional<Logic> agreed;
  bool may_float = true;
  for (std::size_t input = 0; input < inputs().size(); input += 2) {
    if (pin(input) != Logic::Zero) agreed = either(agreed.value_or(pin(input + 1)), pin(input + 1));
    may_float = may_float && pin(input) != Logic::One;
  }
  output(0).write(either(agreed.value_or(pull_), may_float ? pull_ : agreed.value_or(pull_)));
}

DesignFlipFlop::DesignFlipFlop(const sc_core::sc_module_name& name, const fabfault::Register& kind,
                               std::size_t pins, Logic start, RegisterBank& registers)
    : Cell(name, kind.has_clock_pin ? pins : pins + 1, 1),
      kind_(kind),
      state_(registers, *this, start) {
  if (kind.takes_new_data) last_clock_.emplace(registers, *this, Logic::One);
}

void DesignFlipFlop::evaluate() {
  const std::size_t clock = inputs().size() - 1;
  Register::Pins pins = {.clock = kind_.falling_edge ? invert(pin(clock)) : pin(clock),
                         .data = pin(0),
                         .reset = asserted(kind_.reset, 1),
                         .set = asserted(kind_.set, kind_.set_pin())};
  if (last_clock_) {
    last_clock_->present(Register::latch_pins(Logic::One, pins.clock));
    pins.clock = rising_edge(last_clock_->value(), pins.clock);
  }
  if (kind_.is_latch || last_clock_) {
    const Register::Pins open = Register::latch_pins(pins.clock, pins.data);
    pins = {.clock = Logic::Zero,
            .reset = dominated(Logic::One, pins.reset, both(open.reset, invert(pins.set))),
            .set = dominated(Logic::One, pins.set, open.set)};
  }
  state_.present(pins);
  output(0).write(state_.value());
}

Logic DesignFlipFlop::asserted(Control control, std::size_t input) const {
  if (control == Control::Absent) return Logic::Zero;
  return control == Control::ActiveHigh ? pin(input) : invert(pin(input));
}

Cell& add_logic_cell(Board& board, const Design& design, NetId net, Logic start) {
  const Driver& driver = design[net];
  if (driver.kind == DriverKind::Register) {
    return board.add<DesignFlipFlop>("register", design.register_of(net), driver.pin_count, start,
                                     board.registers());
  }
  if (driver.kind == DriverKind::Bus) return board.add<TriStateBus>("bus", driver);
  if (driver.kind != DriverKind::Cover) return board.add<PrimitiveGate>("gate", driver);
  if (driver.pin_count > Cover::kMostTableInputs)
    return board.add<WideCover>("cover", design.cover_of(net), driver.pin_count);
  return board.add<CoverGate>("cover", design.cover_of(net), driver.pin_count);
}

void Bridges::join(std::vector<Group> groups) {
  groups_ = std::move(groups);
  std::size_t arrivals = 0;
  for (const Group& group : groups_) arrivals += group.arriving.size();
  reshape(arrivals, groups_.size());
  std::size_t input = 0;
  for (std::size_t i = 0; i < groups_.size(); ++i) {
    for (Signal* signal : groups_[i].arriving) {
      add_path(input, i);
      connect(input++, *signal);
    }
  }
}

void Bridges::evaluate() {
  std::size_t input = 0;
  for (std::size_t i = 0; i < groups_.size(); ++i) {
    Logic result = invert(groups_[i].dominant);
    for (std::size_t n = 0; n < groups_[i].arriving.size(); ++n) {
      result = dominated(groups_[i].dominant, result, pin(input++));
    }
    output(i).write(result);
  }
}

}  // namespace fabfault::systemc
