// The library cells that netlists use without defining them: Yosys's own, and those of families/.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "netlist/design/design_builder.h"

namespace fabfault {

struct CellInstance {
  std::string_view type;
  std::map<std::string, NetId, std::less<>> pins;  // Symbols of the builder.
  std::string_view table;                          // The parameter LUT_INIT, in binary.
  Logic start = Logic::X;
};

// Such as "Yosys or the iCE40".
std::string built_in_library_titles();

// Returns false for a type that is in none of the libraries. Refuses one that cannot be simulated.
bool add_library_cell(DesignBuilder& builder, const CellInstance& cell);

}  // namespace fabfault
