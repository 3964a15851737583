#include "sim/design/output_activity.h"

#include <algorithm>
#include <cstring>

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

using Counts = std::array<std::uint64_t, 3>;

// A value is a byte with a bit for 1 and a bit for X, so one addition counts eight columns.
void count_columns(const LogicTable& table, std::span<Counts> counts) {
  constexpr std::uint64_t kLowBits = 0x0101010101010101;
  constexpr std::uint32_t kMostInAByte = 255;
  for (std::uint32_t done = 0; done < table.cycles; done += kMostInAByte) {
    const std::uint32_t rows = std::min(kMostInAByte, table.cycles - done);
    for (std::size_t column = 0; column < table.columns; column += 8) {
      const std::size_t width = std::min<std::size_t>(8, table.columns - column);
      std::uint64_t ones = 0;
      std::uint64_t unknown = 0;
      for (std::uint32_t row = 1; row <= rows; ++row) {
        std::uint64_t values = 0;
        const Logic* const from = &table.row(done + row)[column];
        width == 8 ? std::memcpy(&values, from, 8) : std::memcpy(&values, from, width);
        ones += values & kLowBits;
        unknown += values >> 1 & kLowBits;
      }
      for (Counts& own : counts.subspan(column, width)) {
        own = {own[0] + rows - ones % 256 - unknown % 256, own[1] + ones % 256,
               own[2] + unknown % 256};
        ones /= 256;
        unknown /= 256;
      }
    }
  }
}

const std::string& output_name(const Design& design, std::size_t output) {
  return design.name_of(design.net_of(design.outputs[output]));
}

}  // namespace

void OutputActivity::add(const std::string& name, std::span<const Logic> wave) {
  Counts counts{};
  for (const Logic value : wave) ++counts[static_cast<std::size_t>(value)];
  add_counts(name, counts);
}

void OutputActivity::add_counts(const std::string& name, const Counts& counts) {
  ++observed;
  const auto [zeros, ones, unknown] = counts;
  if (zeros + ones == 0) {
    never_known.push_back(name);
  } else if (100 * (zeros + ones) < kRarelyKnownPercent * (zeros + ones + unknown)) {
    rarely_known.push_back(name);
  } else if (zeros == 0 || ones == 0) {
    never_changed.push_back(name);
  }
}

OutputActivity activity_of(std::span<const GoodTest> tests) {
  const DesignTest& test = *tests.front().test;
  OutputActivity activity;
  std::vector<Counts> counts(tests.front().good->columns);
  for (const GoodTest& each : tests) count_columns(*each.good, counts);
  for (std::size_t n = 0; n < test.roles.size(); ++n) {
    if (test.roles[n] != OutputRole::Observed) continue;
    const auto is_always_read = [&](GoodTest each) { return each.test->port(n).cycles.empty(); };
    if (std::ranges::all_of(tests, is_always_read)) {
      activity.add_counts(output_name(test.design, n), counts[n]);
    } else {
      activity.add(output_name(test.design, n), wave_of(tests, n));
    }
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
