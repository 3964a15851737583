#include "sim/cross_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "support/random.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::size_t kKinds = kFaultKindNames.size() + 1;  // The last is `multiple`.

struct Stratum {
  std::size_t kind = 0;
  std::size_t status = 0;
  std::vector<std::uint32_t> left;
  std::size_t drawn = 0;
};

std::vector<Stratum> make_strata(const FaultList& faults, std::span<const Verdict> verdicts) {
  std::vector<Stratum> strata;
  for (std::size_t kind = 0; kind < kKinds; ++kind) {
    for (std::size_t status = 0; status < kStatusNames.size(); ++status) {
      strata.push_back({kind, status, {}});
    }
  }
  for (std::uint32_t i = 0; i < faults.size(); ++i) {
    const std::size_t kind =
        faults[i].size() == 1 ? static_cast<std::size_t>(faults[i].front().kind()) : kKinds - 1;
    const auto status = static_cast<std::size_t>(verdicts[i].status);
    strata[kind * kStatusNames.size() + status].left.push_back(i);
  }
  std::erase_if(strata, [](const Stratum& stratum) { return stratum.left.empty(); });
  return strata;
}

std::string verdict_text(const Verdict& verdict, std::span<const std::string> test_names) {
  const std::string alarm = verdict.alarm_cycle == 0
                                ? ""
                                : fmt::format(" with an alarm in cycle {}", verdict.alarm_cycle);
  if (verdict.status == Status::Detected) {
    return fmt::format("detected by TC {} in cycle {}{}", quote(test_names[verdict.test]),
                       verdict.cycle, alarm);
  }
  return fmt::format("{} ({}){}", status_name(verdict.status), reason_name(verdict.reason), alarm);
}

}  // namespace

std::vector<std::uint32_t> draw_across_strata(const FaultList& faults,
                                              std::span<const Verdict> verdicts, std::size_t count,
                                              std::uint64_t seed) {
  Random random(seed);
  std::vector<Stratum> strata = make_strata(faults, verdicts);
  random.shuffle(strata);
  std::array<std::size_t, kKinds> of_kind{};
  std::array<std::size_t, kStatusNames.size()> of_status{};
  const auto shown = [&](const Stratum& stratum) {
    return std::pair(stratum.drawn, of_kind[stratum.kind] + of_status[stratum.status]);
  };
  std::vector<std::uint32_t> drawn;
  while (drawn.size() < count && !strata.empty()) {
    const auto next =
        std::min_element(strata.begin(), strata.end(),
                         [&](const Stratum& a, const Stratum& b) { return shown(a) < shown(b); });
    std::swap(next->left[random.below(next->left.size())], next->left.back());
    drawn.push_back(next->left.back());
    next->left.pop_back();
    ++next->drawn;
    ++of_kind[next->kind];
    ++of_status[next->status];
    if (next->left.empty()) strata.erase(next);
  }
  std::sort(drawn.begin(), drawn.end());
  return drawn;
}

CrossCheck cross_check(const FaultSpace& space, std::span<const std::string> test_names,
                       const FaultList& faults, std::span<const Verdict> verdicts,
                       std::string_view engine, std::size_t count, std::uint64_t seed,
                       const Replay& replay) {
  const std::vector<std::uint32_t> drawn = draw_across_strata(faults, verdicts, count, seed);
  FaultList replayed;
  for (const std::uint32_t position : drawn) replayed.add(faults[position]);
  const std::vector<Verdict> expected = replay(replayed);

  CrossCheck result{drawn.size(), {}};
  for (std::size_t i = 0; i < drawn.size(); ++i) {
    if (verdicts[drawn[i]] == expected[i]) continue;
    result.mismatches.push_back(
        fmt::format("{}: {} says {}, but {} says {}", space.name_of(replayed[i]), engine,
                    verdict_text(verdicts[drawn[i]], test_names), kReferenceEngine,
                    verdict_text(expected[i], test_names)));
  }
  return result;
}

}  // namespace fabfault
