// Designs in the ISCAS .bench format, with the extensions of ABC and ITC'99.
#pragma once

#include "netlist/design/clock.h"
#include "support/text/text_file.h"

namespace fabfault {

// The clock is implicit. Throws an InputError with file, line and cause.
Design read_bench(const TextFile& file, const ClockChoice& clocks);

// For a design of plain gates and flip-flops, whose names need no escapes.
std::string write_bench(const Design& design);

}  // namespace fabfault
