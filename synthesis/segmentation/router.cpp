#include "synthesis/segmentation/router.h"

#include <algorithm>
#include <array>

#include "support/random.h"

namespace fabfault::segmentation {
namespace {

// Tracks are compared in blocks of this many, which the compiler turns into vectors.
constexpr std::size_t kTrackBlock = 8;
constexpr int kMostRepairs = 400;
constexpr int kMostBacktracks = 3000;
constexpr int kNoTrack = -1;

}  // namespace

Router::Router(const Channel& channel, int columns, int max_segments)
    : tracks_(channel.size()),
      stride_((channel.size() + kTrackBlock - 1) / kTrackBlock * kTrackBlock),
      max_segments_(max_segments),
      start_((columns + 1) * stride_),
      end_(start_.size()),
      reach_(start_.size()) {
  for (std::size_t index = 0; index < tracks_; ++index) replace_track(index, channel[index]);
}

void Router::replace_track(std::size_t index, const Track& track) {
  int first = 1;
  for (std::size_t segment = 0; segment < track.size(); first += track[segment++]) {
    int reach = first - 1;
    for (std::size_t n = segment; n < std::min(segment + max_segments_, track.size()); ++n)
      reach += track[n];
    for (int column = first; column < first + track[segment]; ++column) {
      start_[at(column, index)] = static_cast<Column>(first);
      end_[at(column, index)] = static_cast<Column>(first + track[segment] - 1);
      reach_[at(column, index)] = static_cast<Column>(reach);
    }
  }
}

std::optional<std::size_t> Router::best_track(Span net, const Column* used_to) const {
  constexpr Column kNever = INT16_MAX;
  const Column* const reach = &reach_[at(net.first, 0)];
  const Column* const end = &end_[at(net.last, 0)];
  const auto first = static_cast<Column>(net.first);
  const auto last = static_cast<Column>(net.last);
  std::array<Column, kMostTracks> blocked_to;
  std::array<Column, kTrackBlock> least;
  least.fill(kNever);
  for (std::size_t block = 0; block < stride_; block += kTrackBlock) {
    for (std::size_t n = 0; n < kTrackBlock; ++n) {
      const int is_closed =
          static_cast<int>(used_to[block + n] >= first) | static_cast<int>(reach[block + n] < last);
      blocked_to[block + n] = static_cast<Column>(end[block + n] | (-is_closed & kNever));
      least[n] = std::min(least[n], blocked_to[block + n]);
    }
  }
  const Column best = *std::min_element(least.begin(), least.end());
  if (best == kNever) return {};
  return std::find(blocked_to.begin(), blocked_to.end(), best) - blocked_to.begin();
}

int Router::route_greedily(std::span<const Span> nets, std::optional<std::size_t> closed,
                           Instance* left_over) const {
  std::array<Column, kMostTracks> used_to{};
  if (closed) used_to[*closed] = INT16_MAX;
  int failures = 0;
  for (const Span net : nets) {
    if (const std::optional<std::size_t> track = best_track(net, used_to.data())) {
      used_to[*track] = end_[at(net.last, *track)];
      continue;
    }
    ++failures;
    if (left_over != nullptr) left_over->push_back(net);
  }
  return failures;
}

// A net without a track takes the one where it displaces least. Nets weigh more each time that
// they are displaced, which leads out of cycles.
bool Router::repair(std::span<const Span> nets, std::vector<int>& tracks) const {
  std::vector<int> weights(nets.size(), 1);
  std::vector<int> costs(tracks_);
  Random random(nets.size());
  for (int step = 0; step < kMostRepairs; ++step) {
    const std::size_t net = std::find(tracks.begin(), tracks.end(), kNoTrack) - tracks.begin();
    if (net == nets.size()) return true;
    const auto collides = [&](std::size_t other) {
      if (tracks[other] == kNoTrack) return false;
      const Span taken = occupied(nets[other], tracks[other]);
      return taken.first <= nets[net].last && nets[net].first <= taken.last;
    };
    for (std::size_t track = 0; track < tracks_; ++track)
      costs[track] = fits(nets[net], track) ? 0 : INT32_MAX / 2;
    for (std::size_t other = 0; other < nets.size(); ++other) {
      if (collides(other)) costs[tracks[other]] += weights[other];
    }
    const std::size_t offset = random.below(tracks_);
    std::size_t best = offset;
    for (std::size_t n = offset; n < offset + tracks_; ++n) {
      if (costs[n % tracks_] < costs[best]) best = n % tracks_;
    }
    if (!fits(nets[net], best)) return false;
    for (std::size_t other = 0; other < nets.size(); ++other) {
      if (tracks[other] == static_cast<int>(best) && collides(other)) tracks[other] = kNoTrack;
    }
    tracks[net] = static_cast<int>(best);
    ++weights[net];
  }
  return false;
}

bool Router::exhaust(std::span<const Span> nets, std::vector<int>& tracks) const {
  std::fill(tracks.begin(), tracks.end(), kNoTrack);
  std::vector<int> used_to(tracks_);
  std::vector<int> before(nets.size());
  for (std::size_t net = 0, backtracks = 0; backtracks < kMostBacktracks;) {
    if (net == nets.size()) return true;
    if (tracks[net] != kNoTrack) used_to[tracks[net]] = before[net];
    std::size_t track = tracks[net] + 1;
    while (track < tracks_ && (used_to[track] >= nets[net].first || !fits(nets[net], track)))
      ++track;
    if (track < tracks_) {
      tracks[net] = static_cast<int>(track);
      before[net] = used_to[track];
      used_to[track] = occupied(nets[net++], track).last;
      continue;
    }
    if (net == 0) break;
    tracks[net--] = kNoTrack;
    ++backtracks;
  }
  return false;
}

std::optional<std::vector<int>> Router::route(std::span<const Span> nets) const {
  std::array<Column, kMostTracks> used_to{};
  std::vector<int> tracks;
  for (const Span net : nets) {
    const std::optional<std::size_t> track = best_track(net, used_to.data());
    if (!track && max_segments_ == 1) return {};
    if (track) used_to[*track] = end_[at(net.last, *track)];
    tracks.push_back(track ? static_cast<int>(*track) : kNoTrack);
  }
  if (repair(nets, tracks) || exhaust(nets, tracks)) return tracks;
  return {};
}

}  // namespace fabfault::segmentation
