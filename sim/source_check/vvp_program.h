// Edits to a program that Icarus Verilog has compiled.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace fabfault {

// The folders, with colons between them, in which a $readmem of that source file is to look.
using MemorySearchPath = std::function<std::string(std::string_view source_file)>;

// Returns `program` with no task that prints, writes a file or ends the run, but for those of
// `bench_file`. This is done to the compiled text because there every call is one line that names
// its file, whatever macros and includes it came through.
std::string confine_system_tasks(std::string_view program, std::string_view bench_file,
                                 const MemorySearchPath& search_path);

// Returns `program` with 0 or 1 in place of each X that the source assigns.
std::string replace_assigned_x(std::string_view program, bool with_one);

}  // namespace fabfault
