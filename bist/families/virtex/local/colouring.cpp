#include "bist/families/virtex/local/colouring.h"

#include <algorithm>
#include <utility>

#include "support/error.h"

namespace fabfault::local {
namespace {

constexpr int kAttemptsPerColour = 12;
constexpr int kMostFailedAttempts = 1000;
constexpr int kMostRecolourings = 1500;

class Colouring {
 public:
  Colouring(const TileGraph& graph, std::uint64_t seed)
      : graph_(graph), random_(seed), uses_(graph.hops.size()), weights_(graph.hops.size(), 1) {}

  std::vector<Colour> colour() && {
    std::size_t widest = 0;
    for (const int pin : graph_.pins) widest = std::max(widest, graph_.nodes[pin].in.size());
    while (colours_.size() < widest) count(colours_.emplace_back(best_colour()), 1);

    // One colour at a time is made anew. A switch that stays untested weighs more each time.
    std::vector<Colour> best = colours_;
    std::size_t fewest_left = SIZE_MAX;
    for (int round = 0; round < kMostRecolourings && fewest_left > 0; ++round) {
      const std::vector<int> left = untested_hops(graph_, colours_);
      if (left.size() < fewest_left) best = colours_;
      fewest_left = std::min(fewest_left, left.size());
      if (left.empty()) break;
      if (random_.one_in(4)) ++weights_[random_.pick(left)];
      Colour& old = colours_[random_.below(colours_.size())];
      count(old, -1);
      Colour fresh = best_colour();
      if (worth_of(fresh) >= worth_of(old)) old = std::move(fresh);
      count(old, 1);
    }
    return best;
  }

 private:
  void count(const Colour& colour, int change) {
    for (const int hop : colour.tested) uses_[hop] += change;
  }

  [[nodiscard]] int worth_of(int hop) const {
    return uses_[hop] == 0 && graph_.is_under_test(hop) ? weights_[hop] : 0;
  }
  [[nodiscard]] int worth_of(const Colour& colour) const {
    int sum = 0;
    for (const int hop : colour.tested) sum += worth_of(hop);
    return sum;
  }

  Colour best_colour() {
    std::vector<int> worth(uses_.size());
    for (int hop = 0; hop < std::ssize(worth); ++hop) worth[hop] = worth_of(hop);
    ColourMaker maker(graph_, worth, random_);
    std::optional<Colour> best;
    for (int attempts = 0; attempts < (best ? kAttemptsPerColour : kMostFailedAttempts);
         ++attempts) {
      std::optional<Colour> made = maker.attempt();
      if (made && (!best || worth_of(*made) > worth_of(*best))) best = std::move(made);
    }
    if (!best) throw InputError("the scheme local finds no way to wire a tile of this device");
    return std::move(*best);
  }

  const TileGraph& graph_;
  Random random_;
  std::vector<int> uses_;  // By hop, as is the next.
  std::vector<int> weights_;
  std::vector<Colour> colours_;
};

}  // namespace

std::vector<Colour> colour_tile(const TileGraph& graph, std::uint64_t seed) {
  return Colouring(graph, seed).colour();
}

std::vector<int> untested_hops(const TileGraph& graph, std::span<const Colour> colours) {
  std::vector<bool> is_tested(graph.hops.size());
  for (const Colour& colour : colours) {
    for (const int hop : colour.tested) is_tested[hop] = true;
  }
  std::vector<int> left;
  for (int hop = 0; hop < std::ssize(graph.hops); ++hop) {
    if (graph.is_under_test(hop) && !is_tested[hop]) left.push_back(hop);
  }
  return left;
}

}  // namespace fabfault::local
