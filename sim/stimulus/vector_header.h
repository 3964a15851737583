// The rows of a vector file that come before its first vector: comments, a title and a header.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "netlist/design/ports.h"
#include "support/error.h"

namespace fabfault {

// Without the number and colon in front, and the comment behind.
std::string_view without_row_number(std::string_view line);
std::string_view without_row_comment(std::string_view line);
// Empty cells at the end are dropped, but for the first `columns`.
std::vector<std::string> cells_of_row(std::string_view line, const Place& place,
                                      std::size_t columns = 0);
InputError not_a_value(std::string_view text, const Place& place);

class VectorHeader {
 public:
  struct Column {
    std::string name;
    std::vector<std::uint32_t> inputs;  // Empty for a column that is skipped.

    [[nodiscard]] bool counts_cycles() const;
    // It has a name that means nothing here, as that for remarks would.
    [[nodiscard]] bool is_foreign() const {
      return inputs.empty() && !name.empty() && !counts_cycles();
    }
  };

  VectorHeader(const Design& design, BusOrder order);

  void note_comment(std::string_view line, const Place& place);
  // Returns false for a vector. Call it until then, or until there are columns.
  bool take(std::string_view line, const Place& place);
  // Throws if something was meant as a header, and is none.
  void finish() const;

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] const std::string& line() const { return line_; }

 private:
  [[nodiscard]] bool is_vector(std::string_view line) const;
  [[nodiscard]] std::vector<Column> columns_of(const std::vector<std::string>& names,
                                               bool takes_foreign) const;
  // Empty unless the text is a header.
  [[nodiscard]] std::vector<Column> columns_if_any(std::string_view text) const;

  const Design& design_;
  Ports inputs_;
  PortSpelling spelling_;
  std::string characters_;  // Those that a vector may have.
  std::vector<Column> columns_;
  std::string line_;
  // Of the rows so far, the one that names the most inputs is most likely meant as the header.
  std::optional<InputError> error_;
  std::size_t most_named_ = 0;
  std::size_t title_rows_ = 0;
};

}  // namespace fabfault
