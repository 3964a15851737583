#include "claims/prover/fault_sites.h"

#include <algorithm>
#include <stdexcept>

#include "support/graph/disjoint_sets.h"
#include "support/graph/strong_components.h"

namespace fabfault::prover {
namespace {

// The formula for a cluster grows with the cube of its size.
constexpr std::size_t kLargestCluster = 64;
constexpr std::size_t kMostCubes = kLargestCluster * kLargestCluster * kLargestCluster;

}  // namespace

FaultSites::FaultSites(const DesignTest& test, FaultSet candidates)
    : lowered(std::make_unique<LoweredDesign>(test)) {
  for (std::size_t n = 0; n < candidates.size(); ++n) {
    candidates[n].visit_design(
        [&](StuckLine line) { stuck.emplace(lowered->pin_of(line), n); },
        [](NetBridge) {},  // find_clusters() takes the bridges.
        [&](RegisterFlip) {
          const netlist::Patch patch = lowered->patch_of(candidates.subspan(n, 1));
          for (const netlist::Patch::Flip flip : patch.flips) flips[{flip.signal, flip.cycle}] = n;
        },
        [](MemoryFault) { throw std::logic_error("a spec's memories are registers"); });
  }
  find_clusters(candidates);
  if (!obstacle) find_order();
}

void FaultSites::find_clusters(FaultSet candidates) {
  DisjointSets sets(lowered->ops.size());
  std::vector<Bridge> bridges;
  for (std::size_t n = 0; n < candidates.size(); ++n) {
    if (!candidates[n].is<NetBridge>()) continue;
    const Signal first = lowered->stem(candidates[n].as<NetBridge>().first);
    const Signal second = lowered->stem(candidates[n].as<NetBridge>().second);
    bridges.push_back({n, first, second});
    sets.join(first, second);
  }
  std::map<Signal, std::size_t> cluster_of;
  for (Bridge bridge : bridges) {
    const std::size_t index =
        cluster_of.emplace(sets.find(static_cast<Signal>(bridge.first)), cluster_of.size())
            .first->second;
    clusters.resize(cluster_of.size());
    std::vector<Signal>& stems = clusters[index].stems;
    for (std::size_t* const end : {&bridge.first, &bridge.second}) {
      const auto [place, is_new] =
          bridged.try_emplace(static_cast<Signal>(*end), index, stems.size());
      if (is_new) stems.push_back(place->first);
      *end = place->second.second;
    }
    clusters[index].bridges.push_back(bridge);
  }
  std::size_t cubes = 0;
  for (const Cluster& cluster : clusters) {
    const std::size_t size = std::min(cluster.stems.size(), kLargestCluster + 1);
    cubes += size * size * size;
  }
  if (cubes > kMostCubes) obstacle = "the bridges could join too many nets";
}

void FaultSites::find_order() {
  const netlist::OpList& ops = lowered->ops;
  std::vector<std::vector<Signal>> needs(ops.size());
  for (Signal signal = 0; signal < ops.end(); ++signal) {
    const std::size_t first = ops[signal].is_register() ? netlist::SetReset : 0;
    for (const netlist::Operand operand : ops[signal].operands().subspan(first))
      needs[signal].push_back(operand.signal());
  }
  for (const auto& [stem, place] : bridged) {
    for (const Signal other : clusters[place.first].stems)
      needs[stem].push_back(ops[other].in[0].signal());
  }
  const StrongComponents sorted = strong_components(
      ops.size(), [&](Signal signal) -> const auto& { return needs[signal]; }, std::identity());
  order = sorted.order;
  std::vector<bool> follows_register(ops.size());
  std::vector<bool> follows_clock(ops.size());
  follows_clock[netlist::kClock] = true;
  for (const Signal signal : order) {
    const netlist::Op& op = ops[signal];
    for (const Signal need : needs[signal]) {
      follows_register[signal] = follows_register[signal] || follows_register[need];
      follows_clock[signal] = follows_clock[signal] || follows_clock[need];
    }
    if (sorted.on_cycle[signal]) obstacle = "the design has a loop, or the bridges could close one";
    if (obstacle || !op.is_register()) continue;
    if (op.in[netlist::Clock].signal() != netlist::kClock ||
        op.in[netlist::Enable] != netlist::kOne)
      obstacle = "the design has latches, or more than one clock";
    if (op.in[netlist::Clock] == !netlist::Operand(netlist::kClock))
      obstacle = "a register takes the falling edge";
    if (follows_register[signal]) obstacle = "an asynchronous control depends on a register";
    if (follows_clock[signal]) obstacle = "an asynchronous control depends on the clock";
    follows_register[signal] = true;
  }
}

}  // namespace fabfault::prover
