#include "claims/prover/formula.h"

#include <algorithm>
#include <cstdlib>

namespace fabfault::prover {

Formula::Literal Formula::all(Literals inputs) {
  std::erase(inputs, kTrue);
  std::sort(inputs.begin(), inputs.end());
  inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
  for (const Literal input : inputs) {
    if (input == kFalse || std::binary_search(inputs.begin(), inputs.end(), -input)) return kFalse;
  }
  if (inputs.size() <= 1) return inputs.empty() ? kTrue : inputs[0];
  Literal& result = conjunctions_[inputs];
  if (result != 0) return result;
  for (Literal& input : inputs) input = -input;
  return result = -sat_.either(inputs);
}

Formula::Literal Formula::any(Literals inputs) {
  for (Literal& input : inputs) input = -input;
  return -all(std::move(inputs));
}

Formula::Literal Formula::differ(Literal a, Literal b) {
  const int sign = (a < 0) == (b < 0) ? 1 : -1;
  const Literal low = std::min(std::abs(a), std::abs(b));
  const Literal high = std::max(std::abs(a), std::abs(b));
  if (low == high) return sign * kFalse;
  if (low == kTrue) return sign * -high;
  Literal& result = differences_[{low, high}];
  if (result == 0) result = sat_.choose(low, high, -high);
  return sign * result;
}

}  // namespace fabfault::prover
