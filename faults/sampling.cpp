#include "faults/sampling.h"

#include <fmt/format.h>
#include <boost/multiprecision/cpp_int.hpp>

#include <algorithm>
#include <numeric>
#include <set>
#include <unordered_set>

#include "support/error.h"

namespace fabfault {
namespace {

using BigNumber = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                                boost::multiprecision::et_off>;

// Up to this many sets, or a few times the sample, all are listed, which settles whether enough
// are valid. Beyond it, sets are drawn until so many in a row were of no use.
constexpr std::size_t kMostSetsListed = 200'000;
constexpr std::size_t kMostFailedDraws = 100'000;

BigNumber choose(std::size_t population, std::size_t size) {
  if (size > population) return 0;
  BigNumber sets = 1;
  for (std::size_t taken = 0; taken < size; ++taken) {
    sets = sets * (population - taken) / (taken + 1);
  }
  return sets;
}

bool can_coexist(const FaultSpace& space, const FaultList& singles, const Positions& set) {
  std::vector<Fault> parts;
  parts.reserve(set.size());
  for (const std::uint32_t position : set) parts.push_back(singles[position].front());
  return !space.find_contradiction(parts);
}

// Steps to the next set in ascending order. Returns false after the last.
bool advance(Positions& set, std::size_t population) {
  for (std::size_t i = set.size(); i-- > 0;) {
    if (set[i] + set.size() - i == population) continue;
    std::iota(set.begin() + static_cast<std::ptrdiff_t>(i), set.end(), set[i] + 1);
    return true;
  }
  return false;
}

std::vector<Positions> draw_from_all_sets(const FaultSpace& space, const FaultList& singles,
                                          std::size_t size, std::size_t count, Random& random) {
  std::vector<Positions> reservoir;
  std::size_t valid = 0;
  Positions set(size);
  std::iota(set.begin(), set.end(), 0U);
  do {
    if (!can_coexist(space, singles, set)) continue;
    if (++valid <= count) {
      reservoir.push_back(set);
    } else if (const std::uint64_t slot = random.below(valid); slot < count) {
      reservoir[slot] = set;
    }
  } while (advance(set, singles.size()));
  if (valid < count) {
    throw InputError(fmt::format(
        "cannot draw {} sets of {} faults: only {} such sets are free of contradictions", count,
        size, valid));
  }
  std::sort(reservoir.begin(), reservoir.end());
  return reservoir;
}

std::vector<Positions> draw_and_reject(const FaultSpace& space, const FaultList& singles,
                                       std::size_t size, std::size_t count, Random& random) {
  std::set<Positions> drawn;
  for (std::size_t failed = 0; drawn.size() < count;) {
    Positions set = draw_positions(singles.size(), size, random);
    if (can_coexist(space, singles, set) && drawn.insert(std::move(set)).second) {
      failed = 0;
    } else if (++failed == kMostFailedDraws) {
      throw InputError(fmt::format(
          "cannot draw {} sets of {} faults: after {}, {} draws in a row were contradictions or "
          "repeats; ask for fewer or smaller sets",
          count, size, drawn.size(), failed));
    }
  }
  return {drawn.begin(), drawn.end()};
}

}  // namespace

// Floyd's algorithm, whose work does not depend on the population.
Positions draw_positions(std::size_t population, std::size_t count, Random& random) {
  std::unordered_set<std::uint32_t> drawn(count);
  for (std::size_t last = population - count; last < population; ++last) {
    if (!drawn.insert(static_cast<std::uint32_t>(random.below(last + 1))).second) {
      drawn.insert(static_cast<std::uint32_t>(last));
    }
  }
  Positions positions(drawn.begin(), drawn.end());
  std::sort(positions.begin(), positions.end());
  return positions;
}

std::vector<Positions> draw_sets(const FaultSpace& space, const FaultList& singles,
                                 std::size_t size, std::size_t count, Random& random) {
  if (size > kMostPartsPerSet || count > kMostPartsPerSample / size) {
    throw InputError(fmt::format(
        "cannot draw {} sets of {} faults: the limits are {} faults a set and {} in all", count,
        size, kMostPartsPerSet, kMostPartsPerSample));
  }
  const BigNumber sets = choose(singles.size(), size);
  if (sets < count) {
    throw InputError(fmt::format("cannot draw {} sets of {} faults: {} faults make only {}", count,
                                 size, singles.size(), sets.str()));
  }
  return sets <= std::max(kMostSetsListed, 4 * count)
             ? draw_from_all_sets(space, singles, size, count, random)
             : draw_and_reject(space, singles, size, count, random);
}

std::string count_sets(std::size_t population, std::size_t size) {
  return choose(population, size).str();
}

}  // namespace fabfault
