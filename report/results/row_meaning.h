// What the rows of one campaign mean for a purpose: which are bad, and how to say what they are.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "report/purpose.h"
#include "report/results/result_rows.h"

namespace fabfault {

class RowMeaning {
 public:
  RowMeaning(const RunRecord& record, Purpose purpose);

  // 0 for a fault that is as it should be, and more the worse it is.
  [[nodiscard]] int severity(const ResultRow& row) const;
  // 0 if the fault raises no alarm.
  [[nodiscard]] std::uint32_t alarm_cycle(const ResultRow& row) const;
  [[nodiscard]] bool is_uncertain(const ResultRow& row) const;
  // The module, and the file with its line. Both are empty unless the campaign has a source.
  [[nodiscard]] std::array<std::string, 2> source_of(const ResultRow& row) const;
  // The columns that only a bitstream has, in their order. Those that it lacks are empty.
  enum PlaceColumn : std::uint8_t {
    Resource,
    Net,
    MechanismName,
    OtherNet,
    OtherModule,
    PlaceColumns
  };
  [[nodiscard]] std::string place_of(const ResultRow& row, PlaceColumn column) const;
  // Such as "detected by TC in cycle 3", "fails in cycle 3" or "undetected (unused)".
  [[nodiscard]] std::string describe(const ResultRow& row) const;

 private:
  [[nodiscard]] std::string describe_effect(const ResultRow& row) const;

  Purpose purpose_;
  bool has_alarms_;
  AlarmWindow window_;
  std::size_t place_columns_ = 0;
  std::optional<std::size_t> uncertain_column_;  // Among a row's extras.
  std::optional<std::size_t> module_column_;     // The file and the line follow it.
};

}  // namespace fabfault
