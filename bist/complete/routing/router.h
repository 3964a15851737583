// A maze router: Dijkstra's search over the free wires, for one connection at a time and without
// rip-up. An untested switch costs less than a tested one, so routes take detours to cover them.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "bist/complete/routing/partial_configuration.h"
#include "bist/complete/routing/targets.h"
#include "bist/wire_search.h"

namespace fabfault::complete {

// What it costs to end a path at some place, or nothing if it may not end there. For comparison, a
// tested switch costs 6.
using EndCost = std::optional<int>;

// These are limits on the number of wires that a search visits.
constexpr int kNearby = 500;
constexpr int kAnywhere = 1'000'000;

class Router {
 public:
  // A switch that is still untested costs `untested_hop`, where another costs 6.
  Router(PartialConfiguration& partial, const Targets& targets, Random& random,
         int untested_hop = self_test::kUntestedHop);

  // Each of the next six commits a path, or else fails and changes nothing.

  // Brings the cheapest signal to a free wire. `onward` starts at that wire, and is committed too.
  bool route_to(WireId wire, const std::function<EndCost(SourceId)>& end_cost, int effort,
                const Path& onward = {});
  // Brings one given signal to a free wire.
  bool connect(SourceId source, WireId wire, int effort = kAnywhere);
  // Brings the signal that suits it best to a required pin.
  bool drive_pin(WireId pin, const Path& onward = {});
  // Connects a wire to a required pin, and brings a signal to the wire if it is free.
  bool observe(WireId wire);
  // Makes some signal take this hop on its way to a required pin.
  bool route_through(const Hop& hop);

  // Takes the signal on a wire to the cheapest free wire, which it returns.
  std::optional<WireId> extend(WireId wire, const std::function<EndCost(WireId)>& end_cost);

  // A response costs less at such a pin than at a site under test.
  void add_checker_pin(WireId wire) { is_checker_pin_[wire] = true; }

 private:
  struct Visit {
    std::uint32_t search = 0;
    int cost = 0;
    const Hop* by = nullptr;
  };

  // `ending` gives the EndCost of a wire. `allows` is asked about whole paths, the cheapest first.
  template <typename Ending, typename Allows>
  std::optional<Path> find(WireId start, Direction direction, int effort, Ending&& ending,
                           Allows&& allows);
  [[nodiscard]] Path path_to(WireId end, Direction direction) const;
  [[nodiscard]] int cost_of(const Hop& hop) const;
  [[nodiscard]] EndCost cost_at_pin(WireId pin, SourceId id) const;
  [[nodiscard]] bool may_commit(SourceId id, const Path& path, const Path& onward = {});
  // Finds a path from a wire to a required pin. `id` is invalid if the signal is yet to be chosen.
  std::optional<Path> find_pin(WireId start, SourceId id, WireId avoided);

  PartialConfiguration& partial_;
  const RoutingGraph& graph_;
  const Targets& targets_;
  int untested_hop_;
  std::uint32_t salt_;
  ByWire<bool> is_checker_pin_;
  ByWire<bool> is_far_from_pins_;
  ByWire<Visit> visits_;
  std::uint32_t search_ = 0;
  std::vector<std::uint64_t> heap_;
  std::vector<WireId> passed_;  // The last search visited these.
  std::vector<WireId> wires_;
};

}  // namespace fabfault::complete
