// A user's design in BLIF. docs/design-files.md lists what is read.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include "netlist/design/design.h"
#include "support/text_file.h"

namespace fabfault {

// The files' models are flattened from `top` down; an empty name means the first that no other
// uses. An input named `clock` is the clock. An instance of a type that is neither a model nor
// built in is looked up in `cells`. A file without its last .end is refused if there is no `warn`.
// Throws an InputError with file, line and cause.
Design read_blif_design(std::span<const TextFile> files, std::string_view top,
                        std::string_view clock, const std::map<std::string, Design>& cells = {},
                        const std::function<void(const std::string&)>& warn = nullptr);

}  // namespace fabfault
