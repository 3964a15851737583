#include "claims/prover/problem.h"

#include <algorithm>

namespace fabfault::prover {

std::vector<std::size_t> WireLimit::touched_by(const Fault& fault) const {
  const auto is_touched = [&](NetId net) { return touches(fault, net); };
  std::vector<std::size_t> touched;
  for (std::size_t n = 0; n < wires.size(); ++n) {
    if (std::any_of(wires[n].begin(), wires[n].end(), is_touched)) touched.push_back(n);
  }
  return touched;
}

}  // namespace fabfault::prover
