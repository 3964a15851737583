#include "sim/design/output_activity.h"

#include <algorithm>

namespace fabfault {
namespace {

// The values of an output in the cycles in which it is read.
std::vector<Logic> wave_of(std::span<const GoodTest> tests, std::size_t output) {
  std::vector<Logic> wave;
  for (const auto [test, good] : tests) {
    const netlist::OutputPort port = test->port(output);
    for (std::uint32_t cycle = 1; cycle <= good->cycles; ++cycle) {
      if (port.role_in(cycle) != OutputRole::Ignored) wave.push_back(good->row(cycle)[output]);
    }
  }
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

OutputActivity activity_of(std::span<const GoodTest> tests) {
  const DesignTest& test = *tests.front().test;
  OutputActivity activity;
  for (std::size_t n = 0; n < test.roles.size(); ++n) {
    if (test.roles[n] == OutputRole::Observed)
      activity.add(output_name(test.design, n), wave_of(tests, n));
  }
  return activity;
}

std::vector<AlarmLevel> settle_alarm_levels(std::span<const GoodTest> tests) {
  DesignTest& test = *tests.front().test;
  std::vector<AlarmLevel> levels;
  for (std::size_t n = 0; n < test.roles.size(); ++n) {
    OutputRole& role = test.roles[n];
    if (!is_alarm(role)) continue;
    AlarmLevel::Source source = AlarmLevel::Source::Stated;
    if (role == OutputRole::Probe) {
      const std::vector<Logic> wave = wave_of(tests, n);
      const bool is_ever_low = std::ranges::count(wave, Logic::Zero) > 0;
      const bool is_ever_high = std::ranges::count(wave, Logic::One) > 0;
      role = is_ever_high && !is_ever_low ? OutputRole::AlarmLow : OutputRole::AlarmHigh;
      source =
          is_ever_low == is_ever_high ? AlarmLevel::Source::Assumed : AlarmLevel::Source::Constant;
    }
    levels.push_back({output_name(test.design, n), role == OutputRole::AlarmHigh, source});
  }
  for (const GoodTest& other : tests.subspan(1)) other.test->roles = test.roles;
  return levels;
}

}  // namespace fabfault
