// The cells to which Yosys maps a design for one family.
#pragma once

#include <vector>

#include "netlist/formats/cell_types.h"

namespace fabfault {

BuiltInLibrary ice40_cells();

inline std::vector<BuiltInLibrary> family_cell_libraries() {
  return {ice40_cells()};
}

}  // namespace fabfault
