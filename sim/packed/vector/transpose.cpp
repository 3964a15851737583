#include "sim/packed/vector/transpose.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace fabfault::packed {
namespace {

// A value is a byte, so one 64-bit number holds a bit of each of eight rows of eight columns.
static_assert(std::endian::native == std::endian::little);
constexpr std::uint64_t kLowBits = 0x0101010101010101;

}  // namespace

void rows_to_rails(std::span<const Logic> rows, std::size_t columns, bool level, Rail* rails,
                   std::size_t stride) {
  const std::size_t count = rows.size() / columns;
  for (std::size_t first = 0; first < count; first += 8) {
    for (std::size_t column = 0; column < columns; column += 8) {
      const std::size_t width = std::min<std::size_t>(8, columns - column);
      // Lanes beyond the last row are 0. With no value at all, a loop through an XOR never settles.
      const std::uint64_t padding = 0xffU << std::min<std::size_t>(count - first, 8) & 0xffU;
      std::uint64_t gathered = level ? 0 : padding * kLowBits;
      for (std::size_t row = first; row < std::min(first + 8, count); ++row) {
        std::uint64_t values = 0;
        const Logic* const from = &rows[row * columns + column];
        width == 8 ? std::memcpy(&values, from, 8) : std::memcpy(&values, from, width);
        gathered |= ((level ? values | values >> 1 : ~values) & kLowBits) << (row - first);
      }
      for (std::size_t n = 0; n < width; ++n, gathered >>= 8) {
        reinterpret_cast<std::uint8_t*>(&rails[stride * (column + n)])[first / 8] =
            static_cast<std::uint8_t>(gathered);
      }
    }
  }
}

void words_to_rows(std::span<const Word> words, std::span<Logic> rows) {
  const std::size_t columns = words.size();
  for (std::size_t first = 0; first * columns < rows.size(); first += 8) {
    const std::size_t end = std::min(first + 8, rows.size() / columns);
    for (std::size_t column = 0; column < columns; column += 8) {
      const std::size_t width = std::min<std::size_t>(8, columns - column);
      std::array<std::uint64_t, 2> can_be{};
      for (std::size_t n = 0; n < width; ++n) {
        for (const unsigned level : {0U, 1U}) {
          const auto* const bytes =
              reinterpret_cast<const std::uint8_t*>(&words[column + n].can_be[level]);
          can_be[level] |= std::uint64_t{bytes[first / 8]} << 8 * n;
        }
      }
      std::uint64_t ones = can_be[1] & ~can_be[0];
      std::uint64_t unknown = ~(can_be[0] ^ can_be[1]);
      for (std::size_t row = first; row < end; ++row, ones >>= 1, unknown >>= 1) {
        const std::uint64_t values = (ones & kLowBits) | (unknown & kLowBits) << 1;
        Logic* const to = &rows[row * columns + column];
        width == 8 ? std::memcpy(to, &values, 8) : std::memcpy(to, &values, width);
      }
    }
  }
}

}  // namespace fabfault::packed
