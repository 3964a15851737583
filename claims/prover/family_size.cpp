#include "claims/prover/family_size.h"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <map>
#include <numeric>
#include <stdexcept>

namespace fabfault::prover {
namespace {

using Number = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                             boost::multiprecision::et_off>;
using BySize = std::vector<Number>;

constexpr std::size_t kMostSteps = 20'000'000;

// Adds `ways` times the sets of `from`, each with `more` further faults.
void add_grown(BySize& to, const BySize& from, std::size_t more, std::size_t ways) {
  to.resize(from.size());
  for (std::size_t size = from.size(); size-- > more;) to[size] += from[size - more] * ways;
}

// Takes the bridges in turn. A state has the nets that are in an AND group (true) or an OR group,
// and that later bridges still touch.
std::optional<BySize> count_bridge_sets(std::vector<NetBridge> bridges, const BySize& none) {
  std::sort(bridges.begin(), bridges.end(), [](NetBridge a, NetBridge b) {
    return std::pair(a.first, a.second) < std::pair(b.first, b.second);
  });
  std::array<std::map<NetId, std::size_t>, 2> last_use;  // By is_wired_and.
  for (std::size_t n = 0; n < bridges.size(); ++n) {
    for (const NetId net : {bridges[n].first, bridges[n].second})
      last_use[bridges[n].is_wired_and ? 1 : 0][net] = n;
  }
  using State = std::map<NetId, bool>;
  std::map<State, BySize> states = {{{}, none}};
  std::size_t steps = 0;
  for (std::size_t n = 0; n < bridges.size(); ++n) {
    std::map<State, BySize> next;
    const auto add = [&](State state, const BySize& counts, std::size_t more) {
      steps += state.size() + counts.size();
      std::erase_if(state, [&](const auto& entry) {
        return last_use[entry.second ? 0 : 1][entry.first] <= n;
      });
      if (std::any_of(counts.begin(), counts.end() - static_cast<std::ptrdiff_t>(more),
                      [](const Number& count) { return count != 0; }))
        add_grown(next[state], counts, more, 1);
    };
    for (const auto& [state, counts] : states) {
      add(state, counts, 0);
      State joined = state;
      const bool is_and = bridges[n].is_wired_and;
      if (joined.emplace(bridges[n].first, is_and).first->second == is_and &&
          joined.emplace(bridges[n].second, is_and).first->second == is_and)
        add(joined, counts, 1);
      if (steps > kMostSteps) return std::nullopt;
    }
    states = std::move(next);
  }
  return states.at({});
}

}  // namespace

std::optional<std::string> count_sets(FaultSet candidates, std::size_t multiplicity) {
  std::vector<NetBridge> bridges;
  std::map<Fault, std::size_t> choices;  // At each site, of which a set has at most one.
  for (const Fault& fault : candidates) {
    fault.visit_design(
        [&](StuckLine stuck) {
          ++choices[StuckLine{stuck.net, stuck.reader}];
        },
        [&](NetBridge bridge) { bridges.push_back(bridge); },
        [&](RegisterFlip flip) { ++choices[flip]; },
        [](MemoryFault) { throw std::logic_error("a spec's memories are registers"); });
  }
  Number ways_without_limit = 1;
  if (multiplicity >= choices.size() + bridges.size()) {
    for (const auto& [site, ways] : choices) ways_without_limit *= ways + 1;
    choices.clear();
    multiplicity = bridges.size();
  }
  BySize none(std::min(multiplicity, candidates.size()) + 1);
  none[0] = 1;
  if (none.size() * choices.size() > kMostSteps) return std::nullopt;
  std::optional<BySize> counts = count_bridge_sets(bridges, none);
  if (!counts) return std::nullopt;
  for (const auto& [site, ways] : choices) add_grown(*counts, *counts, 1, ways);
  const Number with_empty = std::accumulate(counts->begin(), counts->end(), Number());
  return (with_empty * ways_without_limit - 1).str();
}

}  // namespace fabfault::prover
