#include "bist/complete/tester/mux_router.h"

#include <algorithm>
#include <limits>
#include <queue>

namespace fabfault::complete::tester {
namespace {

// A mux that one route takes is lost to the others.
constexpr float kCostOfAMux = 0.25F;
// A mux is looked at again only if a route to it is better by this much.
constexpr float kLeastImprovement = 0.4F;
// The search for a short route goes on for so many muxes after its first find.
constexpr std::size_t kMuxesAfterAFind = 40;

}  // namespace

MuxRouter::MuxRouter(const MuxGraph& graph, const Needs& needs, Random& random)
    : graph_(graph),
      needs_(needs),
      noise_(graph.choices().size()),
      chosen_(graph.size(), kFree),
      visits_(graph.size()) {
  for (float& noise : noise_) noise = static_cast<float>(random.bits() % 256) / 2048;
}

Tap MuxRouter::source_of(Tap tap) const {
  while (chosen_[tap.node] != kFree)
    tap = graph_.choices()[chosen_[tap.node]].from.invert_if(tap.inverted);
  return tap;
}

bool MuxRouter::passes(std::uint32_t step, Node node) const {
  for (; step != kFree; step = steps_[step].parent) {
    if (steps_[step].tap.node == node) return true;
  }
  return false;
}

Route MuxRouter::route_to(const Step& last) const {
  Route route;
  for (const Step* step = &last; step->parent != kFree; step = &steps_[step->parent])
    route.push_back(step->choice);
  std::reverse(route.begin(), route.end());
  return route;
}

// This is a best-first search. With rewards it dives along them, and without it is Dijkstra's.
Route MuxRouter::search(Tap reader, const Goal& goal, Effort effort, bool is_rewarded) {
  steps_ = {{reader}};
  visits_[reader.node] = {++searches_, std::numeric_limits<float>::max()};
  std::priority_queue<std::pair<float, std::uint32_t>> queue;
  queue.emplace(0.F, 0U);
  Step best;
  float best_value = std::numeric_limits<float>::lowest();
  for (; !queue.empty() && effort.muxes > 0; --effort.muxes) {
    const auto [value, number] = queue.top();
    queue.pop();
    const Step here = steps_[number];
    for (std::uint32_t choice = graph_[here.tap.node].first_choice;
         choice < graph_[here.tap.node].end_choice; ++choice) {
      const float reward = is_rewarded ? needs_.reward(choice) : 0;
      const Step next{graph_.choices()[choice].from.invert_if(here.tap.inverted), number, choice,
                      here.length + 1, here.earned + reward};
      const float reached = value + reward - kCostOfAMux + noise_[choice];
      if (is_free(next.tap.node)) {
        Visit& visit = visits_[next.tap.node];
        const bool is_known = visit.search == searches_;
        if (next.length >= effort.length ||
            (is_known &&
             (reached < visit.value + kLeastImprovement || passes(number, next.tap.node))))
          continue;
        visit = {searches_, reached};
        queue.emplace(reached, static_cast<std::uint32_t>(steps_.size()));
        steps_.push_back(next);
      } else if (const std::optional<float> worth = goal(next.tap, next.earned, reward);
                 worth && reached + *worth > best_value) {
        best = next;
        best_value = reached + *worth;
        if (!is_rewarded) effort.muxes = std::min(effort.muxes, kMuxesAfterAFind);
      }
    }
  }
  return route_to(best);
}

Route MuxRouter::find_rewarding(Tap reader, const Goal& goal, Effort effort) {
  return search(reader, goal, effort, true);
}

Route MuxRouter::find_shortest(Tap reader, const Goal& goal) {
  return search(reader, goal, {SIZE_MAX, SIZE_MAX}, false);
}

void MuxRouter::take(const Route& route) {
  for (const std::uint32_t choice : route) chosen_[graph_.choices()[choice].node] = choice;
}

void MuxRouter::give_up(const Route& route) {
  for (const std::uint32_t choice : route) chosen_[graph_.choices()[choice].node] = kFree;
}

}  // namespace fabfault::complete::tester
