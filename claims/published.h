// The tables of claims/tables/, and the comparison of printed figures with computed ones.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "claims/reading.h"

namespace fabfault {

using PrintedRow = std::vector<std::string>;
// Without the row of column names.
std::vector<PrintedRow> printed_table(std::string_view name);

struct Cell {
  std::string place;
  std::string printed;
  std::string computed;
};

// The quotient, rounded half up to that many decimals.
std::string decimal(std::uint64_t dividend, std::uint64_t divisor, int decimals);
// The same, with as many decimals as `printed` has.
Cell quotient_cell(std::string place, std::string printed, std::uint64_t dividend,
                   std::uint64_t divisor = 1);

// It holds if every cell is as printed.
Reading compare_cells(std::string name, const std::vector<Cell>& cells);
// The reading "as printed". If one character of all the cells is at stake, also the reading under
// which that is a misprint or an error of the scan.
std::vector<Reading> compare_allowing_misprint(const std::vector<Cell>& cells);

}  // namespace fabfault
