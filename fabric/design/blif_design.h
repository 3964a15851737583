// A user's design in BLIF. docs/design-files.md lists what is read.
#pragma once

#include <span>
#include <string_view>

#include "fabric/design/design.h"
#include "support/text_file.h"

namespace fabfault {

// The files' models are flattened from `top` down; an empty name means the first that no other
// uses. An input named `clock` is the clock. Throws an InputError with file, line and cause.
Design read_blif_design(std::span<const TextFile> files, std::string_view top,
                        std::string_view clock);

}  // namespace fabfault
