// Wires the CLBs of a region: their pins to the harness, and their outputs to the MUX-buses.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "bist/families/xc4000e/interconnect/broadcast.h"
#include "bist/harness/netlist_builder.h"

namespace fabfault::interconnect {

// By clb::Pin, for those that the harness feeds.
using PinSignals = std::array<NetId, xc4000e::clb::K + 1>;

class TileWiring {
 public:
  // The buses are read, and horizontal long lines driven, at the east end or else the west.
  TileWiring(const Device& device, Region region, MatrixModes modes, bool on_east,
             GlobalBuffers buffers, Test& test);

  [[nodiscard]] const xc4000e::Grid& grid() const { return grid_; }
  [[nodiscard]] Broadcast& broadcast() { return broadcast_; }
  [[nodiscard]] int near_column() const { return on_east_ ? grid_.size() + 1 : 0; }

  void turn_on(SegmentId from, SegmentId to);
  Settings& use(int row, int column, const std::string& site);

  void connect_pin(int row, int column, std::uint32_t pin, const Reading& reading, NetId signal);
  // As the plan says.
  void connect_pin(int row, int column, std::uint32_t pin, const TilePlan& plan,
                   const PinSignals& signals);
  void connect_buffers(int row, int column, const TilePlan& plan, const Nets& column_selects);
  // Joins the halves of a MUX-bus and pulls it up. Returns its near end.
  SegmentId complete_bus(int row, int buffer);
  // The same for all those of the region.
  std::vector<SegmentId> complete_buses();

 private:
  const Device& device_;
  xc4000e::Grid grid_;
  Region region_;
  bool on_east_;
  Test& test_;
  Broadcast broadcast_;
};

// Each global line that the plans use takes its buffers in turn, first in the upper half's TCs and
// then in the lower's. It skips one that the TC has given to another line.
std::vector<GlobalBuffers> choose_global_buffers(std::span<const TilePlan> plans);

}  // namespace fabfault::interconnect
