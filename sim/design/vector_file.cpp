#include "sim/design/vector_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cstring>

#include "support/csv.h"
#include "support/text.h"

namespace fabfault {
namespace {

constexpr std::string_view kCellSeparators = " \t,;";
constexpr std::string_view kDigits = "0123456789";

// Most files are nothing but 0 and 1, which are checked and converted eight at a time.
bool convert_plain_bits(std::string_view text, Logic* values) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  std::uint64_t seen = 0;
  std::size_t at = 0;
  for (; at + 8 <= text.size(); at += 8) {
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, &text[at], 8);
    bytes ^= '0' * kOnes;
    seen |= bytes;
    std::memcpy(values + at, &bytes, 8);
  }
  for (; at < text.size(); ++at) {
    values[at] = static_cast<Logic>(text[at] ^ '0');
    seen |= static_cast<std::uint8_t>(values[at]);
  }
  return (seen & ~kOnes) == 0;
}

class VectorReader {
 public:
  VectorReader(TextStream& stream, const Design& design, BusOrder order)
      : stream_(stream), design_(design), order_(order), table_{design.inputs.size()} {}

  LogicTable read() && {
    table_.values.reserve(stream_.size_hint());
    for (std::string_view line; stream_.next_line(line);) {
      line = trim(line);
      if (line.find_first_not_of(" \t,;\"") == std::string_view::npos || line.front() == '*' ||
          line.front() == '#' || line.starts_with("//")) {
        continue;
      }
      if (table_.cycles == 0 && columns_.empty() && is_header(line)) {
        read_header(line);
        continue;
      }
      if (table_.cycles == kMostVectors)
        refuse(fmt::format("the limit is {} vectors", kMostVectors));
      table_.values.resize(++table_.cycles * table_.columns);
      row_ = table_.values.data() + table_.values.size() - table_.columns;
      columns_.empty() ? read_bits(without_number(line)) : read_cells(without_number(line));
    }
    if (table_.cycles == 0) throw InputError({stream_.name()}, "holds no vectors");
    return std::move(table_);
  }

 private:
  struct Column {
    std::string name;
    std::vector<std::uint32_t> inputs;  // Empty for a column that only numbers the rows.
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(stream_.place(), cause);
  }

  static std::string_view without_number(std::string_view line) {
    const std::size_t colon = line.find(':');
    if (colon == 0 || colon == std::string_view::npos) return line;
    const bool is_number =
        trim(line.substr(0, colon)).find_first_not_of(kDigits) == std::string_view::npos;
    return is_number ? trim(line.substr(colon + 1)) : line;
  }

  static std::string_view without_comment(std::string_view line) {
    return line.substr(0, std::min(line.find_first_of("#*"), line.find("//")));
  }

  static std::vector<std::string> cells_of(std::string_view line) {
    std::vector<std::string> cells;
    if (line.find_first_of(",;\t\"") == std::string_view::npos) {
      for (const std::string_view word : split_words(line)) cells.emplace_back(word);
      return cells;
    }
    const TextFile text{"", std::string(line), ""};
    CsvRow row;
    CsvReader(text).next(row);
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    return row.cells;
  }

  // An input may be named x, or by a number, so a row of values wins where both would fit.
  [[nodiscard]] bool is_header(std::string_view line) const {
    line = without_comment(without_number(line));
    if (line.find_first_not_of("01xX_ \t,;\"'") == std::string_view::npos) return false;
    const Ports inputs = Ports::inputs_of(design_, order_);
    const std::vector<std::string> cells =
        at_place(stream_.place(), [&] { return cells_of(line); });
    return std::any_of(cells.begin(), cells.end(), [&](const std::string& cell) {
      return !inputs.find(cell).empty() || (cell.size() > 1 && std::isalpha(cell[0] & 0xff) != 0 &&
                                            std::tolower(cell[0] & 0xff) != 'x');
    });
  }

  void read_header(std::string_view line) {
    const Ports inputs = Ports::inputs_of(design_, order_);
    std::vector<bool> given(table_.columns);
    for (std::string& name : cells_of(without_comment(line))) {
      Column column{std::move(name)};
      column.inputs = inputs.find(column.name);
      if (column.inputs.empty() && !equal_ignoring_case(column.name, "cycle")) {
        refuse(design_.clock.valid() && column.name == design_.name_of(design_.clock)
                   ? quote(column.name) + " is the clock, which has no column: a row is a cycle"
                   : "in the header: " + unknown_name("input", column.name, inputs.choices()));
      }
      for (const std::uint32_t input : column.inputs) {
        if (given[input]) refuse(quote(inputs.names()[input]) + " has two columns");
        given[input] = true;
      }
      columns_.push_back(std::move(column));
    }
    const std::size_t missing = std::find(given.begin(), given.end(), false) - given.begin();
    if (missing < given.size()) {
      refuse(fmt::format("the header has no column for input {}", quote(inputs.names()[missing])));
    }
  }

  [[nodiscard]] Logic value_of(std::string_view text, std::size_t at) const {
    if (text[at] == '0' || text[at] == '1') return static_cast<Logic>(text[at] == '1');
    if (text[at] == 'x' || text[at] == 'X') return Logic::X;
    refuse(fmt::format("expected 0, 1 or x at {}", quote(text.substr(at))));
  }

  void read_bits(std::string_view line) {
    if (line.size() == table_.columns && convert_plain_bits(line, row_)) return;
    line = without_comment(line);
    std::size_t count = 0;
    for (std::size_t at = 0; at < line.size(); ++at) {
      if (kCellSeparators.find(line[at]) != std::string_view::npos) continue;
      if (line[at] == '_' || line[at] == '"' || line[at] == '\'') continue;
      const Logic value = value_of(line, at);
      if (count < table_.columns) row_[count] = value;
      ++count;
    }
    if (count == table_.columns) return;
    refuse(fmt::format("the vector has {} values, but the design has {} inputs{}", count,
                       table_.columns, design_.clock.valid() ? " besides its clock" : ""));
  }

  // Hexadecimal needs no leading zeros. Binary does, since "10" could also be meant as ten.
  [[nodiscard]] std::string binary_digits(std::string cell, const Column& column) const {
    std::erase(cell, '_');
    const std::size_t width = column.inputs.size();
    if (cell.size() == width && cell.find_first_not_of("01xX") == std::string::npos) {
      const bool could_be_hexadecimal = cell.size() > 2 && cell.starts_with("0x") &&
                                        cell.find_first_of("xX", 2) == std::string::npos;
      if (!could_be_hexadecimal) return cell;
      refuse(fmt::format("{} for {} could be binary or hexadecimal; write {} or {}", quote(cell),
                         quote(column.name), "0X" + cell.substr(2), "0x00" + cell.substr(2)));
    }
    std::string digits(width, '0');
    bool is_valid = cell.size() > 2 && cell.starts_with("0x");
    for (std::size_t at = 2; is_valid && at < cell.size(); ++at) {
      const std::optional<std::uint64_t> digit = parse_unsigned(cell.substr(at, 1), 16);
      is_valid = digit.has_value();
      digits += fmt::format("{:04b}", digit.value_or(0));
    }
    if (is_valid && digits.find('1') >= digits.size() - width)
      return digits.substr(digits.size() - width);
    refuse(fmt::format("{} takes {} of 0, 1 and x, or a number such as 0x1f that fits, not {}",
                       quote(column.name), width, quote(cell)));
  }

  void read_cells(std::string_view line) {
    std::vector<std::string> cells =
        at_place(stream_.place(), [&] { return cells_of(without_comment(line)); });
    if (cells.size() != columns_.size()) {
      refuse(fmt::format("the row has {} cells, but the header has {}", cells.size(),
                         columns_.size()));
    }
    for (std::size_t n = 0; n < cells.size(); ++n) {
      const Column& column = columns_[n];
      if (column.inputs.empty()) continue;
      const std::string digits = binary_digits(std::move(cells[n]), column);
      for (std::size_t at = 0; at < digits.size(); ++at)
        row_[column.inputs[at]] = value_of(digits, at);
    }
  }

  TextStream& stream_;
  const Design& design_;
  BusOrder order_;
  LogicTable table_;
  std::vector<Column> columns_;
  Logic* row_ = nullptr;
};

}  // namespace

LogicTable read_vectors(TextStream& stream, const Design& design, BusOrder order) {
  return VectorReader(stream, design, order).read();
}

}  // namespace fabfault
