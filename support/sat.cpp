#include "support/sat.h"

#include <cadical.hpp>

namespace fabfault {
namespace {

constexpr int kSatisfiable = 10;
constexpr int kUnsatisfiable = 20;

class Terminator final : public CaDiCaL::Terminator {
 public:
  explicit Terminator(const std::function<bool()>& gives_up) : gives_up_(gives_up) {}
  bool terminate() override { return gives_up_(); }

 private:
  const std::function<bool()>& gives_up_;
};

}  // namespace

Sat::Sat() : solver_(std::make_unique<CaDiCaL::Solver>()) {
  solver_->set("quiet", 1);
  // Most variables of a covering problem are false, and frequent restarts find its solutions
  // sooner.
  solver_->set("phase", 0);
  solver_->set("stabilize", 0);
  solver_->set("walk", 0);
}

Sat::~Sat() = default;

void Sat::any(const Literals& literals) {
  for (const Literal literal : literals) solver_->add(literal);
  solver_->add(0);
}

void Sat::implies(Literal condition, Literals any_of) {
  any_of.push_back(-condition);
  any(any_of);
}

void Sat::at_most_one(const Literals& literals) {
  for (std::size_t i = 0; i < literals.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) never_both(literals[i], literals[j]);
  }
}

void Sat::exactly_one(const Literals& literals) {
  any(literals);
  at_most_one(literals);
}

// A sequential counter: reached[n] is forced once more than n of the literals so far are true.
void Sat::at_most(std::size_t limit, const Literals& literals) {
  Literals reached;
  for (const Literal literal : literals) {
    Literals next;
    for (std::size_t n = 0; n <= reached.size() && n <= limit; ++n) {
      next.push_back(variable());
      if (n < reached.size()) implies(reached[n], {next[n]});
      implies(literal, n == 0 ? Literals{next[n]} : Literals{-reached[n - 1], next[n]});
    }
    if (next.size() > limit) any({-next[limit]});
    reached = next;
  }
}

Sat::Literal Sat::either(const Literals& literals) {
  const Literal result = variable();
  implies(result, literals);
  for (const Literal literal : literals) implies(literal, {result});
  return result;
}

Sat::Literal Sat::choose(Literal select, Literal if_false, Literal if_true) {
  const Literal result = variable();
  for (const int sign : {1, -1}) {
    any({select, -sign * if_false, sign * result});
    any({-select, -sign * if_true, sign * result});
  }
  return result;
}

Sat::Literal Sat::witness(const Literals& literals) {
  const Literal result = variable();
  for (const Literal literal : literals) implies(result, {literal});
  return result;
}

bool Sat::solve(int most_conflicts) {
  solver_->reserve(variables_);
  solver_->limit("conflicts", most_conflicts);
  return solver_->solve() == kSatisfiable;
}

bool Sat::refutes(const Literals& assumed, int most_conflicts) {
  solver_->reserve(variables_);
  for (const Literal literal : assumed) solver_->assume(literal);
  solver_->limit("conflicts", most_conflicts);
  return solver_->solve() == kUnsatisfiable;
}

std::optional<bool> Sat::decide(const std::function<bool()>& gives_up) {
  if (gives_up()) return std::nullopt;
  Terminator terminator(gives_up);
  solver_->reserve(variables_);
  solver_->connect_terminator(&terminator);
  const int answer = solver_->solve();
  solver_->disconnect_terminator();
  if (answer != kSatisfiable && answer != kUnsatisfiable) return std::nullopt;
  return answer == kSatisfiable;
}

bool Sat::is_true(Literal literal) const {
  return (solver_->val(literal < 0 ? -literal : literal) > 0) == (literal > 0);
}

}  // namespace fabfault
