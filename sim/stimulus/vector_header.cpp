#include "sim/stimulus/vector_header.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "netlist/design/two_way.h"
#include "support/text/csv.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::string_view kVectorCharacters = "01xX_ \t,;\"'";
constexpr std::size_t kMostTitleRows = 20;

bool looks_like_names(const std::vector<std::string>& cells) {
  const auto is_name = [](const std::string& cell) {
    return std::isalpha(cell[0] & 0xff) != 0 && std::tolower(cell[0] & 0xff) != 'x';
  };
  return (cells.size() > 1 && std::all_of(cells.begin(), cells.end(), is_name)) ||
         std::any_of(cells.begin(), cells.end(),
                     [&](const std::string& cell) { return cell.size() > 1 && is_name(cell); });
}

}  // namespace

std::string_view without_row_number(std::string_view line) {
  const std::size_t colon = line.find(':');
  if (colon == 0 || colon == std::string_view::npos) return line;
  const bool is_number =
      trim(line.substr(0, colon)).find_first_not_of("0123456789") == std::string_view::npos;
  return is_number ? trim(line.substr(colon + 1)) : line;
}

std::string_view without_row_comment(std::string_view line) {
  bool is_quoted = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    is_quoted = is_quoted != (line[at] == '"');
    if (!is_quoted && (line[at] == '#' || line[at] == '*' || line.substr(at).starts_with("//")))
      return trim(line.substr(0, at));
  }
  return trim(line);
}

std::vector<std::string> cells_of_row(std::string_view line, const Place& place,
                                      std::size_t columns) {
  line = without_row_comment(line);
  CsvRow row;
  if (line.find_first_of(",;\t\"") == std::string_view::npos) {
    for (const std::string_view word : split_words(line)) row.cells.emplace_back(word);
    return row.cells;
  }
  const TextFile text{"", std::string(line), ""};
  try {
    CsvReader(text).next(row);
  } catch (const InputError&) {
    throw InputError(place, "a double quote is never closed");
  }
  while (row.cells.size() > columns && row.cells.back().empty()) row.cells.pop_back();
  return row.cells;
}

InputError not_a_value(std::string_view text, const Place& place) {
  return {place, fmt::format("expected 0, 1 or x at {}", quote(text))};
}

VectorHeader::VectorHeader(const Design& design, BusOrder order)
    : design_(design),
      inputs_(Ports::inputs_of(design, order)),
      spelling_(design),
      characters_(std::string(kVectorCharacters) + (two_way_ports(design).empty() ? "" : "zZ")) {}

bool VectorHeader::Column::counts_cycles() const {
  return inputs.empty() && equal_ignoring_case(name, "cycle");
}

// That is how numpy writes a header.
void VectorHeader::note_comment(std::string_view line, const Place& place) {
  const std::vector<Column> columns =
      columns_if_any(line.substr(std::min(line.find_first_not_of("#*/"), line.size())));
  std::vector<std::uint32_t> order;
  for (const Column& column : columns) {
    if (!column.inputs.empty()) order.push_back(column.inputs.front());
  }
  if (std::is_sorted(order.begin(), order.end()) || error_) return;
  error_.emplace(place,
                 "this comment names the inputs in another order than the design does; make it a "
                 "header, or take it out");
}

// An input may be named x, or by a number, so values win where both would fit. Names such as x0 do
// not lose.
bool VectorHeader::is_vector(std::string_view line) const {
  if (without_row_comment(without_row_number(line)).find_first_not_of(characters_) !=
      std::string_view::npos)
    return false;
  const std::vector<Column> columns = columns_if_any(line);
  return std::none_of(columns.begin(), columns.end(), [](const Column& column) {
    return column.name.size() > 1 && std::isdigit(column.name[0] & 0xff) == 0;
  });
}

// A row that is no header counts as a title only once a header follows.
bool VectorHeader::take(std::string_view line, const Place& place) {
  if (is_vector(line)) return false;
  if (++title_rows_ > kMostTitleRows) finish();
  std::vector<std::string> cells;
  try {
    cells = cells_of_row(line, place);
    // Words between blanks are more likely a title that mentions the inputs.
    const bool takes_foreign = line.find_first_of(",;\t") != std::string_view::npos;
    columns_ = at_place(place, [&] { return columns_of(cells, takes_foreign); });
    line_ = line;
    error_.reset();
  } catch (const InputError& error) {
    const std::size_t named =
        std::count_if(cells.begin(), cells.end(),
                      [&](const std::string& cell) { return !inputs_.find(cell).empty(); });
    if (error_ && named <= most_named_) return true;
    most_named_ = named;
    const std::string_view values = without_row_comment(without_row_number(line));
    error_ = named > 0 || looks_like_names(cells)
                 ? error
                 : not_a_value(values.substr(values.find_first_not_of(characters_)), place);
  }
  return true;
}

void VectorHeader::finish() const {
  if (error_) throw InputError(*error_);
}

std::vector<VectorHeader::Column> VectorHeader::columns_of(const std::vector<std::string>& names,
                                                           bool takes_foreign) const {
  std::vector<Column> columns;
  std::vector<bool> given(design_.inputs.size());
  for (const std::string& name : names) {
    const Column& column = columns.emplace_back(Column{name, inputs_.find(spelling_(name))});
    if (design_.clock.valid() && spelling_(name) == design_.name_of(design_.clock))
      throw InputError(
          quote(name) +
          " is the clock, which has no column: a row is a cycle, unless you give --every-edge");
    for (const std::uint32_t input : column.inputs) {
      if (given[input]) throw InputError(quote(inputs_.names()[input]) + " has two columns");
      given[input] = true;
    }
  }
  const std::size_t missing = std::find(given.begin(), given.end(), false) - given.begin();
  for (const Column& column : columns) {
    // Where an input lacks a column, this one is probably its name misspelt.
    if (column.is_foreign() && (missing < given.size() || given.empty() || !takes_foreign))
      throw InputError("in the header: " + unknown_name("input", column.name, inputs_.choices()));
  }
  if (missing < given.size()) {
    throw InputError("the header has no column for input " + quote(inputs_.names()[missing]));
  }
  return columns;
}

std::vector<VectorHeader::Column> VectorHeader::columns_if_any(std::string_view text) const {
  try {
    const std::vector<std::string> cells = cells_of_row(text, {});
    // A line that cannot be a header is spared the search for a similar name, and all other work
    // that grows with the design.
    std::size_t named = 0;
    for (const std::string& cell : cells) {
      const std::size_t width = inputs_.find(cell).size();
      if (width == 0 && !cell.empty() && !equal_ignoring_case(cell, "cycle")) return {};
      named += width;
    }
    if (named == design_.inputs.size() && !cells.empty() && !inputs_.find(cells.back()).empty())
      return columns_of(cells, false);
  } catch (const InputError&) {
    return {};
  }
  return {};
}

}  // namespace fabfault
