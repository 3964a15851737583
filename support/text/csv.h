// Comma-separated values, as we write them and as spreadsheets save them again.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "support/text/text_file.h"

namespace fabfault {

// A user's text as one RFC 4180 field. What a spreadsheet would take for a formula gets a leading
// apostrophe, and so does text that starts with one.
std::string csv_field(std::string_view text);

// Excel's first line, which names the separator.
bool is_separator_hint(std::string_view line);
// Throws an InputError for a line such as "#N/A,1", which would pass for a comment.
void refuse_spreadsheet_error(std::string_view line);

struct CsvRow {
  std::size_t line = 0;
  // Without quotes, surrounding blanks and a leading apostrophe.
  std::vector<std::string> cells;
};

// Reads row by row, and skips empty rows and `#` comments. A first cell of "#" alone is no comment,
// since it heads the numbers of rows.
class CsvReader {
 public:
  explicit CsvReader(const TextFile& file) : file_(file), rest_(file.text) {}

  // Returns false at the end of the file.
  bool next(CsvRow& row);
  // Commas, semicolons and tabs all separate cells, until this keeps only what the last row used.
  void fix_separator();

 private:
  void read_row(CsvRow& row);
  std::string read_cell();
  std::string read_quoted();
  [[nodiscard]] std::size_t cell_length() const;

  const TextFile& file_;
  std::string_view rest_;
  std::size_t line_ = 1;
  std::string separators_ = ",;\t";
  char last_separator_ = '\0';
};

}  // namespace fabfault
