#include "bist/wire_search.h"

#include <algorithm>
#include <queue>
#include <tuple>
#include <unordered_map>

namespace fabfault {

// A wire costs the same from every side, so the first way to it is kept.
std::optional<std::vector<WayStep>> find_way(const Device& device, const WayRequest& request) {
  using Open = std::tuple<int, int, WireId>;  // With the estimate, and without.
  std::priority_queue<Open, std::vector<Open>, std::greater<>> open;
  std::unordered_map<std::uint32_t, WayStep> came_from = {{request.start.index(), {}}};
  for (open.emplace(0, 0, request.start); !open.empty();) {
    auto [rank, spent, wire] = open.top();
    open.pop();
    if (request.is_goal(wire)) {
      std::vector<WayStep> steps;
      for (; wire != request.start; wire = came_from[wire.index()].to)
        steps.push_back({came_from[wire.index()].over, wire});
      std::reverse(steps.begin(), steps.end());
      return steps;
    }
    for (const SwitchId id : device.switches_at(wire)) {
      const bool is_source = device.wire_of(device[id].from) == wire;
      if (!device[id].two_way() && is_source != (request.direction == Direction::Downstream))
        continue;
      const WireId next = device.wire_of(is_source ? device[id].to : device[id].from);
      if (!came_from.try_emplace(next.index(), WayStep{id, wire}).second) continue;
      if (const std::optional<int> cost = request.cost(next))
        open.emplace(spent + *cost + (request.estimate ? request.estimate(next) : 0), spent + *cost,
                     next);
    }
  }
  return std::nullopt;
}

}  // namespace fabfault
