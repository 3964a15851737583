// A memory of a user's design that is too large to be a register for each cell.
#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "netlist/logic.h"

namespace fabfault {

// Each input of a port is a buffer of its own, whose branch has the faults of that pin. A `Net`
// that is made by default stands for a column that the port does not read or write.
template <typename Net>
struct PortedMemory {
  // Every address has at least row_bits() lines, of which the lowest comes first.
  struct Writer {
    std::vector<Net> address;
    std::vector<Net> data;     // By column.
    std::vector<Net> enables;  // By column.
    friend bool operator==(const Writer&, const Writer&) = default;
  };
  struct Reader {
    std::vector<Net> address;
    std::vector<Net> data;  // By column. The driver of each is of the kind Memory.
    friend bool operator==(const Reader&, const Reader&) = default;
  };

  std::string name;
  std::uint32_t rows = 0;
  std::uint32_t columns = 0;
  // Cell n is in column n % columns of row n / columns. It is X if the design gives it no start.
  std::shared_ptr<const std::vector<Logic>> contents;
  std::vector<Writer> writers;  // Where several write one cell at once, the last wins.
  std::vector<Reader> readers;
  // This register has the clock of the writers, and joins all their inputs to the readers. So what
  // follows connections needs to know nothing of memories. Its value means nothing. A memory
  // without writers has none.
  Net link{};

  [[nodiscard]] std::uint32_t cells() const { return rows * columns; }
  [[nodiscard]] std::uint32_t row_bits() const {
    return rows < 2 ? 1 : static_cast<std::uint32_t>(std::bit_width(rows - 1));
  }
  // A cell that nothing can write is a constant, and so takes no start value from the user.
  [[nodiscard]] Logic start_of(std::uint32_t cell, Logic init) const {
    return (*contents)[cell] == Logic::X && !writers.empty() ? init : (*contents)[cell];
  }

  friend bool operator==(const PortedMemory&, const PortedMemory&) = default;
};

}  // namespace fabfault
