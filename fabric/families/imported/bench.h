// A self-checking Verilog bench for the TCs, on the user's own files, and the patterns that it
// reads.
#pragma once

#include "fabric/families/imported/fabric.h"

namespace fabfault::imported {

FileSet bench_files(const ImportedFabric& fabric, std::span<const TesterProgram> programs,
                    const std::string& folder, Logic undriven);

}  // namespace fabfault::imported
