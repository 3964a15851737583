// Finding things in an XC4000E by row and column.
#pragma once

#include <string>
#include <string_view>

#include "fabric/device.h"
#include "fabric/families/xc4000e/tile_pattern.h"

namespace fabfault::xc4000e {

constexpr int kGlobalBuffers = 8;
constexpr int kDecoderInputs = 3;

// The four wires that meet at one cross-point of a switch matrix.
struct CrossPoint {
  SegmentId west;
  SegmentId east;
  SegmentId north;
  SegmentId south;
};

// CLBs are in rows and columns 1 to size(); 0 and size() + 1 are the I/O ring.
class Grid {
 public:
  explicit Grid(const Device& device) : device_(device) {}

  [[nodiscard]] int size() const { return device_.rows() - 2; }
  // The last row or column before the cut in the long lines.
  [[nodiscard]] int middle() const { return size() / 2; }
  [[nodiscard]] bool has_clb(int row, int column) const {
    return row >= 1 && row <= size() && column >= 1 && column <= size();
  }
  // A tile of the I/O ring that is no corner. It has decoder inputs and IOBs.
  [[nodiscard]] bool is_edge(int row, int column) const {
    const bool inner_row = row >= 1 && row <= size();
    const bool inner_column = column >= 1 && column <= size();
    return inner_row != inner_column;
  }

  // These give an invalid id for what does not exist.
  [[nodiscard]] SegmentId segment(int row, int column, std::string_view name) const {
    return device_.find_segment(device_.tile_at(row, column), name);
  }
  [[nodiscard]] SegmentId segment(int row, int column, Track track) const {
    return segment(row, column, track.name());
  }
  [[nodiscard]] SiteId site(int row, int column, std::string_view name) const {
    return device_.find_site(device_.tile_at(row, column), name);
  }
  // A track in the channel on one side of the CLB at `row` and `column`.
  [[nodiscard]] SegmentId beside(int row, int column, Side side, Track track) const {
    return segment(row + row_offset(side), column + column_offset(side), track);
  }
  // `track` is a single line, or the starting track of a double line, in either direction.
  [[nodiscard]] CrossPoint cross_point(int row, int column, Track track) const {
    const std::string across = Track{true, track.line, track.number}.name();
    const std::string down = Track{false, track.line, track.number}.name();
    return {segment(row, column, across + suffix(Side::East)), segment(row, column, across),
            segment(row, column, down + suffix(Side::South)), segment(row, column, down)};
  }

  // A wire that ends in the next tile to the east or south is named there after where it is from.
  static const char* suffix(Side reaching) {
    return reaching == Side::East ? "_W" : reaching == Side::South ? "_N" : "";
  }

 private:
  const Device& device_;
};

}  // namespace fabfault::xc4000e
