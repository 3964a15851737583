// Reads the rows of our own faults.csv back, without copying them.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "faults/verdict.h"

namespace fabfault {

// Fields are as the file spells them. `fault`, `test` and the extras can need field_text().
struct ResultRow {
  std::string_view text;      // With its line end.
  std::string_view identity;  // The start of `text`, up to the status.
  std::string_view fault;
  std::string_view kind;
  std::string_view fault_class;
  std::string_view tile;
  std::string_view test;
  std::array<std::string_view, 10> extras;  // The columns after `cycle`, which RowMeaning knows.
  Status status = Status::Undetected;
  Reason reason = Reason::None;
  std::uint32_t cycle = 0;

  [[nodiscard]] bool is_detected() const { return status == Status::Detected; }
};

class ResultRows {
 public:
  // Whole rows, without the header.
  explicit ResultRows(std::string_view rows) : rest_(rows) {}
  // False at the end. Throws an InputError for a row that fabfault cannot have written.
  bool next(ResultRow& row);

 private:
  std::string_view rest_;
};

// Undoes csv_field().
std::string field_text(std::string_view field);

// The length of the first row, with its line end.
std::size_t first_row_length(std::string_view rows);

}  // namespace fabfault
