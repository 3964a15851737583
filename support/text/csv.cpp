#include "support/text/csv.h"

#include <algorithm>

#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::string_view kNoBreakSpace = "\xc2\xa0";

// Text pasted from a web page or a document brings no-break spaces with it.
std::string_view trim_cell(std::string_view text) {
  for (text = trim(text); text.starts_with(kNoBreakSpace);) text = trim(text.substr(2));
  while (text.ends_with(kNoBreakSpace)) text = trim(text.substr(0, text.size() - 2));
  return text;
}

bool is_comment(std::string_view line) {
  line = trim(line);
  return line.starts_with('#') && !line.starts_with("#,") && !line.starts_with("#;");
}

}  // namespace

bool is_separator_hint(std::string_view line) {
  return line.size() <= 5 && equal_ignoring_case(line.substr(0, 4), "sep=");
}

void refuse_spreadsheet_error(std::string_view line) {
  // Those of Excel and Calc, and the commonest in German, French, Spanish and Dutch.
  static const std::vector<std::string_view> errors = split_words(
      "#N/A #REF! #VALUE! #NAME? #DIV/0! #NUM! #NULL! #SPILL! #CALC! #NV #BEZUG! #WERT! #VALEUR! "
      "#NOM? #N/D #¡REF! #¡VALOR! #N/B #VERW! #WAARDE!");
  const std::string_view cell = line.substr(0, line.find_first_of(",;\t"));
  const bool is_too_narrow = cell.size() >= 3 && cell.find_first_not_of('#') == std::string::npos &&
                             line.find_first_of(",;") == cell.size() &&
                             line.find_first_not_of("#,; ") != std::string::npos;
  if (is_too_narrow || std::find(errors.begin(), errors.end(), cell) != errors.end())
    throw InputError(quote(cell) + " is a spreadsheet's error, in place of a value");
}

std::string csv_field(std::string_view text) {
  const bool guarded = trim(text).find_first_of("=+-@'") == 0 || text.find_first_of("\t\r") == 0;
  std::string field = guarded ? "'" : "";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  // Semicolons and tabs are quoted too, since spreadsheets in some countries split at them.
  return text.find_first_of(",;\t\"\r\n") == std::string_view::npos ? field : '"' + field + '"';
}

bool CsvReader::next(CsvRow& row) {
  while (!rest_.empty()) {
    read_row(row);
    const std::string& first = row.cells.front();
    const bool has_more = std::any_of(row.cells.begin() + 1, row.cells.end(),
                                      [](const std::string& cell) { return !cell.empty(); });
    if (first.empty() || first == "#" ? has_more : !first.starts_with('#')) return true;
  }
  return false;
}

void CsvReader::fix_separator() {
  if (last_separator_ != '\0') separators_ = last_separator_;
}

void CsvReader::read_row(CsvRow& row) {
  row.line = line_;
  row.cells.clear();
  last_separator_ = '\0';
  // A comment is free text, so its quotes mean nothing.
  const std::string_view line = rest_.substr(0, rest_.find('\n'));
  if (line.starts_with('#'))
    at_place(file_.line(line_), [&] { refuse_spreadsheet_error(trim(line)); });
  if (is_comment(line) || (line_ == 1 && is_separator_hint(trim(line))))
    rest_.remove_prefix(line.size());
  for (;;) {
    row.cells.push_back(read_cell());
    if (rest_.empty()) return;
    const char end = rest_.front();
    rest_.remove_prefix(1);
    if (end == '\n') break;
    if (last_separator_ == '\0' || last_separator_ == '\t') last_separator_ = end;
  }
  ++line_;
}

std::string CsvReader::read_cell() {
  std::string_view cell = rest_.substr(0, cell_length());
  std::string quoted;
  if (trim(cell).starts_with('"')) {
    quoted = read_quoted();
    cell = quoted;
  } else {
    rest_.remove_prefix(cell.size());
  }
  cell = trim_cell(cell);
  return std::string(cell.substr(cell.starts_with('\'') ? 1 : 0));
}

std::string CsvReader::read_quoted() {
  std::string cell;
  rest_.remove_prefix(rest_.find('"'));
  for (bool first = true; rest_.starts_with('"'); first = false) {
    const std::size_t end = rest_.find('"', 1);
    if (end == std::string_view::npos) {
      throw InputError(file_.line(line_), "a double quote is never closed");
    }
    cell += first ? rest_.substr(1, end - 1) : rest_.substr(0, end);
    rest_.remove_prefix(end + 1);
  }
  const std::string_view after = rest_.substr(0, cell_length());
  // Otherwise one stray quote could swallow the rows up to the next.
  if (!trim(after).empty() && cell.find('\n') != std::string::npos) {
    throw InputError(file_.line(line_), "a double quote is not closed at the end of its cell");
  }
  line_ += std::count(cell.begin(), cell.end(), '\n');
  rest_.remove_prefix(after.size());
  return cell.append(after);
}

std::size_t CsvReader::cell_length() const {
  const auto* const end = std::find_if(rest_.begin(), rest_.end(), [&](char c) {
    return c == '\n' || std::find(separators_.begin(), separators_.end(), c) != separators_.end();
  });
  return end - rest_.begin();
}

}  // namespace fabfault
