// A user's design in Verilog, which Yosys turns into gates.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "fabric/design/design.h"
#include "support/text_file.h"

namespace fabfault {

// An empty `top` leaves the choice to Yosys. An input named `clock` is the clock. Throws an
// InputError with file, line and cause, or a ResourceError if Yosys is missing. The files that
// these include or load are added to `hashes`, unless that is null.
Design read_verilog(std::span<const TextFile> files, std::string_view top, std::string_view clock,
                    const std::function<void(const std::string&)>& warn, InputHashes* hashes);

// From what Yosys's write_json and portlist print for one flat module of library cells.
Design read_yosys_netlist(const std::string& file, std::string_view json, std::string_view ports,
                          std::string_view clock);

}  // namespace fabfault
