// Numbers and tables for a terminal.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "faults/interval.h"

namespace fabfault {

// With commas between the thousands.
std::string grouped(std::uint64_t number);
// "1 fault", "2 faults".
std::string counted(std::uint64_t number, std::string_view noun);

// Two decimals and a percent sign, rounded down so that only all of `whole` reads as 100. A share
// of nothing is "n/a".
std::string percent_down(std::uint64_t part, std::uint64_t whole);
// The ends of an interval, which are percentages already, round outwards.
std::string percent_down(double percentage);
std::string percent_up(double percentage);
std::string percent_range(const Interval& interval);

// With a capital first letter.
std::string capitalised(std::string_view words);

// One line of a summary, with its value in the second column.
std::string field(std::string_view label, const std::string& value);
// Such lines, taken apart again.
std::vector<std::pair<std::string, std::string>> fields_of(std::string_view lines);
// The first of a user's names, and how many more there are.
std::string listed(const std::vector<std::string>& names, std::string_view separator = ", ");
// A user's name with its control characters escaped, and U+FFFD for bytes that are not UTF-8.
std::string printable(std::string_view name);

// The first column is flush left, and the others flush right.
using TableRow = std::vector<std::string>;
std::string format_table(const std::vector<TableRow>& rows);

}  // namespace fabfault
