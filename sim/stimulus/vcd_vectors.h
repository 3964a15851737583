// Vectors and recorded outputs, sampled from a value change dump.
#pragma once

#include "netlist/design/ports.h"
#include "sim/design/design_options.h"
#include "sim/design/design_test.h"
#include "support/text/text_stream.h"

namespace fabfault {

struct DumpSamples {
  LogicTable vectors;
  LogicTable outputs;  // X where nothing is recorded.
  // Those that the dump has for the design's instance, local ones included: all their bits as '0',
  // '1' or 'x', leftmost first. Compare only names that the design has as parameters, since
  // Verilator marks none, and so gives every signal of the instance that is no net.
  NamedValues parameters;
  std::string wider_bus;  // See VcdMatch.
  // By register: its value before cycle 1, or X. Empty unless clock edges may have come before the
  // dump began. See start_as_recorded().
  std::vector<Logic> state;
};

// Cycle n has the values just before the nth rising edge of the clock. Where the clocks have
// columns, there is a cycle for each of their edges, and for each change whose order matters. Gives
// at least one cycle, or throws an InputError.
DumpSamples read_vcd(TextStream& stream, const Design& design, BusOrder order,
                     const DesignOptions& options, const Warn& warn);

}  // namespace fabfault
