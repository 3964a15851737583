#include "bist/complete/search/tc_generator.h"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "support/error.h"

namespace fabfault::complete {
namespace {

// A fault in the controller changes the whole chip, and so is slow to simulate. While many faults
// are left, the controller therefore keeps its place and its routes, whose faults are dropped
// already.
constexpr std::size_t kTcsAtFirstSite = 8;
// Routes detect most opens by chance, so only those that are left after this many TCs become
// targets.
constexpr std::size_t kFirstTestForOpens = 6;

constexpr int kSitesCompared = 8;
constexpr int kControllerRadius = 3;
constexpr int kMostLayouts = 64;
// Once less than this part of the universe is left, the better of two TCs is kept.
constexpr std::size_t kEndgame = 32;
constexpr std::size_t kEndgameCandidates = 2;

}  // namespace

TcGenerator::TcGenerator(const RoutingGraph& graph, const Grader& grader, Logic undriven,
                         std::uint64_t seed)
    : graph_(graph),
      grader_(grader),
      undriven_(undriven),
      random_(seed),
      library_(make_mode_library(graph, undriven, random_)),
      logic_sites_(graph.sites_of(graph.roles().logic.kind)),
      first_site_(random_.pick(logic_sites_)),
      first_seed_(random_.bits()) {}

Targets TcGenerator::targets_for(const FaultPositions& left, std::size_t made,
                                 Random& random) const {
  Targets targets(graph_);
  for (const std::uint32_t position : left) {
    const Fault& fault = grader_.universe()[position].front();
    if (fault.kind() != FaultKind::Open || made >= kFirstTestForOpens)
      targets.add(graph_, fault, random);
  }
  return targets;
}

// The sites of the controller are hardly tested, so it goes where little is left.
SiteId TcGenerator::least_targeted_site(const Targets& targets, Random& random) const {
  const Device& device = graph_.device();
  std::vector<std::size_t> loads(device.tiles().size());
  for (const SiteId site : logic_sites_)
    loads[device[site].tile.index()] += targets.in_site[site.index()].count();
  for (const Hop& hop : targets.hops) loads[device.first_tile(hop.to).index()] += 2;
  SiteId best;
  std::size_t least = SIZE_MAX;
  for (int n = 0; n < kSitesCompared; ++n) {
    const SiteId site = random.pick(logic_sites_);
    std::size_t sum = 0;
    std::size_t tiles = 0;
    for (const TileId tile : device.tiles()) {
      if (graph_.distance(tile, device[site].tile) > kControllerRadius) continue;
      sum += loads[tile.index()];
      ++tiles;
    }
    const std::size_t percent = 100 * sum / std::max<std::size_t>(tiles, 1);
    if (percent < least) std::tie(best, least) = std::pair(site, percent);
  }
  return best;
}

GradedTc TcGenerator::attempt(const FaultPositions& left, std::size_t made,
                              const MemoryRole* memory, std::uint64_t seed) const {
  Random random(seed);
  const Targets targets = targets_for(left, made, random);
  const auto& limits = graph_.hints().most_left_for;
  const auto affordable = std::count_if(limits.begin(), limits.end(), [&](auto percent) {
    return 100 * left.size() <= percent * grader_.universe().size();
  });
  TcRequest request{
      graph_,      library_,   targets, undriven_, static_cast<SimulationCost>(affordable - 1),
      first_site_, first_seed_};
  for (int layout = 0; layout < kMostLayouts; ++layout, ++request.seed) {
    if (made >= kTcsAtFirstSite || layout >= kMostLayouts / 4) {
      request.site = least_targeted_site(targets, random);
      request.seed = random.bits();
    }
    std::optional<Test> test = memory != nullptr ? make_memory_tc(request, *memory, random)
                                                 : make_fabric_tc(request, random);
    if (!test) continue;
    GradedTc graded{std::move(*test), memory != nullptr ? GradingScope::MemoryCells
                                      : request.cost_limit < SimulationCost::Highest
                                          ? GradingScope::Local
                                          : GradingScope::All};
    graded.found = grader_.detect(graded, left);
    return graded;
  }
  if (memory != nullptr) return attempt(left, made, nullptr, seed);
  throw InputError("the scheme complete finds no room for its controller in " +
                   graph_.device().name());
}

GradedTc TcGenerator::generate(const FaultPositions& left, std::size_t made,
                               std::size_t last_gain) {
  const Device& device = graph_.device();
  const std::vector<MemoryRole>& memories = graph_.roles().memories;
  const auto cells = std::count_if(left.begin(), left.end(), [&](std::uint32_t position) {
    return is_in_large_memory(device, grader_.universe()[position].front());
  });
  if (memory_tests_ < memories.size() && static_cast<std::size_t>(cells) > last_gain)
    return attempt(left, made, &memories[memory_tests_++], random_.bits());

  std::vector<std::uint64_t> seeds(
      left.size() < grader_.universe().size() / kEndgame ? kEndgameCandidates : 1);
  for (std::uint64_t& seed : seeds) seed = random_.bits();
  std::vector<GradedTc> candidates(seeds.size());
  tbb::parallel_for(std::size_t{0}, seeds.size(),
                    [&](std::size_t n) { candidates[n] = attempt(left, made, nullptr, seeds[n]); });
  return std::move(*std::max_element(
      candidates.begin(), candidates.end(),
      [](const auto& a, const auto& b) { return a.found.size() < b.found.size(); }));
}

}  // namespace fabfault::complete
