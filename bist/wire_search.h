// The cheapest way through a device's switches from one wire to some other.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "fabric/device.h"

namespace fabfault {

enum class Direction : std::uint8_t { Upstream, Downstream };

struct WayStep {
  SwitchId over;
  WireId to;
};

struct WayRequest {
  WireId start;
  Direction direction = Direction::Upstream;
  std::function<bool(WireId)> is_goal;
  std::function<std::optional<int>(WireId)> cost;  // Of entering it. Empty bars it.
  std::function<int(WireId)> estimate;             // Of the cost that is left. May be empty.
};

// The steps in order from the start; none if that is a goal itself.
std::optional<std::vector<WayStep>> find_way(const Device& device, const WayRequest& request);

}  // namespace fabfault
