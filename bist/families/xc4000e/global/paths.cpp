#include "bist/families/xc4000e/global/paths.h"

#include <map>
#include <set>
#include <tuple>

#include "bist/families/xc4000e/interconnect/broadcast.h"

namespace fabfault::global {
namespace {

using interconnect::MatrixMode;
using xc4000e::Line;
using xc4000e::Track;

constexpr std::size_t kSingles = 8;
constexpr std::size_t kLongs = 6;

class PathLayer {
 public:
  PathLayer(const Device& device, Region region, Configuration& configuration)
      : device_(device), grid_(device), region_(region), configuration_(configuration) {}

  std::vector<Path> through_matrices(MatrixMode mode) && {
    for (int row = region_.top; row <= last_channel(); ++row) {
      for (int column = 1; column <= grid_.size() + 1; ++column) {
        for (const Track track : xc4000e::channel_tracks(true)) {
          if (track.line != Line::Long && track == xc4000e::starting_track(track))
            set_cross_point(row, column, track, mode);
        }
      }
    }
    std::set<WireId> reached;
    for (const auto& [wire, links] : links_) {
      if (links.size() == 1 && !reached.contains(wire)) reached.insert(follow(wire));
    }
    return std::move(paths_);
  }

  std::vector<Path> along_long_lines() && {
    const int last = grid_.size() + 1;
    const int own_end = region_.is_upper() ? 0 : last;
    for (const Track track : xc4000e::channel_tracks(true)) {
      for (int row = region_.top; track.line == Line::Long && row <= last_channel(); ++row) {
        const auto at = [&](int column) { return grid_.segment(row, column, track); };
        turn_on(at(grid_.middle()), at(grid_.middle() + 1));
        add({at(0), at(last), 0, track.number - std::size_t{1}}, Line::Long);
      }
    }
    for (const Track track : xc4000e::channel_tracks(false)) {
      for (int column = 1; track.line >= Line::Long && column <= last; ++column) {
        const auto at = [&](int row) { return grid_.segment(row, column, track); };
        if (track.line == Line::Long) {
          turn_on(at(grid_.middle()), at(grid_.middle() + 1));
          add({at(last - own_end), at(own_end), 1, track.number - std::size_t{1}}, Line::Long);
          continue;
        }
        // The upper half uses the primary buffers, and the lower the secondary ones.
        const int buffer = xc4000e::global_buffers(track)[region_.is_upper() ? 0 : track.number];
        const std::string name = xc4000e::global_buffer_name(buffer);
        turn_on(grid_.segment(grid_.middle(), column, name), at(grid_.middle()));
        add({grid_.segment(grid_.middle(), 0, name), at(own_end), 1, kLongs + track.number - 1},
            Line::Global);
      }
    }
    return std::move(paths_);
  }

 private:
  struct Link {
    SegmentId here;
    SegmentId there;
    Track track;
    int lane = 0;
    std::size_t group = 0;
  };

  // The lower half also has the channel south of the last CLBs.
  [[nodiscard]] int last_channel() const { return region_.bottom + (region_.is_upper() ? 0 : 1); }

  void turn_on(SegmentId from, SegmentId to) {
    configuration_.switches.insert(interconnect::switch_between(device_, from, to));
  }

  // Diagonal paths are numbered across their direction, and alternate between the groups. Double
  // lines pass every other matrix, so two of them, in lanes 0 and 1, run side by side.
  void set_cross_point(int row, int column, Track track, MatrixMode mode) {
    const int span = track.line == Line::Double ? 2 : 1;
    const auto join = [&](SegmentId a, SegmentId b, int number, int group) {
      turn_on(a, b);
      const auto link = [&](SegmentId here, SegmentId there) {
        links_[device_.wire_of(here)].push_back(
            {here, there, track, number % span, static_cast<std::size_t>(group % 2)});
      };
      link(a, b);
      link(b, a);
    };
    const auto join_diagonal = [&](SegmentId a, SegmentId b, int number) {
      join(a, b, number, number / span);
    };
    const auto [west, east, north, south] = grid_.cross_point(row, column, track);
    if (mode == MatrixMode::Orthogonal) {
      join(west, east, column, 0);
      join(north, south, row, 1);
    } else if (mode == MatrixMode::LeftDiagonal) {
      join_diagonal(north, west, row + column);
      join_diagonal(south, east, row + column + span);
    } else {
      join_diagonal(south, west, grid_.size() + 1 + column - row);
      join_diagonal(north, east, grid_.size() + 1 + column - row + span);
    }
  }

  [[nodiscard]] SegmentId far_from(SegmentId segment) const {
    const IdRange<SegmentId> all = device_.segments_of(device_.wire_of(segment));
    return segment == all.front() ? all.back() : all.front();
  }

  // Returns the path's last wire.
  WireId follow(WireId first) {
    const Link& start = links_[first][0];
    SegmentId at = start.there;
    while (links_[device_.wire_of(at)].size() == 2) {
      const std::vector<Link>& ways = links_[device_.wire_of(at)];
      at = ways[ways[0].here == at ? 1 : 0].there;
    }
    const std::size_t number = start.track.number;
    const std::size_t wire =
        start.track.line == Line::Single ? number - 1 : kSingles + 2 * (number - 2) + start.lane;
    add({far_from(start.here), far_from(at), start.group, wire}, start.track.line);
    return device_.wire_of(at);
  }

  void add(Path path, Line line) {
    path.bundle = bundles_.try_emplace({device_[path.end].tile, path.group, line}, bundles_.size())
                      .first->second;
    paths_.push_back(path);
  }

  const Device& device_;
  xc4000e::Grid grid_;
  Region region_;
  Configuration& configuration_;
  std::map<WireId, std::vector<Link>> links_;
  std::map<std::tuple<TileId, std::size_t, Line>, std::size_t> bundles_;
  std::vector<Path> paths_;
};

}  // namespace

std::vector<Path> lay_paths(const Device& device, const Turn& turn, Configuration& configuration) {
  PathLayer layer(device, turn.region, configuration);
  if (turn.number + 1 == kTcsPerHalf) return std::move(layer).along_long_lines();
  return std::move(layer).through_matrices(static_cast<MatrixMode>(turn.number));
}

}  // namespace fabfault::global
