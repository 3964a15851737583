#include "sim/design/output_activity.h"

#include <algorithm>

namespace fabfault {
namespace {

std::vector<Logic> wave_of(const LogicTable& table, std::size_t column) {
  std::vector<Logic> wave(table.cycles);
  for (std::size_t done = 0; done < wave.size(); ++done)
    wave[done] = table.values[done * table.columns + column];
  return wave;
}

const std::string& output_name(const Design& design, std::size_t output) {
  return design.name_of(design.net_of(design.outputs[output]));
}

}  // namespace

void OutputActivity::add(const std::string& name, std::span<const Logic> wave) {
  ++observed;
  const std::uint64_t zeros = std::ranges::count(wave, Logic::Zero);
  const std::uint64_t ones = std::ranges::count(wave, Logic::One);
  if (zeros + ones == 0) {
    never_known.push_back(name);
  } else if (100 * (zeros + ones) < kRarelyKnownPercent * wave.size()) {
    rarely_known.push_back(name);
  } else if (zeros == 0 || ones == 0) {
    never_changed.push_back(name);
  }
}

OutputActivity activity_of(const DesignTest& test, const LogicTable& good) {
  OutputActivity activity;
  for (std::size_t n = 0; n < test.roles.size(); ++n) {
    if (test.roles[n] == OutputRole::Observed)
      activity.add(output_name(test.design, n), wave_of(good, n));
  }
  return activity;
}

std::vector<AlarmLevel> settle_alarm_levels(DesignTest& test, const LogicTable& good) {
  std::vector<AlarmLevel> levels;
  for (std::size_t n = 0; n < test.roles.size(); ++n) {
    OutputRole& role = test.roles[n];
    if (!is_alarm(role)) continue;
    AlarmLevel::Source source = AlarmLevel::Source::Stated;
    if (role == OutputRole::Probe) {
      const std::vector<Logic> wave = wave_of(good, n);
      const bool is_ever_low = std::ranges::count(wave, Logic::Zero) > 0;
      const bool is_ever_high = std::ranges::count(wave, Logic::One) > 0;
      role = is_ever_high && !is_ever_low ? OutputRole::AlarmLow : OutputRole::AlarmHigh;
      source =
          is_ever_low == is_ever_high ? AlarmLevel::Source::Assumed : AlarmLevel::Source::Constant;
    }
    levels.push_back({output_name(test.design, n), role == OutputRole::AlarmHigh, source});
  }
  return levels;
}

}  // namespace fabfault
