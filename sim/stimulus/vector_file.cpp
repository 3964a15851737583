#include "sim/stimulus/vector_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <optional>
#include <utility>

#include "netlist/design/two_way.h"
#include "sim/stimulus/atalanta_patterns.h"
#include "sim/stimulus/vector_header.h"
#include "support/text/csv.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::string_view kCellSeparators = " \t,;";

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

// A spreadsheet quotes a comment that has a comma.
bool is_comment_row(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  return line.starts_with('*') || line.starts_with('#') || line.starts_with("//");
}

// The standard has that word open the file, after nothing but comments.
void refuse_stil(const TextStream& stream) {
  std::string_view text = trim(stream.start());
  while (text.starts_with("//") || text.starts_with("/*")) {
    const std::string_view close = text[1] == '*' ? "*/" : "\n";
    const std::size_t end = text.find(close, 2);
    text = end == std::string_view::npos ? "" : trim(text.substr(end + close.size()));
  }
  if (!text.starts_with("STIL") || !trim(text.substr(4)).starts_with("1.")) return;
  throw InputError({stream.name()},
                   "is STIL, and scan patterns are not supported; give a vector for each cycle, "
                   "or a dump of the patterns' simulation");
}

class VectorReader {
 public:
  VectorReader(TextStream& stream, const Design& design, BusOrder order, Warn warn)
      : stream_(stream),
        design_(design),
        warn_(std::move(warn)),
        header_(design, order),
        table_{design.inputs.size()} {}

  LogicTable read() && {
    const std::uint32_t most = most_vectors(design_);
    table_.values.reserve(std::min<std::size_t>(stream_.size_hint(), most * table_.columns));
    for (std::string_view line; stream_.next_line(line);) {
      if (!holds_vector(line)) continue;
      if (table_.cycles == most)
        refuse(fmt::format("the limit for this design is {} vectors", most));
      table_.values.resize(++table_.cycles * table_.columns);
      row_ = table_.values.data() + table_.values.size() - table_.columns;
      tabs_at_end_ = line.size() - line.find_last_not_of('\t') - 1;
      line = without_row_number(trim(line));
      header_.columns().empty() ? read_bits(line) : read_cells(line);
      for (const std::size_t clock : clocks_) {
        if (row_[clock] == Logic::X)
          refuse(fmt::format("the clock {} must be 0 or 1",
                             quote(design_.name_of(design_.inputs[clock]))));
      }
    }
    header_.finish();
    if (table_.cycles == 0) throw InputError({stream_.name()}, "holds no vectors");
    warn_of_idle_clocks();
    return std::move(table_);
  }

 private:
  using Column = VectorHeader::Column;

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(stream_.place(), cause);
  }

  void warn_of_idle_clocks() const {
    for (const std::size_t clock : clocks_) {
      bool moves = false;
      for (std::uint32_t cycle = 2; cycle <= table_.cycles && !moves; ++cycle)
        moves = table_.row(cycle)[clock] != table_.row(1)[clock];
      if (moves || !warn_) continue;
      warn_(fmt::format(
          "{}: the clock {} has no edge; its column gives levels, so a pulse takes two rows",
          stream_.name(), quote(design_.name_of(design_.inputs[clock]))));
    }
  }

  bool holds_vector(std::string_view whole_line) {
    const std::string_view line = trim(whole_line);
    if (line.find_first_not_of(" \t,;\"") == std::string_view::npos) return false;
    const bool seeks_header = table_.cycles == 0 && header_.columns().empty();
    if (is_comment_row(line)) {
      at_place(stream_.place(), [&] { refuse_spreadsheet_error(line); });
      if (seeks_header) header_.note_comment(line, stream_.place());
      refuse_remark_as_comment(line);
      return false;
    }
    if (has_ended_) refuse("there is more after END");
    // Some versions of Atalanta close their vectors with it.
    has_ended_ = table_.cycles > 0 && line == "END";
    if (has_ended_) return false;
    if (seeks_header) {
      if (stream_.line() == 1 && is_separator_hint(line)) return false;
      header_follows_tab_ = whole_line.starts_with('\t');
      if (header_.take(line, stream_.place())) {
        warn_of_foreign_columns();
        return false;
      }
      header_.finish();
    }
    if (line != header_.line()) return true;
    last_number_.reset();
    return false;
  }

  void warn_of_foreign_columns() const {
    for (const Column& column : header_.columns()) {
      if (!warn_ || !column.is_foreign()) continue;
      warn_(fmt::format("{}:{}: column {} is no input, so it is ignored", stream_.name(),
                        stream_.line(), quote(column.name)));
    }
  }

  // Free text in the first column can start as a comment does, and its cycle would be lost.
  void refuse_remark_as_comment(std::string_view line) const {
    const std::vector<Column>& columns = header_.columns();
    if (columns.empty() || !columns.front().is_foreign()) return;
    const auto is_separator = [](char c) { return c == ',' || c == ';' || c == '\t'; };
    const std::size_t separators = std::count_if(line.begin(), line.end(), is_separator);
    if (separators + 1 < columns.size() || is_separator(line.back())) return;
    refuse(fmt::format("this could be a comment, or a row whose {} starts like one; change it",
                       quote(columns.front().name)));
  }

  [[nodiscard]] bool is_two_way_column(std::size_t column) const {
    return column < table_.columns && is_testers(design_, design_.inputs[column]);
  }

  [[nodiscard]] Logic value_of(std::string_view text, std::size_t at, std::size_t column) const {
    if ((text[at] == 'z' || text[at] == 'Z') && is_two_way_column(column)) return Logic::X;
    if (text[at] == '0' || text[at] == '1') return static_cast<Logic>(text[at] == '1');
    if (text[at] == 'x' || text[at] == 'X') return Logic::X;
    throw not_a_value(text.substr(at), stream_.place());
  }

  void read_bits(std::string_view line) {
    if (line.size() == table_.columns && convert_plain_bits(line, row_)) return;
    line = without_row_comment(line);
    std::size_t count = 0;
    for (std::size_t at = 0; at < line.size(); ++at) {
      if (kCellSeparators.find(line[at]) != std::string_view::npos) continue;
      if (line[at] == '_' || line[at] == '"' || line[at] == '\'') continue;
      const Logic value = value_of(line, at, count);
      if (count < table_.columns) row_[count] = value;
      ++count;
    }
    if (count == table_.columns) return;
    refuse(fmt::format("the vector has {} values, but the design has {} inputs{}", count,
                       table_.columns,
                       design_.clock.valid() ? " besides its clock"
                       : clocks_.empty()     ? ""
                                             : ", with its clocks"));
  }

  // Hexadecimal needs no leading zeros. Binary does, since "10" could also be meant as ten.
  [[nodiscard]] std::string binary_digits(std::string cell, const Column& column) const {
    if (cell.empty()) refuse(fmt::format("the cell of {} is empty", quote(column.name)));
    std::erase(cell, '_');
    const std::size_t width = column.inputs.size();
    const bool is_two_way = is_two_way_column(column.inputs.front());
    if (is_two_way && to_lower(cell) == "z") cell.resize(width, 'z');
    if (cell.size() == width &&
        cell.find_first_not_of(is_two_way ? "01xXzZ" : "01xX") == std::string::npos) {
      const bool could_be_hexadecimal = cell.size() > 2 && cell.starts_with("0x") &&
                                        cell.find_first_of("xXzZ", 2) == std::string::npos;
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

  void check_number(const std::string& cell) {
    const std::optional<std::uint64_t> number = parse_unsigned(cell);
    if (warn_ && number && last_number_ && *number != *last_number_ + 1) {
      std::exchange(warn_, nullptr)(
          fmt::format("{}:{}: cycle {} follows cycle {}, but each row is the next cycle",
                      stream_.name(), stream_.line(), *number, *last_number_));
    }
    last_number_ = number;
  }

  void read_cells(std::string_view line) {
    const std::vector<Column>& columns = header_.columns();
    std::vector<std::string> cells = cells_of_row(line, stream_.place(), columns.size());
    // The tab was no indentation then, but ended a column without a name.
    if (header_follows_tab_ && cells.size() == columns.size() + 1 &&
        parse_unsigned(cells.front()) && line.find('\t') == cells.front().size())
      cells.erase(cells.begin());
    if (cells.size() < columns.size() && cells.size() + tabs_at_end_ >= columns.size())
      cells.resize(columns.size());
    if (cells.size() != columns.size()) {
      refuse(
          fmt::format("the row has {} cells, but the header has {}", cells.size(), columns.size()));
    }
    for (std::size_t n = 0; n < cells.size(); ++n) {
      const Column& column = columns[n];
      if (column.inputs.empty()) {
        if (column.counts_cycles()) check_number(cells[n]);
        continue;
      }
      const std::string digits = binary_digits(std::move(cells[n]), column);
      for (std::size_t at = 0; at < digits.size(); ++at)
        row_[column.inputs[at]] = value_of(digits, at, column.inputs[at]);
    }
  }

  TextStream& stream_;
  const Design& design_;
  Warn warn_;
  VectorHeader header_;
  LogicTable table_;
  std::vector<std::size_t> clocks_ = design_.clock_columns();
  bool header_follows_tab_ = false;
  std::size_t tabs_at_end_ = 0;  // Of the current row. Each stands before an empty cell.
  bool has_ended_ = false;
  std::optional<std::uint64_t> last_number_;
  Logic* row_ = nullptr;
};

}  // namespace

LogicTable read_vectors(TextStream& stream, const Design& design, BusOrder order, const Warn& warn,
                        std::optional<LogicTable>* recorded) {
  refuse_stil(stream);
  if (is_atalanta_file(stream.start())) {
    if (!design.clock_columns().empty() || !two_way_ports(design).empty())
      throw InputError({stream.name()},
                       "Atalanta's patterns cannot drive several clocks or a two-way port");
    AtalantaPatterns patterns = read_atalanta_patterns(stream, design, order);
    if (recorded != nullptr) *recorded = std::move(patterns.responses);
    return std::move(patterns.vectors);
  }
  return VectorReader(stream, design, order, warn).read();
}

}  // namespace fabfault
