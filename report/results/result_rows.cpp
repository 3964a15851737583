#include "report/results/result_rows.h"

#include <algorithm>

#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// Only a field that starts with a quote can hide commas and line ends.
std::string_view take_field(std::string_view& rest, bool& ends_row) {
  std::size_t end = 0;
  while (end < rest.size() && rest[end] == '"')
    end = std::min(rest.find('"', end + 1), rest.size() - 1) + 1;
  while (end < rest.size() && rest[end] != ',' && rest[end] != '\n') ++end;
  const std::string_view field = rest.substr(0, end);
  ends_row = end == rest.size() || rest[end] == '\n';
  rest.remove_prefix(std::min(end + 1, rest.size()));
  return field;
}

[[noreturn]] void refuse_row(std::string_view rows) {
  throw InputError("this is no row of a faults.csv: " + quote(rows.substr(0, rows.find('\n'))));
}

}  // namespace

bool ResultRows::next(ResultRow& row) {
  if (rest_.empty()) return false;
  const std::string_view start = rest_;
  bool has_ended = false;
  const auto field = [&] {
    if (has_ended) refuse_row(start);
    return take_field(rest_, has_ended);
  };
  const auto position_in = [&](const auto& names) {
    const auto* const found = std::find(names.begin(), names.end(), field());
    if (found == names.end()) refuse_row(start);
    return found - names.begin();
  };
  row.fault = field();
  row.kind = field();
  row.fault_class = field();
  row.tile = field();
  row.identity = start.substr(0, start.size() - rest_.size());
  row.status = static_cast<Status>(position_in(kStatusNames));
  row.reason = static_cast<Reason>(position_in(kReasonNames));
  row.test = field();
  row.cycle = static_cast<std::uint32_t>(parse_unsigned(field()).value_or(0));
  for (std::string_view& extra : row.extras) extra = has_ended ? std::string_view() : field();
  while (!has_ended) field();
  row.text = start.substr(0, start.size() - rest_.size());
  return true;
}

std::string field_text(std::string_view field) {
  const bool is_quoted = field.size() > 1 && field.front() == '"';
  if (is_quoted) field = field.substr(1, field.size() - 2);
  if (field.starts_with('\'')) field.remove_prefix(1);
  std::string text;
  for (std::size_t n = 0; n < field.size(); n += is_quoted && field[n] == '"' ? 2 : 1)
    text += field[n];
  return text;
}

std::size_t first_row_length(std::string_view rows) {
  std::string_view rest = rows;
  for (bool has_ended = false; !has_ended;) take_field(rest, has_ended);
  return rows.size() - rest.size();
}

}  // namespace fabfault
