#include "faults/fault_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>

#include "support/text/csv.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

bool is_column_title(const std::string& cell) {
  return equal_ignoring_case(cell, "fault") || equal_ignoring_case(cell, "faults");
}

// Judged by its form alone, so that a misspelt name is refused rather than skipped as a title.
bool looks_like_fault(const std::string& cell) {
  if (cell.ends_with(" /0") || cell.ends_with(" /1")) return true;
  const std::size_t colon = cell.find(':');
  if (colon == std::string::npos) return false;
  const std::string kind = to_lower(trim(std::string_view(cell).substr(0, colon)));
  return std::find(kFaultKindNames.begin(), kFaultKindNames.end(), kind) != kFaultKindNames.end() ||
         (split_words(cell).size() == 1 && cell.find('/', colon + 3) != std::string::npos &&
          cell.compare(colon, 2, ":/") != 0);
}

struct Header {
  std::size_t line = 0;
  std::size_t column = 0;
};

// The last row above the first fault that has a `fault` cell. What comes before it is a title.
std::optional<Header> find_header(const TextFile& file) {
  std::optional<Header> header;
  CsvReader reader(file);
  for (CsvRow row; reader.next(row);) {
    if (std::any_of(row.cells.begin(), row.cells.end(), looks_like_fault)) break;
    const auto title = std::find_if(row.cells.begin(), row.cells.end(), is_column_title);
    if (title == row.cells.end()) continue;
    if (std::any_of(title + 1, row.cells.end(),
                    [&](const std::string& cell) { return equal_ignoring_case(cell, *title); })) {
      throw InputError(file.line(row.line), "two columns are called " + quote(*title));
    }
    header = {row.line, static_cast<std::size_t>(title - row.cells.begin())};
  }
  return header;
}

// Left of the faults, "#12" may be a ticket's number as well as a row that was commented out.
void refuse_doubtful_comments(const TextFile& file, const Header& header) {
  if (header.column == 0) return;
  const std::vector<std::string_view> lines = split(file.text, '\n');
  for (std::size_t n = header.line; n < lines.size(); ++n) {
    if (!lines[n].starts_with('#') || lines[n].find_first_of(" \t#", 1) == 1) continue;
    const TextFile rest{file.name, std::string(lines[n].substr(1)), ""};
    CsvRow row;
    if (std::count(rest.text.begin(), rest.text.end(), '"') % 2 == 0 && CsvReader(rest).next(row) &&
        header.column < row.cells.size() && looks_like_fault(row.cells[header.column])) {
      throw InputError(file.line(n + 1),
                       "this could be a row or a comment; take out the #, or put a blank after it");
    }
  }
}

std::string_view without_comment(std::string_view cell) {
  return trim(cell.substr(0, cell.find('#')));
}

// The name in a row, or nothing for a comment or a repeated header.
std::string_view name_in(const CsvRow& row, const std::optional<Header>& header) {
  const std::vector<std::string>& cells = row.cells;
  if (header) {
    if (header->column >= cells.size() || cells[header->column].empty()) {
      throw InputError("this row has nothing in the 'fault' column");
    }
    if (is_column_title(cells[header->column])) return {};
    if (header->column > 0 || cells.size() == 1) return without_comment(cells[header->column]);
  }
  const auto name = std::find_if(cells.begin(), cells.end(),
                                 [](const std::string& cell) { return !cell.empty(); });
  for (auto cell = name; cell + 1 != cells.end() && cell->find('#') == std::string::npos;) {
    if (!looks_like_fault(*++cell) || (header && cell != name + 1)) continue;
    throw InputError(fmt::format(
        "{} is a second fault on this line; write one a line, or join a multiple fault with +",
        quote(*cell)));
  }
  return without_comment(*name);
}

void refuse_repeats(const TextFile& file, const NamedFaults& list, const FaultList& sorted_parts,
                    const std::vector<std::size_t>& lines) {
  const auto before = [&](std::uint32_t a, std::uint32_t b) {
    const FaultSet x = sorted_parts[a];
    const FaultSet y = sorted_parts[b];
    return std::lexicographical_compare(x.begin(), x.end(), y.begin(), y.end());
  };
  std::vector<std::uint32_t> order(sorted_parts.size());
  std::iota(order.begin(), order.end(), 0U);
  std::stable_sort(order.begin(), order.end(), before);
  std::size_t earliest = 0;
  for (std::size_t i = 1; i < order.size(); ++i) {
    if (before(order[i - 1], order[i])) continue;
    if (earliest == 0 || order[i] < order[earliest]) earliest = i;
  }
  if (earliest == 0) return;
  const std::uint32_t first = order[earliest - 1];
  const std::uint32_t repeat = order[earliest];
  throw InputError(
      file.line(lines[repeat]),
      fmt::format("{} is the same fault as {} on line {}", quote(list.spellings[repeat]),
                  quote(list.spellings[first]), lines[first]));
}

}  // namespace

NamedFaults read_fault_file(const FaultSpace& space, const TextFile& file) {
  const std::optional<Header> header = find_header(file);
  if (header) refuse_doubtful_comments(file, *header);
  NamedFaults list;
  FaultList sorted_parts;
  std::vector<std::size_t> lines;
  std::map<Fault, std::size_t> times_named;
  CsvReader reader(file);
  for (CsvRow row; reader.next(row);) {
    if (header && row.line == header->line) reader.fix_separator();
    if (header && row.line <= header->line) continue;
    try {
      const std::string_view name = name_in(row, header);
      if (name.empty() || name.starts_with('*')) continue;
      std::vector<Fault> parts = space.parse_foreign(name);
      if (parts.empty()) {
        parts = space.parse(name);
      } else if (parts.size() > 1) {
        // Such lists repeat the name once for each fault that it can mean.
        parts = {parts[std::min(times_named[parts.front()]++, parts.size() - 1)]};
      }
      list.faults.add(parts);
      list.spellings.emplace_back(name);
      std::sort(parts.begin(), parts.end());
      sorted_parts.add(parts);
      lines.push_back(row.line);
    } catch (const InputError& error) {
      throw InputError(file.line(row.line), error.what());
    }
  }
  if (list.faults.empty()) throw InputError({file.name}, "lists no faults");
  refuse_repeats(file, list, sorted_parts, lines);
  return list;
}

std::vector<Fault> parse_any_name(const FaultSpace& space, std::string_view name) {
  const std::vector<Fault> meant = space.parse_foreign(trim(name));
  if (meant.size() < 2) return meant.empty() ? space.parse(trim(name)) : meant;
  throw InputError(quote(name) + " fits several pins; write a name such as " +
                   space.name_of({meant.data(), 1}));
}

}  // namespace fabfault
