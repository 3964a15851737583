#include "synthesis/segmentation/study.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>

#include "synthesis/segmentation/router.h"
#include "synthesis/segmentation/search.h"

namespace fabfault::segmentation {
namespace {

constexpr int kDesignInstances = 300;  // As in the paper.
constexpr int kInstancesPerDensity = 300;
constexpr std::size_t kSmallestJury = 30;
constexpr std::size_t kBatch = 500;
constexpr std::size_t kPracticePool = 8 * kBatch;

// Each purpose has random numbers of its own, so that no design sees what measures it.
enum Stream : std::uint64_t { ForDesign, ForMeasuring, ForChoosing, ForSearch };

Random stream_of(std::uint64_t seed, std::uint64_t stream) {
  return Random(Random(seed).bits() + stream);
}

std::pair<int, int> merit(const Measurement& measurement) {
  int routed = 0;
  for (const DensityResult& result : measurement.by_density) routed += result.routed;
  return {measurement.threshold.value_or(0), routed};
}

}  // namespace

Study::Study(const Shape& shape, const Distribution& distribution, std::uint64_t seed)
    : shape_(shape), distribution_(distribution), seed_(seed) {
  Random random = stream_of(seed, ForDesign);
  for (int n = 0; n < kDesignInstances; ++n) {
    const int density = shape.tracks - static_cast<int>(random.below((shape.tracks + 1) / 2));
    seen_.push_back(distribution.draw_instance(shape, density, random));
  }
  unseen_ = draw_all_densities(ForMeasuring);
}

Study::Study(const Shape& shape, std::vector<Instance> instances, std::uint64_t seed)
    : shape_(shape), seed_(seed) {
  stream_of(seed, ForDesign).shuffle(instances);
  const auto middle = instances.end() - static_cast<std::ptrdiff_t>(instances.size() / 2);
  seen_.assign(instances.begin(), middle);
  unseen_.assign(middle, instances.end());
}

std::vector<Instance> Study::draw_all_densities(std::uint64_t stream) const {
  std::vector<Instance> instances;
  Random random = stream_of(seed_, stream);
  for (int n = 0; distribution_ && n < shape_.tracks * kInstancesPerDensity; ++n) {
    instances.push_back(distribution_->draw_instance(shape_, 1 + n / kInstancesPerDensity, random));
  }
  return instances;
}

Measurement Study::measure_on(std::span<const Instance> instances, const Channel& channel) const {
  const Router router(channel, shape_.columns, shape_.max_segments);
  std::vector<DensityResult> singles(instances.size());
  tbb::parallel_for(std::size_t{0}, instances.size(), [&](std::size_t n) {
    const int density = density_of(instances[n], shape_.columns);
    singles[n] = {density, 1, density <= shape_.tracks && router.route(instances[n]) ? 1 : 0};
  });
  std::map<int, DensityResult> sums;
  for (const DensityResult& single : singles) {
    DensityResult& sum = sums[single.density];
    sum = {single.density, sum.instances + 1, sum.routed + single.routed};
  }
  Measurement measurement;
  bool has_failed = false;
  for (const auto& [density, sum] : sums) {
    measurement.by_density.push_back(sum);
    has_failed = has_failed || 10 * sum.routed <= 9 * sum.instances;
    if (!has_failed) measurement.threshold = density;
  }
  return measurement;
}

Channel Study::design_by_merging(Pairing pairing) const {
  return lay_out_channel(merge_all(seen_, shape_.columns, pairing), shape_);
}

Channel Study::search() const {
  // Judged on what it had practised, a search would always win. Only the paper's design sees a
  // user's jury, so it is replaced only on good evidence.
  const auto split = seen_.end() - (distribution_ ? 0 : std::ssize(seen_) / 3);
  const std::vector<Instance> lessons(seen_.begin(), split);
  const std::vector<Instance> jury =
      distribution_ ? draw_all_densities(ForChoosing) : std::vector(split, seen_.end());
  Channel best;
  std::pair<int, int> best_merit = {-1, 0};
  const auto consider = [&](const Channel& channel) {
    const std::pair<int, int> its_merit = merit(measure_on(jury, channel));
    if (its_merit <= best_merit) return;
    best = channel;
    best_merit = its_merit;
  };
  consider(design_by_merging(Pairing::InOrder));
  if (!distribution_ && jury.size() < kSmallestJury) return best;
  consider(lay_out_channel(merge_all(lessons, shape_.columns, Pairing::Cheapest), shape_));
  consider(staggered_channel(lessons, shape_));

  // Practice is most use at a density where routing has begun to fail.
  Random random = stream_of(seed_, ForSearch);
  std::map<int, std::vector<Instance>> pools;
  int density = best_merit.first + 2;
  const Practice practice = [&](double success) {
    density = std::clamp(density + (success > 0.8 ? 1 : success < 0.4 ? -1 : 0), 1, shape_.tracks);
    std::vector<Instance>& pool = pools[density];
    while (distribution_ && pool.size() < kPracticePool)
      pool.push_back(distribution_->draw_instance(shape_, density, random));
    const std::span<const Instance> all = distribution_ ? pool : lessons;
    const std::size_t size = std::min(all.size(), kBatch);
    return all.subspan(random.below(all.size() - size + 1), size);
  };
  consider(improve_channel(best, shape_, practice, random));
  return best;
}

Channel Study::design(Method method) const {
  if (method == Method::Search) return search();
  if (method == Method::Staggered) return staggered_channel(seen_, shape_);
  return design_by_merging(method == Method::Paper ? Pairing::InOrder : Pairing::Cheapest);
}

}  // namespace fabfault::segmentation
