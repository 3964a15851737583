// Weighted matching in any graph, by LEMON. This header must stay valid C++17.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace fabfault {

struct WeightedEdge {
  std::size_t a = 0;
  std::size_t b = 0;
  std::int64_t weight = 0;
};

// The positions of the edges of a heaviest matching.
std::vector<std::size_t> heaviest_matching(std::size_t nodes,
                                           const std::vector<WeightedEdge>& edges);

}  // namespace fabfault
