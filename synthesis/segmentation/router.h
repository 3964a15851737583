// Routes nets in a segmented channel: each on one track, over whole segments that no other uses.
#pragma once

#include <cstdint>
#include <optional>

#include "synthesis/segmentation/channel.h"

namespace fabfault::segmentation {

class Router {
 public:
  Router(const Channel& channel, int columns, int max_segments);

  void replace_track(std::size_t index, const Track& track);

  // From left to right, each net takes the track on which it blocks least far. For one segment a
  // net, that routes all whenever anything can (Greene, Roychowdhury, Kaptanoglu and El Gamal).
  // Returns the number of nets left over, and adds them to `left_over`. `closed` is a track to
  // skip.
  int route_greedily(std::span<const Span> nets, std::optional<std::size_t> closed = {},
                     Instance* left_over = nullptr) const;

  // The track of each net. With several segments a net the problem is NP-complete, so the effort is
  // limited by a count, and only small instances are certain to be routed if they can be.
  [[nodiscard]] std::optional<std::vector<int>> route(std::span<const Span> nets) const;

 private:
  using Column = std::int16_t;

  [[nodiscard]] std::size_t at(int column, std::size_t track) const {
    return column * stride_ + track;
  }
  [[nodiscard]] bool fits(Span net, std::size_t track) const {
    return net.last <= reach_[at(net.first, track)];
  }
  [[nodiscard]] Span occupied(Span net, std::size_t track) const {
    return {start_[at(net.first, track)], end_[at(net.last, track)]};
  }
  [[nodiscard]] std::optional<std::size_t> best_track(Span net, const Column* used_to) const;
  bool repair(std::span<const Span> nets, std::vector<int>& tracks) const;
  bool exhaust(std::span<const Span> nets, std::vector<int>& tracks) const;

  std::size_t tracks_;
  std::size_t stride_;
  int max_segments_;
  // By column and track: the bounds of its segment, and how far a net from there may go.
  std::vector<Column> start_;
  std::vector<Column> end_;
  std::vector<Column> reach_;
};

}  // namespace fabfault::segmentation
