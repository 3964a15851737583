#include "sim/design/vector_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cstring>
#include <optional>

#include "support/csv.h"
#include "support/text.h"

namespace fabfault {
namespace {

constexpr std::string_view kCellSeparators = " \t,;";
constexpr std::string_view kVectorCharacters = "01xX_ \t,;\"'";
constexpr std::size_t kMostTitleRows = 20;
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
    const std::uint32_t most = most_vectors(design_);
    table_.values.reserve(std::min<std::size_t>(stream_.size_hint(), most * table_.columns));
    for (std::string_view line; stream_.next_line(line);) {
      line = trim(line);
      if (line.find_first_not_of(" \t,;\"") == std::string_view::npos || line.front() == '*' ||
          line.front() == '#' || line.starts_with("//")) {
        continue;
      }
      if (table_.cycles == 0 && columns_.empty()) {
        if (!is_plain_vector(line)) {
          try_header(line);
          continue;
        }
        refuse_title();
      }
      if (line == header_) continue;
      if (table_.cycles == most)
        refuse(fmt::format("the limit for this design is {} vectors", most));
      table_.values.resize(++table_.cycles * table_.columns);
      row_ = table_.values.data() + table_.values.size() - table_.columns;
      columns_.empty() ? read_bits(without_number(line)) : read_cells(without_number(line));
    }
    refuse_title();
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
  static bool is_plain_vector(std::string_view line) {
    return without_comment(without_number(line)).find_first_not_of(kVectorCharacters) ==
           std::string_view::npos;
  }

  // A row that is no header counts as a title only once a header follows.
  void try_header(std::string_view line) {
    if (++title_rows_ > kMostTitleRows) refuse_title();
    const Ports inputs = Ports::inputs_of(design_, order_);
    std::vector<std::string> cells;
    try {
      cells = at_place(stream_.place(), [&] { return cells_of(without_comment(line)); });
      columns_ = columns_of(cells, inputs);
      header_ = line;
      title_error_.reset();
    } catch (const InputError& error) {
      const std::size_t named =
          std::count_if(cells.begin(), cells.end(),
                        [&](const std::string& cell) { return !inputs.find(cell).empty(); });
      if (title_error_ && named <= most_named_) return;
      most_named_ = named;
      const std::string_view values = without_comment(without_number(line));
      title_error_ = named > 0 || has_word(cells)
                         ? error
                         : not_a_value(values, values.find_first_not_of(kVectorCharacters));
    }
  }

  static bool has_word(const std::vector<std::string>& cells) {
    return std::any_of(cells.begin(), cells.end(), [](const std::string& cell) {
      return cell.size() > 1 && std::isalpha(cell[0] & 0xff) != 0 &&
             std::tolower(cell[0] & 0xff) != 'x';
    });
  }

  void refuse_title() const {
    if (title_error_) throw InputError(*title_error_);
  }

  [[nodiscard]] std::vector<Column> columns_of(const std::vector<std::string>& names,
                                               const Ports& inputs) const {
    std::vector<Column> columns;
    std::vector<bool> given(table_.columns);
    for (const std::string& name : names) {
      const Column& column = columns.emplace_back(Column{name, inputs.find(name)});
      if (column.inputs.empty() && !name.empty() && !equal_ignoring_case(name, "cycle")) {
        refuse(design_.clock.valid() && name == design_.name_of(design_.clock)
                   ? quote(name) + " is the clock, which has no column: a row is a cycle"
                   : "in the header: " + unknown_name("input", name, inputs.choices()));
      }
      for (const std::uint32_t input : column.inputs) {
        if (given[input]) refuse(quote(inputs.names()[input]) + " has two columns");
        given[input] = true;
      }
    }
    const std::size_t missing = std::find(given.begin(), given.end(), false) - given.begin();
    if (missing < given.size()) {
      refuse(fmt::format("the header has no column for input {}", quote(inputs.names()[missing])));
    }
    return columns;
  }

  [[nodiscard]] InputError not_a_value(std::string_view text, std::size_t at) const {
    return {stream_.place(), fmt::format("expected 0, 1 or x at {}", quote(text.substr(at)))};
  }

  [[nodiscard]] Logic value_of(std::string_view text, std::size_t at) const {
    if (text[at] == '0' || text[at] == '1') return static_cast<Logic>(text[at] == '1');
    if (text[at] == 'x' || text[at] == 'X') return Logic::X;
    throw not_a_value(text, at);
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
  std::string header_;
  // Of the rows so far, the one that names the most inputs is most likely meant as the header.
  std::optional<InputError> title_error_;
  std::size_t most_named_ = 0;
  std::size_t title_rows_ = 0;
  Logic* row_ = nullptr;
};

}  // namespace

LogicTable read_vectors(TextStream& stream, const Design& design, BusOrder order) {
  return VectorReader(stream, design, order).read();
}

}  // namespace fabfault
