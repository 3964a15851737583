// How a campaign's faults are dealt out to shards.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace fabfault {

constexpr std::uint64_t kMostShards = 100'000;

struct Shard {
  std::uint64_t index = 1;  // From 1.
  std::uint64_t count = 1;

  // Shards take runs of this many faults in turn. Neighbours simulate well together, and many
  // runs each make the shards about equally hard. Stored shards depend on this rule.
  [[nodiscard]] std::uint64_t run_length(std::uint64_t faults) const {
    return std::clamp<std::uint64_t>(faults / (16 * count), 1, 1024);
  }

  [[nodiscard]] std::vector<std::uint32_t> positions(std::uint64_t faults) const {
    const std::uint64_t length = run_length(faults);
    std::vector<std::uint32_t> taken;
    for (std::uint64_t first = (index - 1) * length; first < faults; first += count * length) {
      for (std::uint64_t at = first; at < std::min(first + length, faults); ++at)
        taken.push_back(static_cast<std::uint32_t>(at));
    }
    return taken;
  }

  // Its part of an amount that all shards share.
  [[nodiscard]] std::uint64_t share_of(std::uint64_t amount) const {
    return amount / count + (index <= amount % count ? 1 : 0);
  }
};

}  // namespace fabfault
