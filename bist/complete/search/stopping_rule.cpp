#include "bist/complete/search/stopping_rule.h"

#include <fmt/format.h>

#include <cmath>

#include "sim/proofs.h"

namespace fabfault::complete {
namespace {

// Unless a coverage is asked for, a TC must find this part of the universe to earn its place.
constexpr std::size_t kLeastGain = 20'000;
// The search ends after this many TCs in a row that do not.
constexpr std::size_t kMostFutileTcs = 4;

}  // namespace

StoppingRule::StoppingRule(const Device& device, const FaultList& universe,
                           const SchemeOptions& options, const SchemeListener& listener)
    : options_(options),
      listener_(listener),
      least_gain_(options.target_coverage ? 1 : 1 + universe.size() / kLeastGain) {
  std::vector<Verdict> verdicts(universe.size());
  mark_untestable(device, universe, verdicts);
  for (std::uint32_t position = 0; position < universe.size(); ++position) {
    if (verdicts[position].status != Status::Untestable) testable_.push_back(position);
  }
}

double StoppingRule::percent(std::size_t faults) const {
  return 100.0 * static_cast<double>(faults) / static_cast<double>(testable_.size());
}

bool StoppingRule::is_enough(std::size_t detected) const {
  return options_.target_coverage && percent(detected) >= *options_.target_coverage;
}

void StoppingRule::add(std::size_t gain) {
  detected_ += gains_.emplace_back(gain);
  futile_ = gain < least_gain_ ? futile_ + 1 : 0;
  if (listener_.progress) listener_.progress(percent(detected_) / 100);
}

bool StoppingRule::is_finished() const {
  return futile_ >= kMostFutileTcs || gains_.size() >= options_.max_tcs.value_or(SIZE_MAX) ||
         is_enough(detected_);
}

std::size_t StoppingRule::drop_futile() {
  for (; futile_ > 0 && gains_.size() > 1; --futile_) {
    detected_ -= gains_.back();
    gains_.pop_back();
  }
  return gains_.size();
}

bool StoppingRule::drop_surplus(std::size_t gain) {
  if (!is_enough(detected_ - gain)) return false;
  detected_ -= gain;
  return true;
}

void StoppingRule::warn_if_short() const {
  if (!options_.target_coverage || is_enough(detected_) || !listener_.warn) return;
  listener_.warn(
      fmt::format("the TCs fall short of --target-coverage {}: they are known to reach {:.2f}%",
                  *options_.target_coverage, std::floor(100 * percent(detected_)) / 100));
}

}  // namespace fabfault::complete
