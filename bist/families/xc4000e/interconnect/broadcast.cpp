#include "bist/families/xc4000e/interconnect/broadcast.h"

#include <algorithm>
#include <utility>

#include "fabric/names.h"
#include "support/error.h"

namespace fabfault::interconnect {

using xc4000e::Line;

SwitchId switch_between(const Device& device, SegmentId from, SegmentId to) {
  if (!from.valid() || !to.valid()) throw InternalError("a wire is missing");
  const SwitchId found = device.find_switch(device.wire_of(from), device.wire_of(to));
  if (found.valid()) return found;
  throw InternalError("no switch from " + segment_name(device, from) + " to " +
                      segment_name(device, to));
}

Broadcast::Broadcast(const Device& device, Region region, MatrixModes modes, bool from_east,
                     GlobalBuffers buffers, Test& test)
    : device_(device),
      grid_(device),
      region_(region),
      modes_(std::move(modes)),
      from_east_(from_east),
      buffers_(std::move(buffers)),
      test_(test),
      carried_(device.wires().size()) {}

bool Broadcast::claim(SegmentId segment, NetId signal) {
  if (!segment.valid()) throw InternalError("a wire is missing");
  NetId& carried = carried_[device_.wire_of(segment).index()];
  if (carried.valid() && carried != signal) {
    throw InternalError("TC " + test_.name + " needs two signals on " +
                        segment_name(device_, segment));
  }
  return !std::exchange(carried, signal).valid();
}

void Broadcast::turn_on(SegmentId from, SegmentId to) {
  test_.configuration.switches.insert(switch_between(device_, from, to));
}

void Broadcast::supply(int row, int column, const Reading& reading, NetId signal) {
  if (reading.feed == Feed::Matrix) {
    through_matrices(grid_.segment(row, column, reading.track), reading.track, signal);
  } else if (reading.feed == Feed::LongLine) {
    from_long_line(row, column, reading.track, signal);
  } else if (reading.track.line == Line::Long) {
    on_long_line(row, column, reading.track, signal);
  } else {
    on_global_line(column, reading.track, signal);
  }
}

// Walks upstream until the wire comes from outside the region or has the signal already. Signals
// come from the north, and orthogonal horizontal ones from the west.
void Broadcast::through_matrices(SegmentId segment, Track track, NetId signal) {
  const MatrixMode mode =
      modes_.straight.contains(cross_point_of(track)) ? MatrixMode::Orthogonal : modes_.usual;
  for (bool horizontal = track.horizontal; claim(segment, signal);) {
    const auto segments = device_.segments_of(device_.wire_of(segment));
    const bool from_east = horizontal && mode == MatrixMode::LeftDiagonal;
    const SegmentId end = from_east ? segments.back() : segments.front();
    const Tile& tile = device_[device_[end].tile];
    if (tile.row < region_.top || tile.column == 0 || (horizontal && tile.column > grid_.size())) {
      test_.drives.push_back({signal, end});
      return;
    }
    const xc4000e::CrossPoint point =
        grid_.cross_point(tile.row, tile.column, xc4000e::starting_track(track));
    if (mode == MatrixMode::Orthogonal) {
      segment = horizontal ? point.west : point.north;
    } else {
      segment = horizontal                         ? point.north
                : mode == MatrixMode::LeftDiagonal ? point.east
                                                   : point.west;
      horizontal = !horizontal;
    }
    turn_on(segment, end);
  }
}

void Broadcast::from_long_line(int row, int column, Track single, NetId signal) {
  const SegmentId segment = grid_.segment(row, column, single);
  if (!claim(segment, signal)) return;
  const auto& taps = xc4000e::long_taps();
  const xc4000e::LongTap& tap =
      *std::find_if(taps.begin(), taps.end(),
                    [&](const xc4000e::LongTap& each) { return each.single == single; });
  row += tap.long_row_offset;
  column -= tap.single_column_offset;
  on_long_line(row, column, tap.long_line, signal);
  turn_on(grid_.segment(row, column, tap.long_line), segment);
}

void Broadcast::join_halves(int row, int column, bool horizontal, const std::string& name) {
  const auto at = [&](int along) {
    return horizontal ? grid_.segment(row, along, name) : grid_.segment(along, column, name);
  };
  turn_on(at(grid_.middle()), at(grid_.middle() + 1));
}

// A vertical line is driven from the far side of the other half, which also tests its splitter.
void Broadcast::on_long_line(int row, int column, Track track, NetId signal) {
  const int last = grid_.size() + 1;
  const SegmentId end = track.horizontal
                            ? grid_.segment(row, from_east_ ? last : 0, track)
                            : grid_.segment(region_.is_upper() ? last : 0, column, track);
  if (!claim(end, signal)) return;
  test_.drives.push_back({signal, end});
  join_halves(row, column, track.horizontal, track.name());
}

void Broadcast::on_global_line(int column, Track track, NetId signal) {
  const SegmentId line = grid_.segment(grid_.middle(), column, track);
  if (!claim(line, signal)) return;
  const SegmentId pad =
      grid_.segment(grid_.middle(), 0, xc4000e::global_buffer_name(buffers_.at(track)));
  if (claim(pad, signal)) test_.drives.push_back({signal, pad});
  turn_on(pad, line);
}

}  // namespace fabfault::interconnect
