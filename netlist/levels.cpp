#include "netlist/levels.h"

namespace fabfault::netlist {
namespace {

// What is undriven adds nothing.
Levels dominated_by(Levels dominant, Levels a, Levels b) {
  return a == dominant || b == dominant ? dominant : a | b;
}

Levels join(OpKind kind, Levels a, Levels b) {
  if (kind == OpKind::Xor) return choose(b, a, invert_if(a, true));
  if (kind == OpKind::Merge) return a | b;
  return dominated_by(kind == OpKind::And || kind == OpKind::WiredAnd ? Levels::Zero : Levels::One,
                      a, b);
}

}  // namespace

Levels evaluate(const Op& op, const OperandLevels& in) {
  switch (op.kind) {
    case OpKind::Pin:
      return in[0] == Levels::Undriven ? in[1] : in[0];
    case OpKind::Mux:
      return choose(in[0], in[1], in[2]);
    case OpKind::Offer:
      return choose(in[0], Levels::Undriven, in[1]);
    case OpKind::PulledBus:
      return in[0] | choose(in[1], Levels::One, Levels::Undriven);
    case OpKind::FloatingBus:
      return in[0] != Levels::Undriven && can_be(in[1], false) ? Levels::Both : in[0];
    default:
      break;
  }
  Levels result = in[0];
  for (std::size_t n = 1; n < op.count; ++n) result = join(op.kind, result, in[n]);
  return result;
}

}  // namespace fabfault::netlist
