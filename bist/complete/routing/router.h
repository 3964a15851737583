// Finds and lays ways over free wires. The cheapest takes switches that are still untested.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "bist/complete/routing/partial_configuration.h"
#include "bist/complete/routing/targets.h"
#include "bist/wire_search.h"

namespace fabfault::complete {

// What it costs to end a way there, or nothing if it may not end there. A wire costs up to 6.
using EndCost = std::optional<int>;

// How many wires a search may visit.
constexpr int kNearby = 500;
constexpr int kAnywhere = 1'000'000;

class Router {
 public:
  // A switch that is still untested costs `untested_hop`, where another costs 6.
  Router(PartialConfiguration& partial, const Targets& targets, Random& random,
         int untested_hop = kUntestedHop);

  // Each of these lays a way and returns true, or changes nothing.

  // Brings a signal to a free wire. `onward` is laid too, and starts there.
  bool route_to(WireId wire, const std::function<EndCost(SourceId)>& end_cost, int effort,
                const Path& onward = {});
  bool connect(SourceId source, WireId wire, int effort = kAnywhere);
  // Brings the signal that suits it best to a pin that is needed.
  bool drive_pin(WireId pin, const Path& onward = {});
  // Takes a wire to a pin that is needed, and brings a signal to it if it is free.
  bool observe(WireId wire);
  // The same for a signal that takes this hop.
  bool route_through(const Hop& hop);

  // Takes the signal on a wire to a free one, which it returns.
  std::optional<WireId> extend(WireId wire, const std::function<EndCost(WireId)>& end_cost);

  // A response costs less at such a pin than at a site under test.
  void add_checker_pin(WireId wire) { is_checker_pin_[wire] = true; }

 private:
  struct Visit {
    std::uint32_t search = 0;
    int cost = 0;
    const Hop* by = nullptr;
  };

  // `allows` is asked only about the cheapest ways, one after another.
  template <typename Ending, typename Allows>
  std::optional<Path> find(WireId start, Direction direction, int effort, Ending&& ending,
                           Allows&& allows);
  [[nodiscard]] Path path_to(WireId end, Direction direction) const;
  [[nodiscard]] int cost_of(const Hop& hop) const;
  [[nodiscard]] EndCost cost_at_pin(WireId pin, SourceId id) const;
  [[nodiscard]] bool may_commit(SourceId id, const Path& path, const Path& onward = {});
  // From a wire to a pin that is needed, for the given signal or for one yet to be found.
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
  std::vector<WireId> passed_;  // By the last search.
  std::vector<WireId> wires_;
};

}  // namespace fabfault::complete
