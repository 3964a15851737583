// Starts a design in the state that a dump shows, where the edges that led to it are not recorded.
#pragma once

#include <span>
#include <string>

#include "sim/design/design_test.h"

namespace fabfault {

// `state` is DumpSamples::state of the dump `file`. Its values become the registers' start values,
// with a warning, only if the design needs them to give the `recorded` outputs. A reset among the
// vectors is the better start, since faults act on it.
void start_as_recorded(DesignTest& test, const LogicTable& recorded, std::span<const Logic> state,
                       const std::string& file, const Warn& warn);

}  // namespace fabfault
