#include "synthesis/segmentation/merging.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <set>

#include "synthesis/matching.h"

namespace fabfault::segmentation {
namespace {

// Merging every pair to learn its cost would take minutes, so each instance is tried only with the
// next one and with this many of similar profile.
constexpr std::size_t kPartners = 8;

std::set<std::pair<std::size_t, std::size_t>> candidate_pairs(std::span<const Instance> instances,
                                                              int columns) {
  std::vector<std::vector<int>> profiles;
  for (const Instance& instance : instances) profiles.push_back(profile_of(instance, columns));
  std::set<std::pair<std::size_t, std::size_t>> candidates;
  for (std::size_t a = 0; a < instances.size(); ++a) {
    std::vector<std::pair<int, std::size_t>> distances;
    for (std::size_t b = 0; b < instances.size(); ++b) {
      int distance = 0;
      for (int column = 0; column < columns; ++column)
        distance += std::abs(profiles[a][column] - profiles[b][column]);
      if (b != a) distances.emplace_back(distance, b);
    }
    std::sort(distances.begin(), distances.end());
    distances.resize(std::min(distances.size(), kPartners));
    for (const auto& [distance, b] : distances) candidates.insert(std::minmax(a, b));
    if (a > 0) candidates.emplace(a - 1, a);
  }
  return candidates;
}

// The sum of all lengths is fixed, so the cheapest pairing has the most overlap.
Pairs cheapest_pairs(std::span<const Instance> instances, int columns) {
  constexpr std::int64_t kPairBonus = std::int64_t{1} << 40;  // No overlap is worth a pair fewer.
  std::vector<WeightedEdge> edges;
  for (const auto& [a, b] : candidate_pairs(instances, columns)) edges.push_back({a, b});
  tbb::parallel_for(std::size_t{0}, edges.size(), [&](std::size_t n) {
    edges[n].weight =
        kPairBonus + merge_instances(instances[edges[n].a], instances[edges[n].b]).overlap;
  });
  Pairs pairs;
  for (const std::size_t n : heaviest_matching(instances.size(), edges))
    pairs.emplace_back(edges[n].a, edges[n].b);
  return pairs;
}

std::vector<Instance> pack_by_left_edge(const Instance& nets) {
  std::vector<Instance> tracks;
  for (const Span net : nets) {
    auto track = std::find_if(tracks.begin(), tracks.end(),
                              [&](const Instance& each) { return each.back().last < net.first; });
    if (track == tracks.end()) track = tracks.emplace(track);
    track->push_back(net);
  }
  return tracks;
}

// Theorem 3: each switch goes where its gap lets it balance the two segments best.
Track fill_gaps(const Instance& nets, int columns) {
  Track track;
  int first = 1;
  for (std::size_t n = 0; n + 1 < nets.size(); ++n) {
    const int right_end = n + 2 == nets.size() ? columns : nets[n + 1].last;
    const int last = std::clamp((first + right_end - 1) / 2, nets[n].last, nets[n + 1].first - 1);
    track.push_back(last - first + 1);
    first = last + 1;
  }
  track.push_back(columns - first + 1);
  return track;
}

}  // namespace

Merged merge_instances(const Instance& a, const Instance& b) {
  std::vector<WeightedEdge> edges;
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) {
      const int overlap = std::min(a[i].last, b[j].last) - std::max(a[i].first, b[j].first) + 1;
      if (overlap > 0) edges.push_back({i, a.size() + j, overlap});
    }
  }
  Merged merged{a};
  std::vector<bool> is_matched(b.size());
  for (const std::size_t n : heaviest_matching(a.size() + b.size(), edges)) {
    Span& net = merged.nets[edges[n].a];
    const std::size_t j = edges[n].b - a.size();
    net = {std::min(net.first, b[j].first), std::max(net.last, b[j].last)};
    is_matched[j] = true;
    merged.overlap += static_cast<int>(edges[n].weight);
  }
  for (std::size_t j = 0; j < b.size(); ++j) {
    if (!is_matched[j]) merged.nets.push_back(b[j]);
  }
  std::sort(merged.nets.begin(), merged.nets.end());
  return merged;
}

Pairs pair_instances(std::span<const Instance> instances, int columns, Pairing pairing) {
  if (pairing == Pairing::Cheapest) return cheapest_pairs(instances, columns);
  const std::size_t shift = pairing == Pairing::Shifted ? 1 : 0;
  Pairs pairs;
  for (std::size_t n = 0; n + 1 < instances.size(); n += 2)
    pairs.emplace_back(n + shift, (n + shift + 1) % instances.size());
  return pairs;
}

Instance merge_all(std::vector<Instance> instances, int columns, Pairing pairing) {
  while (instances.size() > 1) {
    const Pairs pairs = pair_instances(instances, columns, pairing);
    std::vector<Instance> next(pairs.size());
    tbb::parallel_for(std::size_t{0}, pairs.size(), [&](std::size_t n) {
      next[n] = merge_instances(instances[pairs[n].first], instances[pairs[n].second]).nets;
    });
    std::vector<bool> is_paired(instances.size());
    for (const auto& [a, b] : pairs) is_paired[a] = is_paired[b] = true;
    for (std::size_t n = 0; n < instances.size(); ++n) {
      if (!is_paired[n]) next.push_back(std::move(instances[n]));
    }
    instances = std::move(next);
  }
  return instances.front();
}

Track split_segments(const Track& track, int parts) {
  Track split;
  for (const int length : track) {
    const int count = std::min(parts, (length + 1) / 2);
    for (int n = 0; n < count; ++n) split.push_back(length * (n + 1) / count - length * n / count);
  }
  return split;
}

Channel lay_out_channel(const Instance& merged, const Shape& shape) {
  std::vector<Instance> packed = pack_by_left_edge(merged);
  std::stable_sort(packed.begin(), packed.end(), [](const Instance& a, const Instance& b) {
    return total_length(a) > total_length(b);
  });
  Channel channel;
  // Where the nets need fewer tracks than there are, the fullest are used again.
  for (int n = 0; n < shape.tracks; ++n) {
    channel.push_back(
        split_segments(fill_gaps(packed[n % packed.size()], shape.columns), shape.max_segments));
  }
  return channel;
}

Channel staggered_channel(std::span<const Instance> instances, const Shape& shape) {
  std::vector<std::int64_t> wiring(shape.columns + 1);  // Of the nets up to each length.
  for (const Instance& instance : instances) {
    for (const Span net : instance) wiring[net.length()] += net.length();
  }
  std::partial_sum(wiring.begin(), wiring.end(), wiring.begin());
  Channel channel(shape.tracks);
  for (int n = 0; n < shape.tracks; ++n) {
    const std::int64_t share = (wiring.back() * (n + 1) + shape.tracks - 1) / shape.tracks;
    const auto net_length =
        static_cast<int>(std::lower_bound(wiring.begin(), wiring.end(), share) - wiring.begin());
    const int span = std::min(2 * net_length, shape.columns);
    const int length = (span + shape.max_segments - 1) / shape.max_segments;
    int next = span == shape.columns
                   ? length
                   : 1 + static_cast<int>(length * std::fmod(n * std::numbers::phi, 1));
    for (int left = shape.columns; left > 0; left -= channel[n].back(), next = length) {
      channel[n].push_back(std::min(next, left));
    }
  }
  return channel;
}

}  // namespace fabfault::segmentation
