#include "claims/prover/prover.h"

#include "claims/prover/enumeration.h"
#include "claims/prover/sat_search.h"
#include "support/error.h"

namespace fabfault::prover {

Escapes find_escapes(const EscapeProblem& problem, Method method, const Deadline& deadline) {
  // Beyond the single faults, that many sets take about as long as setting up a formula.
  constexpr std::uint64_t kSetsBeforeSat = 20'000;
  Escapes escapes;
  if (method == Method::Auto)
    enumerate(problem, problem.candidates.size() + kSetsBeforeSat, deadline, escapes);
  if (method != Method::Enumeration && !escapes.is_settled()) {
    const std::optional<std::string> obstacle = sat_obstacle(problem);
    if (obstacle && method == Method::Sat) throw InputError("SAT cannot be used: " + *obstacle);
    if (!obstacle) search_with_sat(problem, deadline, escapes);
  }
  if (method != Method::Sat) enumerate(problem, UINT64_MAX, deadline, escapes);
  return escapes;
}

}  // namespace fabfault::prover
