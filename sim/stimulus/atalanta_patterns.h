// The pattern files of the test generator Atalanta: lists of ports, then vectors with responses.
#pragma once

#include <optional>
#include <string_view>

#include "netlist/design/ports.h"
#include "sim/design/design_test.h"
#include "support/text/text_stream.h"

namespace fabfault {

struct AtalantaPatterns {
  LogicTable vectors;
  std::optional<LogicTable> responses;  // X where the file has none.
};

// By the comments at the start of the file.
bool is_atalanta_file(std::string_view start);

// Gives at least one cycle, or throws an InputError.
AtalantaPatterns read_atalanta_patterns(TextStream& stream, const Design& design, BusOrder order);

}  // namespace fabfault
