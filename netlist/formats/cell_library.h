// The cells of a BLIF netlist that Liberty files or Verilog models describe.
#pragma once

#include <map>
#include <span>
#include <string>

#include "netlist/formats/verilog.h"

namespace fabfault {

// Each type that the netlists instantiate and the libraries have, as a small design. The files that
// were read for it are added to `hashes`.
std::map<std::string, Design> read_cells(std::span<const TextFile> netlists,
                                         std::span<const TextFile> models,
                                         const VerilogOptions& options, InputHashes& hashes);

}  // namespace fabfault
