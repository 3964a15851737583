// The statements of a BLIF file, and the words of a cover's row and of a latch.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "netlist/design/design.h"
#include "support/text/text_file.h"

namespace fabfault {

using BlifWords = std::span<const std::string_view>;

struct BlifStatement {
  std::size_t line = 0;  // Where it starts.
  std::vector<std::string_view> words;
};

// Without comments, and with continued lines joined. None is empty. They refer to the file's text.
std::vector<BlifStatement> split_blif(const TextFile& file);

// The next two throw an InputError without a place.
void add_cover_row(BlifWords words, std::string_view output, std::size_t inputs, Cover& cover);

struct BlifLatch {
  std::string_view data;
  std::string_view output;
  std::string_view clock;  // Empty if it names none.
  bool falling_edge = false;
  bool is_level_sensitive = false;  // With `falling_edge`, it is open while its clock is low.
  Logic start = Logic::X;
};
// From the words after ".latch".
BlifLatch parse_latch(BlifWords words);

}  // namespace fabfault
