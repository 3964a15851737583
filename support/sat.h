// A thin front for the CaDiCaL SAT solver, with the usual cardinality constraints.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace CaDiCaL {
class Solver;
}

namespace fabfault {

class Sat {
 public:
  using Literal = int;  // Negated by its sign.
  using Literals = std::vector<Literal>;

  Sat();
  ~Sat();

  Literal variable() { return ++variables_; }

  void any(const Literals& literals);
  void implies(Literal condition, Literals any_of);
  void never_both(Literal a, Literal b) { any({-a, -b}); }
  void at_most_one(const Literals& literals);
  void exactly_one(const Literals& literals);
  void at_most(std::size_t limit, const Literals& literals);
  // A literal that is true exactly when one of these is.
  Literal either(const Literals& literals);
  // A literal that equals one of the last two, as `select` says.
  Literal choose(Literal select, Literal if_false, Literal if_true);
  // A literal that can be true only if all of these are.
  Literal witness(const Literals& literals);

  // False if there is no solution, or none was found within that many conflicts. Effort is a
  // count, so the answer does not depend on the machine.
  bool solve(int most_conflicts);
  // True only if it is proved, within that many conflicts, that no solution has these literals.
  bool refutes(const Literals& assumed, int most_conflicts);
  // Whether there is a solution. Empty if `gives_up`, which is asked now and then, said so.
  std::optional<bool> decide(const std::function<bool()>& gives_up);
  [[nodiscard]] bool is_true(Literal literal) const;

 private:
  std::unique_ptr<CaDiCaL::Solver> solver_;
  int variables_ = 0;
};

}  // namespace fabfault
