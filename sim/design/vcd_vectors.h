// Vectors and recorded outputs, sampled from a value change dump.
#pragma once

#include "fabric/design/ports.h"
#include "sim/design/design_options.h"
#include "sim/design/design_test.h"
#include "support/text_stream.h"

namespace fabfault {

struct DumpSamples {
  LogicTable vectors;
  LogicTable outputs;  // X where nothing is recorded.
};

// Cycle n has the values just before the nth rising edge of the clock. Gives at least one cycle, or
// throws an InputError.
DumpSamples read_vcd(TextStream& stream, const Design& design, BusOrder order,
                     const DesignOptions& options, const Warn& warn);

}  // namespace fabfault
