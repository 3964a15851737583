#include "claims/published.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "support/error.h"
#include "support/text/csv.h"

namespace fabfault {

namespace embedded {
std::string_view published_tables();  // Each table follows a line "=NAME".
}

namespace {

bool differ_in_one_character(std::string_view a, std::string_view b) {
  while (!a.empty() && !b.empty() && a.front() == b.front()) a.remove_prefix(1), b.remove_prefix(1);
  while (!a.empty() && !b.empty() && a.back() == b.back()) a.remove_suffix(1), b.remove_suffix(1);
  return std::max(a.size(), b.size()) == 1;
}

std::vector<Cell> wrong_cells(std::vector<Cell> cells) {
  std::erase_if(cells, [](const Cell& cell) { return cell.printed == cell.computed; });
  return cells;
}

}  // namespace

std::vector<PrintedRow> printed_table(std::string_view name) {
  std::string_view text = embedded::published_tables();
  const std::size_t start = text.find(fmt::format("={}\n", name));
  if (start == std::string_view::npos) throw InternalError(fmt::format("no table {}", name));
  text.remove_prefix(text.find('\n', start) + 1);
  const TextFile file{std::string(name), std::string(text.substr(0, text.find('=')))};
  CsvReader reader(file);
  CsvRow row;
  reader.next(row);
  std::vector<PrintedRow> rows;
  while (reader.next(row)) rows.push_back(row.cells);
  return rows;
}

std::string decimal(std::uint64_t dividend, std::uint64_t divisor, int decimals) {
  std::uint64_t scale = 1;
  for (int n = 0; n < decimals; ++n) scale *= 10;
  const std::uint64_t scaled = (2 * dividend * scale + divisor) / (2 * divisor);
  return decimals == 0 ? fmt::to_string(scaled)
                       : fmt::format("{}.{:0{}}", scaled / scale, scaled % scale, decimals);
}

Cell quotient_cell(std::string place, std::string printed, std::uint64_t dividend,
                   std::uint64_t divisor) {
  const std::size_t point = printed.find('.');
  const int decimals =
      point == std::string::npos ? 0 : static_cast<int>(printed.size() - point - 1);
  return {std::move(place), std::move(printed), decimal(dividend, divisor, decimals)};
}

Reading compare_cells(std::string name, const std::vector<Cell>& cells) {
  constexpr std::size_t kMostListed = 3;
  const std::vector<Cell> wrong = wrong_cells(cells);
  std::vector<std::string> listed;
  for (const Cell& cell : std::span(cells).first(std::min(cells.size(), kMostListed)))
    listed.push_back(cell.computed);
  Reading reading{std::move(name), wrong.empty(),
                  cells.size() <= kMostListed
                      ? fmt::to_string(fmt::join(listed, " / "))
                      : fmt::format("{} of {} agree", cells.size() - wrong.size(), cells.size())};
  if (!wrong.empty()) {
    reading.counterexample =
        fmt::format("{} is {}, not {}", wrong[0].place, wrong[0].computed, wrong[0].printed);
  }
  return reading;
}

std::vector<Reading> compare_allowing_misprint(const std::vector<Cell>& cells) {
  std::vector<Reading> readings = {compare_cells("as printed", cells)};
  const std::vector<Cell> wrong = wrong_cells(cells);
  if (wrong.size() == 1 && differ_in_one_character(wrong[0].printed, wrong[0].computed)) {
    readings.push_back({fmt::format("if {} is a misprint or an OCR error for {}", wrong[0].printed,
                                    wrong[0].computed),
                        true});
  }
  return readings;
}

}  // namespace fabfault
