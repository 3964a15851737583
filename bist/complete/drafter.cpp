#include "bist/complete/drafter.h"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "support/error.h"

namespace fabfault::complete {
namespace {

// A fault in the controller upsets the whole chip, so it meets no new ones in this many TCs.
constexpr std::size_t kTestsAtFirstHome = 8;
// By then, opens that are left need a switch of their own.
constexpr std::size_t kFirstTestForOpens = 6;

constexpr int kHomesCompared = 8;
constexpr int kHomeRadius = 3;
constexpr int kMostLayouts = 64;
// Once less than this part of the universe is left, the better of two drafts is kept.
constexpr std::size_t kEndgame = 32;
constexpr std::size_t kRivals = 2;

}  // namespace

Drafter::Drafter(const WireGraph& graph, const Grader& grader, Logic undriven, std::uint64_t seed)
    : graph_(graph),
      grader_(grader),
      undriven_(undriven),
      random_(seed),
      stock_(make_modes(graph, undriven, random_)),
      logic_sites_(graph.sites_of(graph.roles().logic.kind)),
      first_home_(random_.pick(logic_sites_)),
      first_seed_(random_.bits()) {}

Wishes Drafter::wishes_for(const Faults& left, std::size_t made, Random& random) const {
  Wishes wishes(graph_);
  for (const std::uint32_t position : left) {
    const Fault& fault = grader_.universe()[position].front();
    if (fault.kind() != FaultKind::Open || made >= kFirstTestForOpens)
      wishes.add(graph_, fault, random);
  }
  return wishes;
}

// The sites of the controller are hardly tested, so it goes where little is left.
SiteId Drafter::quiet_site(const Wishes& wishes, Random& random) const {
  const Device& device = graph_.device();
  std::vector<std::size_t> loads(device.tiles().size());
  for (const SiteId site : logic_sites_)
    loads[device[site].tile.index()] += wishes.in_site[site.index()].count();
  for (const Hop& hop : wishes.hops) loads[device.first_tile(hop.to).index()] += 2;
  SiteId best;
  std::size_t least = SIZE_MAX;
  for (int n = 0; n < kHomesCompared; ++n) {
    const SiteId site = random.pick(logic_sites_);
    std::size_t sum = 0;
    std::size_t tiles = 0;
    for (const TileId tile : device.tiles()) {
      if (graph_.distance(tile, device[site].tile) > kHomeRadius) continue;
      sum += loads[tile.index()];
      ++tiles;
    }
    const std::size_t percent = 100 * sum / std::max<std::size_t>(tiles, 1);
    if (percent < least) std::tie(best, least) = std::pair(site, percent);
  }
  return best;
}

GradedTest Drafter::attempt(const Faults& left, std::size_t made, const MemoryRole* memory,
                            std::uint64_t seed) const {
  Random random(seed);
  const Wishes wishes = wishes_for(left, made, random);
  const auto& limits = graph_.roles().most_left_for;
  const auto burdens = std::count_if(limits.begin(), limits.end(), [&](auto percent) {
    return 100 * left.size() <= percent * grader_.universe().size();
  });
  TestOrder order{graph_,      stock_,     wishes, undriven_, static_cast<Burden>(burdens - 1),
                  first_home_, first_seed_};
  for (int layout = 0; layout < kMostLayouts; ++layout, ++order.seed) {
    if (made >= kTestsAtFirstHome || layout >= kMostLayouts / 4) {
      order.site = quiet_site(wishes, random);
      order.seed = random.bits();
    }
    std::optional<Test> test = memory != nullptr ? make_memory_test(order, *memory, random)
                                                 : make_fabric_test(order, random);
    if (!test) continue;
    GradedTest graded{std::move(*test), memory != nullptr                   ? Scope::MemoryCells
                                        : order.heaviest < Burden::Greatest ? Scope::Local
                                                                            : Scope::All};
    graded.found = grader_.detect(graded, left);
    return graded;
  }
  if (memory != nullptr) return attempt(left, made, nullptr, seed);
  throw InputError("the scheme complete finds no room for its controller in " +
                   graph_.device().name());
}

GradedTest Drafter::draft(const Faults& left, std::size_t made, std::size_t last_gain) {
  const Device& device = graph_.device();
  const std::vector<MemoryRole>& memories = graph_.roles().memories;
  const auto cells = std::count_if(left.begin(), left.end(), [&](std::uint32_t position) {
    return is_in_large_memory(device, grader_.universe()[position].front());
  });
  if (memory_tests_ < memories.size() && static_cast<std::size_t>(cells) > last_gain)
    return attempt(left, made, &memories[memory_tests_++], random_.bits());

  std::vector<std::uint64_t> seeds(left.size() < grader_.universe().size() / kEndgame ? kRivals
                                                                                      : 1);
  for (std::uint64_t& seed : seeds) seed = random_.bits();
  std::vector<GradedTest> drafts(seeds.size());
  tbb::parallel_for(std::size_t{0}, seeds.size(),
                    [&](std::size_t n) { drafts[n] = attempt(left, made, nullptr, seeds[n]); });
  return std::move(*std::max_element(
      drafts.begin(), drafts.end(),
      [](const auto& a, const auto& b) { return a.found.size() < b.found.size(); }));
}

}  // namespace fabfault::complete
