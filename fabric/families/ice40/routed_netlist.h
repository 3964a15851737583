// The netlist that nextpnr writes with --write, which says where each cell lies and comes from.
#pragma once

#include "fabric/bitstream/design_modules.h"
#include "support/text/text_file.h"

namespace fabfault::ice40 {

// Throws an InputError if the file is no such netlist, or not that of this design.
CellOrigins read_routed_netlist(const PlacedDesign& design, const TextFile& file);

}  // namespace fabfault::ice40
