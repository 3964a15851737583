// Between a table with a row for each cycle, and rails with a lane for each.
#pragma once

#include <span>

#include "sim/packed/vector/word.h"

namespace fabfault::packed {

// Gives rail `stride * column` the rows in which that column can be at `level`.
void rows_to_rails(std::span<const Logic> rows, std::size_t columns, bool level, Rail* rails,
                   std::size_t stride);
// Fills all of `rows`, with a column for each word. What is undriven becomes X.
void words_to_rows(std::span<const Word> words, std::span<Logic> rows);

}  // namespace fabfault::packed
