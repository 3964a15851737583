// Boolean functions as clauses. Constants fold, and a function that is built twice is shared.
#pragma once

#include <map>

#include "support/sat.h"

namespace fabfault::prover {

class Formula {
 public:
  using Literal = Sat::Literal;
  using Literals = Sat::Literals;
  static constexpr Literal kTrue = 1;
  static constexpr Literal kFalse = -kTrue;

  Formula() { sat_.any({sat_.variable()}); }

  Sat& sat() { return sat_; }
  [[nodiscard]] std::size_t gates() const { return conjunctions_.size() + differences_.size(); }

  Literal all(Literals inputs);
  Literal any(Literals inputs);
  Literal differ(Literal a, Literal b);

 private:
  Sat sat_;
  std::map<Literals, Literal> conjunctions_;
  std::map<std::pair<Literal, Literal>, Literal> differences_;
};

}  // namespace fabfault::prover
