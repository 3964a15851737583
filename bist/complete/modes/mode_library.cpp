#include "bist/complete/modes/mode_library.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <set>

#include "bist/complete/modes/site_bench.h"
#include "fabric/common_sites.h"

namespace fabfault::complete {
namespace {

constexpr std::size_t kModesPerKind = 64;
constexpr std::size_t kCheckerModes = 32;
constexpr std::size_t kVariantsOfDirectedMode = 4;  // They differ in their tables.
constexpr std::size_t kMemoryModes = 12;
// These further draws are simulated only with the faults that fewer than two modes detect.
constexpr std::size_t kExtraDraws = 512;

class ModeLibraryBuilder {
 public:
  ModeLibraryBuilder(const RoutingGraph& graph, SiteId sample, Logic undriven, Random& random)
      : graph_(graph),
        sample_(sample),
        roles_(graph.roles()),
        hints_(graph.hints()),
        kind_(*graph.device()[sample].kind),
        bench_(graph, sample, undriven, random.bits()),
        random_(random),
        all_(no_faults_of(kind_)) {
    // A block memory is too slow to simulate with each fault in each mode.
    if (!kind_.has_contents()) all_.set();
  }

  std::vector<Mode> make() && {
    std::vector<Mode> modes = draw(kind_.has_contents() ? kMemoryModes : kModesPerKind, false);
    add_directed_modes(modes);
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
  // Returns fewer than `count` if the kind has few settings, since no mode is drawn twice.
  std::vector<Mode> draw(std::size_t count, bool as_checker) {
    std::vector<Mode> modes;
    for (std::size_t tries = 0; modes.size() < count && tries < 4 * count; ++tries) {
      Settings settings = random_settings(kind_, random_);
      for (const self_test::SettingBias& bias : hints_.biases) {
        if (bias.kind == &kind_) change_settings(kind_, random_.pick(bias.choices), settings);
      }
      if (as_checker) {
        const LogicRole& logic = roles_.logic;
        lay_over(logic.as_checker, settings);
        // With parity in the tables, any other output that reads a table is seen to do so.
        for (const TableRole& table : logic.tables)
          table.write(parity_table(logic.table_entries()), settings);
        // The overlay was found by trials, which may have missed a rare combination of settings.
        if (!acts_as_tables(graph_.device(), sample_, logic.tables, settings)) continue;
      }
      if (has_conflict(kind_, settings) || !drawn_.insert(settings).second) continue;
      Mode& mode = modes.emplace_back(Mode{.settings = settings, .is_checker = as_checker});
      if (const std::optional<self_test::PinRule>& rule = hints_.pin_rule;
          rule && rule->kind == &kind_) {
        mode.held_high = rule->held_high;
        mode.opposites = random_.pick(rule->opposites);
      }
    }
    return modes;
  }

  void copy_tables(const Settings& from, Settings& to) const {
    for (const TableRole& table : roles_.logic.tables) {
      for (const FieldValue& entry : table.entries)
        entry.field.write(entry.field.value_in(from), to);
    }
  }

  void add_directed_modes(std::vector<Mode>& modes) {
    for (const self_test::DirectedMode& directed : hints_.directed_modes) {
      for (std::size_t n = 0; directed.kind == &kind_ && n < kVariantsOfDirectedMode; ++n) {
        const Settings drawn = random_settings(kind_, random_);
        Settings settings(kind_.settings.size());
        if (&kind_ == roles_.logic.kind) copy_tables(drawn, settings);
        change_settings(kind_, directed.settings, settings);
        modes.push_back({settings, directed.held_high});
      }
    }
  }

  [[nodiscard]] bool reads_a_table(const ModeOutput& output) const {
    return std::any_of(output.inputs.begin(), output.inputs.end(), [&](const ModeInput& input) {
      return roles_.logic.is_table_input(input.pin);
    });
  }

  void hold_enable_high(Mode& mode) const {
    for (ModeOutput& output : mode.outputs) {
      for (ModeInput& input : output.inputs) {
        if (output.cost == SimulationCost::Highest && input.pin == hints_.pad_clock_enable)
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

  [[nodiscard]] SiteFaultSet detected_by(const Mode& mode) const {
    SiteFaultSet shown = no_faults_of(kind_);
    for (const ModeOutput& output : mode.outputs) shown |= output.detects;
    return shown;
  }

  void add_rare_modes(std::vector<Mode>& modes) {
    SiteFaultSet once = no_faults_of(kind_);
    SiteFaultSet twice = once;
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

  const RoutingGraph& graph_;
  SiteId sample_;
  const SiteRoles& roles_;
  const Hints& hints_;
  const SiteKind& kind_;
  SiteBench bench_;
  Random& random_;
  SiteFaultSet all_;
  std::set<Settings> drawn_;
};

}  // namespace

ModeLibrary make_mode_library(const RoutingGraph& graph, Logic undriven, Random& random) {
  ModeLibrary library = {{&pullup::kind(), {}}, {&buffer::kind(), {}}};
  for (const SiteId site : graph.device().sites()) {
    const auto [entry, is_new] = library.try_emplace(graph.device()[site].kind);
    if (is_new) entry->second = ModeLibraryBuilder(graph, site, undriven, random).make();
  }
  return library;
}

}  // namespace fabfault::complete
