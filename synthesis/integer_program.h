// A minimisation over 0/1 variables, solved by the program cbc.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace fabfault {

// A constant plus multiples of variables.
struct Sum {
  Sum(std::int64_t value = 0)
      : constant(value) {}  // Implicit, so that constraints read as formulas.

  Sum& operator+=(const Sum& other);
  friend Sum operator+(Sum a, const Sum& b) { return a += b; }
  friend Sum operator*(std::int64_t factor, Sum sum);
  friend Sum operator-(const Sum& a, const Sum& b) { return a + -1 * b; }

  std::int64_t constant;
  std::map<std::size_t, std::int64_t> factors;  // By variable.
};

class IntegerProgram {
 public:
  enum class Result : std::uint8_t { Optimal, Feasible, Infeasible, OutOfTime };

  Sum add_variable(std::int64_t cost = 0);
  void at_most(const Sum& left, const Sum& right) { add_row(left - right, "<="); }
  void equal(const Sum& left, const Sum& right) { add_row(left - right, "="); }

  // Throws a ResourceError if cbc is missing or fails.
  Result solve(int seconds);
  // In the solution.
  [[nodiscard]] bool is_set(const Sum& sum) const;

 private:
  void add_row(const Sum& sum, std::string_view relation);

  std::vector<std::int64_t> costs_;
  std::string rows_;
  bool is_contradictory_ = false;
  std::vector<bool> solution_;
};

}  // namespace fabfault
