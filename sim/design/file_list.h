// The lists of sources and options that HDL tools take with -f.
#pragma once

#include <string>

#include "sim/design/design_options.h"

namespace fabfault {

// Adds its files, include folders and macros to `options`. Throws an InputError with file and line.
void read_file_list(const std::string& path, DesignOptions& options);

// NAME alone defines the macro as 1.
void add_define(std::string_view item, VerilogOptions& options);

}  // namespace fabfault
