// The values of some signals in every cycle of a test.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "netlist/logic.h"

namespace fabfault {

// It has a column for each signal and a row for each cycle.
struct LogicTable {
  std::size_t columns = 0;
  std::uint32_t cycles = 0;
  std::vector<Logic> values;  // Row by row.

  // `cycle` counts from 1.
  [[nodiscard]] std::span<const Logic> row(std::uint32_t cycle) const {
    return {values.data() + (cycle - 1) * columns, columns};
  }

  friend bool operator==(const LogicTable&, const LogicTable&) = default;
};

// What the tester applies to the inputs of a netlist. It refers to values that are kept elsewhere.
struct Stimulus {
  std::size_t inputs = 0;
  std::uint32_t rows = 0;  // The last row holds for any further cycles.
  std::uint32_t cycles = 0;
  std::span<const Logic> values;  // Row by row.

  // `cycle` counts from 1.
  [[nodiscard]] std::span<const Logic> inputs_in(std::uint32_t cycle) const {
    return inputs == 0 ? values.first(0)
                       : values.subspan((std::min(cycle, rows) - 1) * inputs, inputs);
  }
};

}  // namespace fabfault
