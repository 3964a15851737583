// Designs channels from some instances, and measures them on others.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "synthesis/segmentation/instances.h"
#include "synthesis/segmentation/merging.h"

namespace fabfault::segmentation {

enum class Method : std::uint8_t { Search, Paper, Pairing, Staggered };
constexpr std::array<std::string_view, 4> kMethodNames = {"search", "paper", "pairing",
                                                          "staggered"};

struct DensityResult {
  int density = 0;
  int instances = 0;
  int routed = 0;
};

struct Measurement {
  std::vector<DensityResult> by_density;
  // The largest density up to which over 90% are routed at each. Empty if the lowest fails.
  std::optional<int> threshold;
};

// It works on the threads of the calling TBB arena, whose number changes nothing.
class Study {
 public:
  Study(const Shape& shape, const Distribution& distribution, std::uint64_t seed);
  // A random half is kept for measuring.
  Study(const Shape& shape, std::vector<Instance> instances, std::uint64_t seed);

  [[nodiscard]] Channel design(Method method) const;
  [[nodiscard]] Channel design_by_merging(Pairing pairing) const;
  [[nodiscard]] Measurement measure(const Channel& channel) const {
    return measure_on(unseen_, channel);
  }

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::span<const Instance> design_instances() const { return seen_; }
  [[nodiscard]] std::span<const Instance> unseen_instances() const { return unseen_; }

 private:
  [[nodiscard]] std::vector<Instance> draw_all_densities(std::uint64_t stream) const;
  [[nodiscard]] Measurement measure_on(std::span<const Instance> instances,
                                       const Channel& channel) const;
  [[nodiscard]] Channel search() const;

  Shape shape_;
  std::optional<Distribution> distribution_;
  std::uint64_t seed_;
  std::vector<Instance> seen_;
  std::vector<Instance> unseen_;
};

}  // namespace fabfault::segmentation
