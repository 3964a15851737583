#include "sim/packed/compile/gate_builder.h"

#include "support/error.h"

namespace fabfault::packed {

using netlist::OpKind;

Literal GateBuilder::add_slot(bool may_float) {
  floats_.push_back(may_float);
  return literal_of(slots() - 1);
}

Literal GateBuilder::add(Operation operation, Literal a, Literal b, Literal c) {
  bool floats = false;
  for (const Literal operand : {a, b, c}) {
    floats = floats || may_float(operand);
    needs_two_rails_ = needs_two_rails_ || (operand >= kX && slot_of(operand) < kConstantSlots);
  }
  if (operation == Operation::Default) floats = may_float(b);
  const Literal result = add_slot(floats);
  gates_.push_back(make_instruction(operation, slot_of(result), a, b, c));
  return result;
}

Literal GateBuilder::mux(Literal select, Literal low, Literal high) {
  if (select <= kTrue) return select == kFalse ? low : high;
  if (may_float(select) || may_float(low) || may_float(high) || (low > kTrue && high > kTrue))
    return add(Operation::Mux, select, low, high);
  if (low <= kTrue) return add(Operation::And, select, high ^ low) ^ low;
  return add(Operation::And, select ^ 1, low ^ high) ^ high;
}

// An OR is an AND that inverts its operands and its result.
Literal GateBuilder::combine(Operation operation, std::span<const Literal> in, bool inverts) {
  if (in.size() == 1) return in[0];
  operands_.clear();
  for (const Literal operand : in) operands_.push_back(invert_if(operand, inverts));
  std::size_t next = 0;
  for (; operands_.size() - next > 3; next += 3)
    operands_.push_back(add(operation, operands_[next], operands_[next + 1], operands_[next + 2]));
  operands_.resize(next + 3, operation == Operation::And ? kTrue : kFalse);
  return invert_if(add(operation, operands_[next], operands_[next + 1], operands_[next + 2]),
                   inverts);
}

Literal GateBuilder::or_else(Literal value, Literal otherwise) {
  if (slot_of(value) == slot_of(kZ)) return otherwise;
  if (!may_float(value) || slot_of(otherwise) == slot_of(kZ)) return value;
  return add(Operation::Default, value, otherwise);
}

// A mux whose select is X gives every level that either input can have.
Literal GateBuilder::merge(Literal a, Literal b) {
  if (slot_of(a) == slot_of(kZ) || a == b) return b;
  if (slot_of(b) == slot_of(kZ)) return a;
  const Literal both = add(Operation::Mux, kX, a, b);
  floats_.back() = may_float(a) && may_float(b);
  return both;
}

Literal GateBuilder::logic(OpKind kind, std::span<const Literal> in) {
  Literal result = in[0];
  switch (kind) {
    case OpKind::Pin:
      return or_else(in[0], in[1]);
    case OpKind::And:
    case OpKind::Or:
      return combine(Operation::And, in, kind == OpKind::Or);
    case OpKind::Xor:
      return combine(Operation::Xor, in, false);
    case OpKind::Mux:
      return mux(in[0], in[1], in[2]);
    case OpKind::Offer:
      return mux(in[0], kZ, in[1]);
    case OpKind::Merge:
      for (const Literal operand : in.subspan(1)) result = merge(result, operand);
      return result;
    case OpKind::PulledBus:
      return merge(in[0], mux(in[1], kTrue, kZ));
    case OpKind::FloatingBus:
      // A bus on which a buffer offers something is X if it may be that none is enabled.
      return merge(in[0], mux(in[1], mux(in[0], kX, kX), kZ));
    case OpKind::WiredAnd:
    case OpKind::WiredOr:
      // Where one wire is undriven, the other stands in for it.
      for (const Literal operand : in.subspan(1)) {
        const std::array pair = {or_else(result, operand), or_else(operand, result)};
        result =
            pair[0] == pair[1] ? pair[0] : combine(Operation::And, pair, kind == OpKind::WiredOr);
      }
      return result;
    case OpKind::Source:
    case OpKind::Register:
      break;
  }
  throw InternalError("a source or a register is compiled as logic");
}

Literal GateBuilder::controlled(std::span<const Literal> controls, Literal otherwise) {
  if (controls.size() > 2) otherwise = mux(controls[2], otherwise, kTrue);
  return mux(controls[0], otherwise, controls[1]);
}

}  // namespace fabfault::packed
