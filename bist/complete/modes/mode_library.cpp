#include "bist/complete/modes/mode_library.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <set>

#include "bist/complete/modes/site_bench.h"
#include "fabric/common_sites.h"
#include "faults/universe.h"

namespace fabfault::complete {
namespace {

constexpr std::size_t kModesPerKind = 64;
constexpr std::size_t kCheckerModes = 32;
constexpr std::size_t kModesPerRecipe = 4;  // They differ in their tables.
constexpr std::size_t kMemoryModes = 12;
// Further draws, which are tried only on the faults that no mode shows yet.
constexpr std::size_t kExtraDraws = 512;
// With parity in its tables, an output of a checker that reads a table depends on all its pins.
constexpr std::uint32_t kParityTable = 0x6996;

bool has_conflict(const SiteKind& kind, const Settings& settings) {
  return std::any_of(kind.conflicts.begin(), kind.conflicts.end(), [&](const auto& conflict) {
    return settings[conflict.first.setting] == conflict.first.value &&
           settings[conflict.second.setting] == conflict.second.value;
  });
}

class ModeLibraryBuilder {
 public:
  ModeLibraryBuilder(const RoutingGraph& graph, SiteId sample, Logic undriven, Random& random)
      : roles_(graph.roles()),
        kind_(*graph.device()[sample].kind),
        bench_(graph, sample, undriven, random.bits()),
        random_(random) {
    if (kind_.has_contents()) return;
    for (std::size_t n = 0; n < site_faults(kind_).size() && n < all_.size(); ++n) all_.set(n);
  }

  std::vector<Mode> make() && {
    std::vector<Mode> modes = draw(kind_.has_contents() ? kMemoryModes : kModesPerKind, false);
    add_recipes(modes);
    characterise(modes, all_);
    add_rare_modes(modes);
    if (&kind_ == roles_.logic.kind) {
      std::vector<Mode> checkers = draw(kCheckerModes, true);
      characterise(checkers, all_);
      modes.insert(modes.end(), checkers.begin(), checkers.end());
    }
    std::erase_if(modes, [](const Mode& mode) { return mode.outputs.empty() && !mode.is_checker; });
    return modes;
  }

 private:
  // There may be fewer, since none is drawn twice.
  std::vector<Mode> draw(std::size_t count, bool as_checker) {
    std::vector<Mode> modes;
    for (std::size_t tries = 0; modes.size() < count && tries < 4 * count; ++tries) {
      Settings settings = random_settings(kind_, random_);
      for (const Leaning& leaning : roles_.leanings) {
        if (leaning.kind == &kind_) change_settings(kind_, random_.pick(leaning.choices), settings);
      }
      if (as_checker) {
        change_settings(kind_, roles_.logic.as_checker, settings);
        for (const TableRole& table : roles_.logic.tables) settings[table.setting] = kParityTable;
      }
      if (has_conflict(kind_, settings) || !drawn_.insert(settings).second) continue;
      Mode& mode = modes.emplace_back(Mode{.settings = settings, .is_checker = as_checker});
      if (const std::optional<PinRule>& rule = roles_.pin_rule; rule && rule->kind == &kind_) {
        mode.held_high = rule->held_high;
        mode.opposites = random_.pick(rule->opposites);
      }
    }
    return modes;
  }

  void add_recipes(std::vector<Mode>& modes) {
    for (const Recipe& recipe : roles_.recipes) {
      for (std::size_t n = 0; recipe.kind == &kind_ && n < kModesPerRecipe; ++n) {
        Settings settings = random_settings(kind_, random_);
        for (std::size_t each = 0; each < settings.size(); ++each) {
          if (kind_.settings[each].bits < kTableEntries) settings[each] = 0;
        }
        change_settings(kind_, recipe.settings, settings);
        modes.push_back({settings, recipe.held_high});
      }
    }
  }

  [[nodiscard]] bool reads_a_table(const ModeOutput& output) const {
    return std::any_of(output.inputs.begin(), output.inputs.end(), [&](const ModeInput& input) {
      return roles_.logic.table_with(input.pin).has_value();
    });
  }

  void hold_enable_high(Mode& mode) const {
    for (ModeOutput& output : mode.outputs) {
      for (ModeInput& input : output.inputs) {
        if (output.cost == SimulationCost::Highest && input.pin == roles_.pad.enable)
          input.use = PinUse::High;
      }
    }
  }

  void characterise(std::vector<Mode>& modes, const SiteFaultSet& faults) const {
    tbb::parallel_for(std::size_t{0}, modes.size(), [&](std::size_t n) {
      bench_.characterise(modes[n], faults);
      if (&kind_ == roles_.pad.kind) hold_enable_high(modes[n]);
      if (modes[n].is_checker)
        std::erase_if(modes[n].outputs, [&](const auto& each) { return reads_a_table(each); });
    });
  }

  static SiteFaultSet detected_by(const Mode& mode) {
    SiteFaultSet shown;
    for (const ModeOutput& output : mode.outputs) shown |= output.detects;
    return shown;
  }

  void add_rare_modes(std::vector<Mode>& modes) {
    SiteFaultSet once;
    SiteFaultSet twice;
    const auto count = [&](const Mode& mode) {
      twice |= once & detected_by(mode);
      once |= detected_by(mode);
    };
    for (const Mode& mode : modes) count(mode);
    if (twice == all_) return;
    std::vector<Mode> extras = draw(kExtraDraws, false);
    characterise(extras, all_ & ~twice);
    std::vector<Mode> kept;
    for (const Mode& mode : extras) {
      if ((detected_by(mode) & ~twice).none()) continue;
      count(mode);
      kept.push_back({mode.settings});
    }
    characterise(kept, all_);
    modes.insert(modes.end(), kept.begin(), kept.end());
  }

  const SiteRoles& roles_;
  const SiteKind& kind_;
  SiteBench bench_;
  Random& random_;
  SiteFaultSet all_;
  std::set<Settings> drawn_;
};

}  // namespace

Settings random_settings(const SiteKind& kind, Random& random) {
  Settings settings(kind.settings.size());
  for (std::size_t n = 0; const SettingKind& setting : kind.settings) {
    settings[n++] = static_cast<std::uint32_t>(random.below(
        setting.choices.empty() ? std::uint64_t{1} << setting.bits : setting.choices.size()));
  }
  return settings;
}

ModeLibrary make_mode_library(const RoutingGraph& graph, Logic undriven, Random& random) {
  ModeLibrary library = {{&pullup::kind(), {}}, {&buffer::kind(), {}}};
  for (const SiteId site : graph.device().sites()) {
    const auto [entry, is_new] = library.try_emplace(graph.device()[site].kind);
    if (is_new) entry->second = ModeLibraryBuilder(graph, site, undriven, random).make();
  }
  return library;
}

}  // namespace fabfault::complete
