// What the good run shows of the outputs: whether they were known, whether they changed, and where
// the alarms rest. A campaign can be no more telling than they are.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "sim/design/design_test.h"

namespace fabfault {

// An output is rarely known if it is so in less than this share of the cycles in which it is read.
constexpr unsigned kRarelyKnownPercent = 10;

// Each observed output is in one of the lists at most.
struct OutputActivity {
  std::uint64_t observed = 0;
  std::vector<std::string> never_known;
  std::vector<std::string> rarely_known;
  std::vector<std::string> never_changed;

  // `wave` has the output's value in each cycle in which it is read.
  void add(const std::string& name, std::span<const Logic> wave);
  // The same, from how often it has each Logic value in those cycles.
  void add_counts(const std::string& name, const std::array<std::uint64_t, 3>& counts);
  // Whether most outputs are nearly always X, so that a fault could hardly have shown.
  [[nodiscard]] bool is_blind() const {
    return 2 * (never_known.size() + rarely_known.size()) > observed;
  }
};

struct AlarmLevel {
  enum class Source : std::uint8_t { Stated, Constant, Assumed };

  std::string output;
  bool is_active_high = true;
  Source source = Source::Stated;
};

constexpr std::array<std::string_view, 3> kAlarmSourceNames = {"stated", "constant", "assumed"};

// One test of a design with its fault-free run, which has a column for each output.
struct GoodTest {
  DesignTest* test = nullptr;
  const LogicTable* good = nullptr;
};

OutputActivity activity_of(std::span<const GoodTest> tests);

// Gives each alarm whose level the user did not state the role that the good runs suggest: it rests
// where those are constant, and is otherwise active high. Returns the levels of all alarms.
std::vector<AlarmLevel> settle_alarm_levels(std::span<const GoodTest> tests);

}  // namespace fabfault
