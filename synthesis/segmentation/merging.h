// The design algorithm of Chang, Lin and Wong: matching and merging, tuning, filling and splitting.
#pragma once

#include <cstdint>
#include <utility>

#include "synthesis/segmentation/channel.h"

namespace fabfault::segmentation {

struct Merged {
  Instance nets;
  int overlap = 0;  // The weight of the matching.
};

// The shortest set of intervals that covers either instance.
Merged merge_instances(const Instance& a, const Instance& b);

enum class Pairing : std::uint8_t {
  InOrder,
  Shifted,   // The second with the third and so on, as in the paper's Table V.
  Cheapest,  // Those pairs whose merged lengths sum to least.
};

// Positions in `instances`. If their number is odd, one is in no pair.
using Pairs = std::vector<std::pair<std::size_t, std::size_t>>;
Pairs pair_instances(std::span<const Instance> instances, int columns, Pairing pairing);

// Merges level by level, until one set of intervals covers every instance.
Instance merge_all(std::vector<Instance> instances, int columns, Pairing pairing);

// Packs the intervals, keeps the fullest tracks, and places their switches.
Channel lay_out_channel(const Instance& merged, const Shape& shape);

// Each segment in up to `parts` of equal length, of which at most one is a single column.
Track split_segments(const Track& track, int parts);

// The baseline: each track repeats one length, twice that of the nets at its share of the wiring,
// and starts at another offset.
Channel staggered_channel(std::span<const Instance> instances, const Shape& shape);

}  // namespace fabfault::segmentation
