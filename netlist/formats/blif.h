// BLIF, for users' designs and for harnesses. docs/design-files.md and docs/file-formats.md list
// what is read. The reader throws an InputError with file, line and cause.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include "netlist/design/clock.h"
#include "support/text/text_file.h"

namespace fabfault {

// The files' models are flattened from `top` down; an empty name means the first that no other
// uses. An instance of a type that is neither a model nor built in is looked up in `cells`. A file
// without its last .end is refused if there is no `warn`.
Design read_blif_design(std::span<const TextFile> files, std::string_view top,
                        const ClockChoice& clocks, const std::map<std::string, Design>& cells = {},
                        const std::function<void(const std::string&)>& warn = nullptr);

// A harness is one flat model. It is kept as it is written, since its TC may name any of its nets,
// and is hashed by its text. Each register has a clock pin. A latch that names no clock takes the
// input `default_clock`, which is added if it is not declared.
Design read_blif_harness(const TextFile& file, std::string_view default_clock);

// The harness has only inputs, covers and flip-flops with a clock pin. The names of its nets must
// differ from each other, and pass is_blif_name().
std::string write_blif(const Design& harness);
bool is_blif_name(std::string_view name);

}  // namespace fabfault
