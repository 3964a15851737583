#include "bist/complete/roles/setting_fields.h"

#include <algorithm>

namespace fabfault::complete {
namespace {

constexpr int kMostChanges = 3;

class NearestSearch {
 public:
  NearestSearch(const SiteKind& kind, std::vector<FieldValue> changes, const SettingsCost& cost,
                std::size_t most_tries)
      : kind_(kind), changes_(std::move(changes)), cost_(cost), tries_left_(most_tries) {}

  std::optional<Settings> run(const Settings& start) && {
    for (int count = 0; count <= kMostChanges && !best_; ++count) try_changes(start, 0, count);
    return std::move(best_);
  }

 private:
  // Tries each way to make `count` more changes, from position `first` in the list on.
  void try_changes(const Settings& settings, std::size_t first, int count) {
    if (count == 0) {
      weigh(settings);
      return;
    }
    for (std::size_t n = first; n < changes_.size() && tries_left_ > 0 && least_ > 0; ++n) {
      // The changes of one field are neighbours in the list.
      if (first > 0 && changes_[n].field == changes_[first - 1].field) continue;
      Settings changed = settings;
      changes_[n].field.write(changes_[n].value, changed);
      try_changes(changed, n + 1, count - 1);
    }
  }

  void weigh(const Settings& settings) {
    --tries_left_;
    if (has_conflict(kind_, settings)) return;
    const std::size_t cost = cost_(settings).value_or(SIZE_MAX);
    if (cost >= least_) return;
    least_ = cost;
    best_ = settings;
  }

  const SiteKind& kind_;
  std::vector<FieldValue> changes_;
  const SettingsCost& cost_;
  std::size_t tries_left_;
  std::size_t least_ = SIZE_MAX;
  std::optional<Settings> best_;
};

}  // namespace

std::uint32_t Field::value_in(const Settings& settings) const {
  return bit ? static_cast<std::uint32_t>(settings.bit(setting, *bit)) : settings[setting];
}

void Field::write(std::uint32_t value, Settings& settings) const {
  if (bit) {
    settings.set_bit(setting, *bit, value != 0);
  } else {
    settings[setting] = value;
  }
}

void lay_over(const Overlay& overlay, Settings& settings) {
  for (const auto& [field, value] : overlay) field.write(value, settings);
}

std::vector<Field> fields_of(const SiteKind& kind) {
  std::vector<Field> fields;
  for (std::uint32_t n = 0; n < kind.settings.size(); ++n) {
    const SettingKind& setting = kind.settings[n];
    if (setting.is_content) continue;
    if (!setting.choices.empty()) fields.push_back({n});
    for (std::uint32_t bit = 0; setting.choices.empty() && bit < setting.bits; ++bit)
      fields.push_back({n, bit});
  }
  return fields;
}

std::vector<FieldValue> single_changes(const SiteKind& kind, const std::vector<Field>& fields,
                                       const Settings& settings) {
  std::vector<FieldValue> changes;
  for (const Field& field : fields) {
    const std::size_t values = field.bit ? 2 : kind.settings[field.setting].choices.size();
    for (std::uint32_t value = 0; value < values; ++value) {
      if (value != field.value_in(settings)) changes.push_back({field, value});
    }
  }
  return changes;
}

bool has_conflict(const SiteKind& kind, const Settings& settings) {
  return std::any_of(kind.conflicts.begin(), kind.conflicts.end(), [&](const auto& conflict) {
    return settings[conflict.first.setting] == conflict.first.value &&
           settings[conflict.second.setting] == conflict.second.value;
  });
}

Settings random_settings(const SiteKind& kind, Random& random) {
  constexpr std::uint32_t kBitsPerDraw = 32;
  Settings settings(kind.settings.size());
  for (std::size_t n = 0; n < kind.settings.size(); ++n) {
    const SettingKind& setting = kind.settings[n];
    if (!setting.choices.empty()) {
      settings[n] = static_cast<std::uint32_t>(random.below(setting.choices.size()));
      continue;
    }
    Settings::Bits bits;
    while (bits.size() < setting.bits) {
      const std::size_t count = std::min<std::size_t>(kBitsPerDraw, setting.bits - bits.size());
      const std::uint64_t draw = random.below(std::uint64_t{1} << count);
      for (std::size_t bit = 0; bit < count; ++bit) bits.push_back((draw >> bit & 1) != 0);
    }
    settings.assign(n, bits);
  }
  return settings;
}

std::optional<Settings> nearest_settings(const SiteKind& kind, const std::vector<Field>& fields,
                                         const Settings& start, const SettingsCost& cost,
                                         std::size_t most_tries) {
  return NearestSearch(kind, single_changes(kind, fields, start), cost, most_tries).run(start);
}

}  // namespace fabfault::complete
