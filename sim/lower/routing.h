// The nets of a configured fabric, kept so that a fault can find the pins that it reaches.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fabric/configuration.h"
#include "netlist/netlist.h"
#include "sim/lower/forest.h"

namespace fabfault::netlist {

struct Driver {
  using Kind = Drive;

  SegmentId segment;
  Kind kind = Kind::Plain;
  Signal value = kUndriven;  // For a buffer, its Offer.
  Operand enable = kOne;
};

// The value of a net with these drivers.
Signal resolve_drivers(OpList& ops, std::span<const Driver> drivers);

struct Sink {
  SegmentId segment;
  Signal pin = 0;     // A Pin operation.
  bool idle = false;  // Only a fault in its site would make it count.
};

class Routing {
 public:
  struct WireView {
    Signal value = kUndriven;
    std::uint32_t net = 0;  // The root of its tree.
    PinRange reached;       // The pins that see a change to this wire.
  };

  Routing() = default;
  // Adds the buses to the netlist, connects each sink's Pin operation to its net, and lists those
  // pins in the order of the forest.
  Routing(const Device& device, const Configuration& configuration, std::vector<Driver> drivers,
          std::span<const Sink> sinks, Netlist& netlist);

  // Its points are the device's segments.
  [[nodiscard]] const Forest& forest() const { return forest_; }
  [[nodiscard]] const WireView& operator[](WireId wire) const { return wires_[wire.index()]; }
  // Whether the wire's net is driven or read.
  [[nodiscard]] bool in_use(WireId wire) const { return in_use_[wire.index()]; }
  [[nodiscard]] std::span<const Driver> drivers() const { return drivers_; }
  [[nodiscard]] std::span<const Driver> drivers_of(std::uint32_t net) const;

  // The pins at a range of the forest's positions.
  [[nodiscard]] PinRange pins_at(std::uint32_t position, std::uint32_t end) const {
    return {first_pin_[position], first_pin_[end]};
  }
  [[nodiscard]] PinRange pins_below(std::uint32_t point) const {
    return pins_at(forest_.points[point].position, forest_.points[point].end);
  }
  // The downstream end of the link that an open or a stuck-off switch cuts; invalid if the switch
  // is off anyway.
  [[nodiscard]] SegmentId below_link(SegmentId a, SegmentId b) const;
  [[nodiscard]] SegmentId below_switch(const Switch& cut) const;

 private:
  void list_pins(std::span<const Sink> sinks, std::vector<Signal>& pins);

  Forest forest_;
  std::vector<Driver> drivers_;  // Sorted by net.
  std::vector<std::uint32_t> first_pin_;
  std::vector<WireView> wires_;
  std::vector<bool> in_use_;
};

}  // namespace fabfault::netlist
