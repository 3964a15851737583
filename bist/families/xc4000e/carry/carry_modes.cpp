#include "bist/families/xc4000e/carry/carry_modes.h"

#include <algorithm>
#include <bit>

#include "fabric/families/xc4000e/carry_logic.h"
#include "support/text/text.h"

namespace fabfault::minimum {
namespace {

const std::vector<std::string>& all_modes() {
  return xc4000e::clm::kind().settings[xc4000e::clm::Mode].choices;
}

// Branches on the equation with the fewest modes left. A branch rules out the modes of the branches
// before it, so no set is found twice.
void extend(std::span<const Equation> equations, ModeSet chosen, ModeSet allowed, int room,
            std::vector<ModeSet>& found) {
  const Equation* hardest = nullptr;
  for (const Equation& equation : equations) {
    if ((equation.modes & chosen) != 0) continue;
    if (hardest == nullptr ||
        std::popcount(equation.modes & allowed) < std::popcount(hardest->modes & allowed))
      hardest = &equation;
  }
  if (hardest == nullptr) found.push_back(chosen);
  if (hardest == nullptr || room == 0) return;
  for (ModeSet left = hardest->modes & allowed; left != 0; left &= left - 1) {
    const ModeSet mode = left & -left;
    allowed &= ~mode;
    extend(equations, chosen | mode, allowed, room - 1, found);
  }
}

// Those of `sets` that are one of `smaller` and more.
std::vector<ModeSet> containing(std::vector<ModeSet> sets, const std::vector<ModeSet>& smaller) {
  std::erase_if(sets, [&](ModeSet set) {
    return std::none_of(smaller.begin(), smaller.end(),
                        [&](ModeSet part) { return (part & ~set) == 0; });
  });
  return sets;
}

}  // namespace

std::vector<ModeSet> minimum_sets(std::span<const Equation> equations) {
  std::vector<ModeSet> found;
  for (int size = 0; found.empty() && size <= std::ssize(all_modes()); ++size)
    extend(equations, 0, UINT64_MAX, size, found);
  std::sort(found.begin(), found.end());
  return found;
}

// A name is the operation, the tables that it uses, and where its carry comes from.
int mode_weight(std::uint32_t mode) {
  const std::vector<std::string_view> words = split(all_modes()[mode], '_');
  if (words.size() == 2) return 2;
  // Only adding or subtracting on demand fills a table, and Table 3.1 credits that only for both.
  if (words[0] == "ADDSUB" && words[1] == "FG") return 2;
  return 2 - static_cast<int>(words[1].size());
}

int set_weight(ModeSet modes) {
  int weight = 0;
  for (; modes != 0; modes &= modes - 1) weight += mode_weight(std::countr_zero(modes));
  return weight;
}

CarryStudy study_carry_modes() {
  CarryStudy study;
  for (std::size_t model = 0; model < kFaultModelNames.size(); ++model) {
    study.equations[model] = testability_equations(static_cast<FaultModel>(model));
    study.minimum[model] = minimum_sets(study.equations[model]);
    study.best = model == 0 ? study.minimum[0] : containing(study.minimum[model], study.best);
  }
  ModeSet weightless = 0;
  for (std::uint32_t mode = 0; mode < all_modes().size(); ++mode)
    weightless |= mode_weight(mode) == 0 ? ModeSet{1} << mode : 0;
  std::erase_if(study.best, [&](ModeSet set) { return (set & weightless) != 0; });
  int heaviest = 0;
  for (const ModeSet set : study.best) heaviest = std::max(heaviest, set_weight(set));
  std::erase_if(study.best, [&](ModeSet set) { return set_weight(set) < heaviest; });
  return study;
}

std::vector<std::string> mode_names(ModeSet modes) {
  std::vector<std::string> names;
  for (; modes != 0; modes &= modes - 1) {
    std::string& name = names.emplace_back(all_modes()[std::countr_zero(modes)]);
    std::replace(name.begin(), name.end(), '_', '-');
  }
  return names;
}

}  // namespace fabfault::minimum
