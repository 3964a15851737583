// The files that `export` writes.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/inspection/inspection.h"

namespace fabfault {

enum class ExportFormat : std::uint8_t {
  Verilog,  // A module and its test bench.
  Svg,      // A picture of a TC.
  Harness,  // A TC's harness as BLIF, and the values that its inputs have, for `grade`.
};
constexpr std::array<std::string_view, 3> kExportFormatNames = {"verilog", "svg", "harness"};

// Writes the test that was named, or else all. Returns the names of the files.
std::vector<std::string> export_tests(const Inspection& inspection, ExportFormat format,
                                      OutputFolder& folder);

}  // namespace fabfault
