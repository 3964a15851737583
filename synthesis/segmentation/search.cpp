#include "synthesis/segmentation/search.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <numeric>

#include "synthesis/segmentation/router.h"

namespace fabfault::segmentation {
namespace {

constexpr int kSearchSteps = 500;
constexpr int kMovesPerStep = 250;
constexpr int kNudgesPerStep = 2;

// Moves, removes or adds one switch.
Track mutated(Track track, Random& random) {
  const std::size_t at = random.below(track.size());
  const std::uint64_t move = random.below(4);
  if (at + 1 < track.size() && move != 0) {
    const int both = track[at] + track[at + 1];
    if (move == 1) {
      track[at] = both;
      track.erase(track.begin() + static_cast<std::ptrdiff_t>(at) + 1);
      return track;
    }
    const int stride = 1 + static_cast<int>(random.below(1 + both / (move == 2 ? 12 : 3)));
    track[at] = std::clamp(track[at] + (random.one_in(2) ? stride : -stride), 1, both - 1);
    track[at + 1] = both - track[at];
  } else if (track[at] > 1) {
    const int left = 1 + static_cast<int>(random.below(track[at] - 1));
    track[at] -= left;
    track.insert(track.begin() + static_cast<std::ptrdiff_t>(at), left);
  }
  return track;
}

// How many of the nets one track can take, instance by instance.
int nets_taken(const Track& track, std::span<const Instance> wanted, const Shape& shape) {
  std::vector<int> segment_at = {0};
  for (std::size_t n = 0; n < track.size(); ++n)
    segment_at.resize(segment_at.size() + track[n], static_cast<int>(n));
  int taken = 0;
  for (const Instance& nets : wanted) {
    int next_free = 0;
    for (const Span net : nets) {
      const int first = segment_at[net.first];
      const int last = segment_at[net.last];
      const bool fits = first >= next_free && last - first < shape.max_segments;
      taken += fits ? 1 : 0;
      next_free = fits ? last + 1 : next_free;
    }
  }
  return taken;
}

Track track_for(Track track, std::span<const Instance> wanted, const Shape& shape, Random& random) {
  int best = nets_taken(track, wanted, shape);
  for (int move = 0; move < kMovesPerStep; ++move) {
    Track tried = mutated(track, random);
    const int taken = nets_taken(tried, wanted, shape);
    // A switch costs delay and area, so one that gains nothing is not added.
    if (taken < best || (taken == best && tried.size() > track.size())) continue;
    best = taken;
    track = std::move(tried);
  }
  return track;
}

struct Score {
  int left_over = 0;
  double success = 0;
};

Score score_of(const Router& router, std::span<const Instance> batch) {
  std::vector<int> failures(batch.size());
  tbb::parallel_for(std::size_t{0}, batch.size(),
                    [&](std::size_t n) { failures[n] = router.route_greedily(batch[n]); });
  return {std::accumulate(failures.begin(), failures.end(), 0),
          static_cast<double>(std::count(failures.begin(), failures.end(), 0)) /
              static_cast<double>(batch.size())};
}

}  // namespace

Channel improve_channel(Channel channel, const Shape& shape, const Practice& practice,
                        Random& random) {
  Router router(channel, shape.columns, shape.max_segments);
  Score score;
  for (int step = 0; step < kSearchSteps; ++step) {
    const std::span<const Instance> batch = practice(score.success);
    const std::size_t index = step % channel.size();
    score = score_of(router, batch);
    const auto attempt = [&](Track track) {
      if (track == channel[index]) return;
      router.replace_track(index, track);
      const Score tried = score_of(router, batch);
      if (std::pair(tried.left_over, track.size()) <=
          std::pair(score.left_over, channel[index].size())) {
        score = tried;
        channel[index] = std::move(track);
      }
      router.replace_track(index, channel[index]);
    };
    std::vector<Instance> wanted(batch.size());
    tbb::parallel_for(std::size_t{0}, batch.size(),
                      [&](std::size_t n) { router.route_greedily(batch[n], index, &wanted[n]); });
    attempt(track_for(channel[index], wanted, shape, random));
    for (int nudge = 0; nudge < kNudgesPerStep; ++nudge) attempt(mutated(channel[index], random));
  }
  return channel;
}

}  // namespace fabfault::segmentation
