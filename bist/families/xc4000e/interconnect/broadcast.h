// Carries the harness's signals from the edge of the region under test to the tracks inside it.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "bist/families/xc4000e/halves.h"
#include "bist/families/xc4000e/interconnect/tile_plan.h"
#include "fabric/families/xc4000e/grid.h"
#include "sim/test.h"

namespace fabfault::interconnect {

struct MatrixModes {
  MatrixMode usual = MatrixMode::Orthogonal;
  std::set<Track> straight;  // The cross-points, as cross_point_of() names them, that differ.
};

// The horizontal starting track that stands for the cross-point through which a track passes.
inline Track cross_point_of(Track track) {
  track.horizontal = true;
  return xc4000e::starting_track(track);
}

// The buffer that drives each global line in use.
using GlobalBuffers = std::map<Track, int>;

// The switch that a layout relies on. Throws an InternalError if the device lacks it.
SwitchId switch_between(const Device& device, SegmentId from, SegmentId to);

class Broadcast {
 public:
  // `from_east` picks the end at which horizontal long lines are driven.
  Broadcast(const Device& device, Region region, MatrixModes modes, bool from_east,
            GlobalBuffers buffers, Test& test);

  // Puts `signal` on a track of one tile.
  void supply(int row, int column, const Reading& reading, NetId signal);
  // Turns on the splitter in the middle of the line that has this name in this tile.
  void join_halves(int row, int column, bool horizontal, const std::string& name);

 private:
  // Returns false if the wire has its signal already.
  bool claim(SegmentId segment, NetId signal);
  void turn_on(SegmentId from, SegmentId to);
  void through_matrices(SegmentId segment, Track track, NetId signal);
  void from_long_line(int row, int column, Track single, NetId signal);
  void on_long_line(int row, int column, Track track, NetId signal);
  void on_global_line(int column, Track track, NetId signal);

  const Device& device_;
  xc4000e::Grid grid_;
  Region region_;
  MatrixModes modes_;
  bool from_east_;
  GlobalBuffers buffers_;
  Test& test_;
  std::vector<NetId> carried_;  // By wire.
};

}  // namespace fabfault::interconnect
