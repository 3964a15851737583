// A routing channel and the nets that it has to carry. docs/segmentation.md defines the terms.
#pragma once

#include <compare>
#include <cstddef>
#include <span>
#include <vector>

namespace fabfault::segmentation {

constexpr int kMostColumns = 1000;
constexpr int kMostTracks = 256;

// Inclusive columns, from 1.
struct Span {
  int first = 1;
  int last = 1;

  [[nodiscard]] int length() const { return last - first + 1; }
  friend auto operator<=>(const Span&, const Span&) = default;
};

// Nets, in ascending order.
using Instance = std::vector<Span>;
// The lengths of its segments, from the left.
using Track = std::vector<int>;
using Channel = std::vector<Track>;

struct Shape {
  int columns = 100;
  int tracks = 36;
  int terminals = 12;    // The most that one column has.
  int max_segments = 1;  // For one net.
};

int total_length(std::span<const Span> nets);
// The number of nets across each column, from the first.
std::vector<int> profile_of(std::span<const Span> nets, int columns);
int density_of(std::span<const Span> nets, int columns);

}  // namespace fabfault::segmentation
