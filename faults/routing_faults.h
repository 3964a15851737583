// Where a fault of a device's routing lies, and what it joins. The SystemC engine, which is the
// reference, does not use these.
#pragma once

#include <optional>
#include <utility>

#include "faults/fault.h"

namespace fabfault {

// The segments at which a routing fault sits; twice the same for a stuck wire.
inline std::pair<SegmentId, SegmentId> ends_of(const Device& device, const Fault& fault) {
  const auto of_switch = [&](SwitchId id) { return std::pair(device[id].from, device[id].to); };
  return fault.visit_routing<std::pair<SegmentId, SegmentId>>(
      [&](StuckWire stuck) {
        return std::pair(device[stuck.wire].first_segment, device[stuck.wire].first_segment);
      },
      [&](OpenWire open) { return std::pair(device[open.segment].previous, open.segment); },
      [](WireBridge bridge) { return std::pair(bridge.first, bridge.second); },
      [&](StuckOffSwitch off) { return of_switch(off.id); },
      [&](StuckOnSwitch on) { return of_switch(on.id); });
}

// Whether a routing fault can change only what lies behind its second end.
inline bool is_one_way(const Device& device, const Fault& fault) {
  return fault.visit_routing<bool>([](StuckWire) { return false; }, [](OpenWire) { return false; },
                                   [](WireBridge) { return false; },
                                   [&](StuckOffSwitch off) { return !device[off.id].two_way(); },
                                   [&](StuckOnSwitch on) { return !device[on.id].two_way(); });
}

// A connection that should not be there.
struct RoutingShort {
  SegmentId from;
  SegmentId to;
  bool is_wired_and = false;
  bool is_two_way = true;  // Otherwise it leaves `from` as it is.
};

inline RoutingShort short_of(WireBridge bridge) {
  return {bridge.first, bridge.second, bridge.is_wired_and};
}

inline RoutingShort short_of(const Device& device, StuckOnSwitch on) {
  return {device[on.id].from, device[on.id].to, on.is_wired_and, device[on.id].two_way()};
}

// Empty for a routing fault that is no short.
inline std::optional<RoutingShort> find_short(const Device& device, const Fault& fault) {
  return fault.visit_routing<std::optional<RoutingShort>>(
      [](StuckWire) { return std::nullopt; }, [](OpenWire) { return std::nullopt; },
      [](WireBridge bridge) { return short_of(bridge); },
      [](StuckOffSwitch) { return std::nullopt; },
      [&](StuckOnSwitch on) { return short_of(device, on); });
}

}  // namespace fabfault
