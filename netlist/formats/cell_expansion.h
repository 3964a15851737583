// Puts an instance of a user's library cell into a design, so that its faults are on its pins.
#pragma once

#include <string>

#include "netlist/formats/cells.h"

namespace fabfault {

// `model` is the cell as a design of its own, whose ports are the instance's pins. Each input but
// the clock gets a buffer named `prefix` and the pin, and the nets within are hidden. Refuses a pin
// that the cell lacks, and an open input.
void expand_cell(DesignBuilder& builder, const Design& model, const CellInstance& instance,
                 const std::string& prefix);

}  // namespace fabfault
