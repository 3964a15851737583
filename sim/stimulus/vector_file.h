// Vectors as text, one a line.
#pragma once

#include <cstddef>
#include <optional>

#include "netlist/design/ports.h"
#include "sim/design/design_test.h"
#include "sim/engine.h"
#include "support/text/text_stream.h"

namespace fabfault {

// Gives a column for each input and at least one cycle, or throws an InputError. `recorded` gets
// the outputs of a file that has them.
LogicTable read_vectors(TextStream& stream, const Design& design, BusOrder order,
                        const Warn& warn = nullptr, std::optional<LogicTable>* recorded = nullptr);

}  // namespace fabfault
