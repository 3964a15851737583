#include "synthesis/segmentation/channel.h"

#include <algorithm>
#include <numeric>

namespace fabfault::segmentation {

int total_length(std::span<const Span> nets) {
  int total = 0;
  for (const Span net : nets) total += net.length();
  return total;
}

std::vector<int> profile_of(std::span<const Span> nets, int columns) {
  std::vector<int> profile(columns + 1);
  for (const Span net : nets) {
    ++profile[net.first - 1];
    --profile[net.last];
  }
  std::partial_sum(profile.begin(), profile.end(), profile.begin());
  profile.pop_back();
  return profile;
}

int density_of(std::span<const Span> nets, int columns) {
  const std::vector<int> profile = profile_of(nets, columns);
  return *std::max_element(profile.begin(), profile.end());
}

}  // namespace fabfault::segmentation
