#include "report/results/row_meaning.h"

#include <fmt/format.h>

#include "report/faults_csv.h"
#include "support/text/text.h"

namespace fabfault {

RowMeaning::RowMeaning(const RunRecord& record, Purpose purpose)
    : purpose_(purpose), has_alarms_(record.has_alarms()), window_(record.alarm_window()) {
  if (record.is_of_bitstream()) place_columns_ = record.has_source() ? PlaceColumns : MechanismName;
  std::size_t next = (has_alarms_ ? 1 : 0) + place_columns_;
  if (record.leaves_out_outputs()) uncertain_column_ = next++;
  if (record.has_source()) module_column_ = next;
}

std::string RowMeaning::place_of(const ResultRow& row, PlaceColumn column) const {
  return column < place_columns_ ? field_text(row.extras.at((has_alarms_ ? 1 : 0) + column)) : "";
}

int RowMeaning::severity(const ResultRow& row) const {
  switch (purpose_) {
    case Purpose::Upsets:
      return row.is_detected() ? 2 : static_cast<int>(row.status == Status::PossiblyDetected);
    case Purpose::DiagnosticCoverage:
      return static_cast<int>(
          is_dangerous(row.status) &&
          !is_diagnosed({row.status, row.reason, 0, row.cycle, alarm_cycle(row)}, window_));
    case Purpose::TestCoverage:
      break;
  }
  return row.is_detected() ? 0 : 1;
}

std::uint32_t RowMeaning::alarm_cycle(const ResultRow& row) const {
  return has_alarms_ ? static_cast<std::uint32_t>(parse_unsigned(row.extras[0]).value_or(0)) : 0;
}

bool RowMeaning::is_uncertain(const ResultRow& row) const {
  return uncertain_column_ && row.extras.at(*uncertain_column_) == kUncertainMark;
}

std::array<std::string, 2> RowMeaning::source_of(const ResultRow& row) const {
  if (!module_column_) return {};
  const auto text = [&](std::size_t n) { return field_text(row.extras.at(*module_column_ + n)); };
  return {text(0), text(2).empty() ? text(1) : text(1) + ':' + text(2)};
}

std::string RowMeaning::describe_effect(const ResultRow& row) const {
  const bool is_of_test = purpose_ == Purpose::TestCoverage;
  if (row.is_detected()) {
    return is_of_test ? fmt::format("detected by {} in cycle {}", field_text(row.test), row.cycle)
                      : fmt::format("fails in cycle {}", row.cycle);
  }
  const std::string_view status = is_of_test                 ? status_name(row.status)
                                  : is_dangerous(row.status) ? "possibly fails"
                                                             : "harmless";
  if (row.reason == Reason::None) return std::string(status);
  return fmt::format("{} ({})", status, reason_name(row.reason));
}

std::string RowMeaning::describe(const ResultRow& row) const {
  std::string text = describe_effect(row);
  if (purpose_ == Purpose::DiagnosticCoverage) {
    const std::uint32_t alarm = alarm_cycle(row);
    const bool is_late = row.is_detected() && severity(row) > 0;
    text += alarm == 0 ? ", no alarm"
                       : fmt::format(", {}alarm in cycle {}", is_late ? "late " : "", alarm);
  }
  return is_uncertain(row) ? text + ", uncertain" : text;
}

}  // namespace fabfault
