// A value that may be X, as two functions: whether it can be 0, and whether it can be 1. Where no X
// can arise, the two are one literal and its negation, and cost no more than plain logic.
#pragma once

#include <vector>

#include "claims/prover/formula.h"
#include "netlist/logic.h"

namespace fabfault::prover {

struct Rails {
  Formula::Literal zero = Formula::kTrue;
  Formula::Literal one = Formula::kTrue;

  static Rails of(Formula::Literal is_one) { return {-is_one, is_one}; }
  static Rails of(Logic value) {
    return value == Logic::X ? Rails() : of(value == Logic::One ? Formula::kTrue : Formula::kFalse);
  }
  [[nodiscard]] bool is_binary() const { return zero == -one; }
  [[nodiscard]] Rails invert_if(bool condition) const {
    return condition ? Rails{one, zero} : *this;
  }
};

// AND, or with `is_or` its dual.
inline Rails join(Formula& formula, const std::vector<Rails>& inputs, bool is_or) {
  Formula::Literals zeros;
  Formula::Literals ones;
  for (const Rails input : inputs) {
    zeros.push_back(input.invert_if(is_or).zero);
    ones.push_back(input.invert_if(is_or).one);
  }
  return Rails{formula.any(zeros), formula.all(ones)}.invert_if(is_or);
}

inline Rails choose(Formula& formula, Rails select, Rails if_zero, Rails if_one) {
  const auto can_be = [&](Formula::Literal first, Formula::Literal second) {
    if (first == second) return first;
    return formula.any({formula.all({select.zero, first}), formula.all({select.one, second})});
  };
  const Formula::Literal one = can_be(if_zero.one, if_one.one);
  if (select.is_binary() && if_zero.is_binary() && if_one.is_binary()) return Rails::of(one);
  return {can_be(if_zero.zero, if_one.zero), one};
}

inline Rails differ(Formula& formula, Rails a, Rails b) {
  if (a.is_binary() && b.is_binary()) return Rails::of(formula.differ(a.one, b.one));
  return choose(formula, a, b, b.invert_if(true));
}

}  // namespace fabfault::prover
