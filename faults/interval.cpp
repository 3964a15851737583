#include "faults/interval.h"

#include <boost/math/special_functions/beta.hpp>

#include <algorithm>
#include <cmath>

namespace fabfault {
namespace {

constexpr double kNegligibleWeight = 1e-40;

double tail_risk(double confidence) {
  return (100 - confidence) / 200;
}

// P(X >= hits) for `drawn` of `population`, of which `marked` count. It sums ratios of neighbouring
// terms outwards from the mode, so no factorial can overflow or cancel, whatever the population.
double chance_of_at_least(double population, double marked, double drawn, double hits) {
  const auto ratio_to_next = [&](double k) {
    return (marked - k) * (drawn - k) / ((k + 1) * (population - marked - drawn + k + 1));
  };
  const double least = std::max(0.0, drawn + marked - population);
  const double most = std::min(drawn, marked);
  const double mode =
      std::clamp(std::floor((drawn + 1) * (marked + 1) / (population + 2)), least, most);
  double all = 0;
  double tail = 0;
  const auto add = [&](double k, double weight) {
    all += weight;
    if (k >= hits) tail += weight;
  };
  add(mode, 1);
  for (double k = mode, weight = 1; k < most && weight > kNegligibleWeight;) {
    weight *= ratio_to_next(k);
    add(++k, weight);
  }
  for (double k = mode, weight = 1; k > least && weight > kNegligibleWeight;) {
    weight /= ratio_to_next(--k);
    add(k, weight);
  }
  return tail / all;
}

// The fewest marked items under which so many hits are not too unlikely. A tie counts as likely,
// whichever way it was rounded, which gives the wider interval.
std::uint64_t fewest_marked(std::uint64_t population, std::uint64_t drawn, std::uint64_t hits,
                            double risk) {
  std::uint64_t low = hits;
  std::uint64_t high = population - (drawn - hits);
  while (low < high) {
    const std::uint64_t middle = low + (high - low) / 2;
    const double chance =
        chance_of_at_least(static_cast<double>(population), static_cast<double>(middle),
                           static_cast<double>(drawn), static_cast<double>(hits));
    if (chance >= risk * (1 - 1e-12)) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

}  // namespace

Interval hypergeometric_interval(std::uint64_t population, std::uint64_t drawn,
                                 std::uint64_t detected, double confidence) {
  const double risk = tail_risk(confidence);
  const auto percent = [&](std::uint64_t count) {
    return 100 * static_cast<double>(count) / static_cast<double>(population);
  };
  return {percent(fewest_marked(population, drawn, detected, risk)),
          percent(population - fewest_marked(population, drawn, drawn - detected, risk)),
          confidence};
}

Interval clopper_pearson_interval(std::uint64_t drawn, std::uint64_t detected, double confidence) {
  const auto lower_bound = [&](std::uint64_t hits) {
    return hits == 0 ? 0.0
                     : boost::math::ibeta_inv(static_cast<double>(hits),
                                              static_cast<double>(drawn - hits + 1),
                                              tail_risk(confidence));
  };
  return {100 * lower_bound(detected), 100 * (1 - lower_bound(drawn - detected)), confidence};
}

}  // namespace fabfault
