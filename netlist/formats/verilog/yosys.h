// Has Yosys elaborate a source into modules of word-wide cells.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "netlist/formats/verilog/source.h"

namespace fabfault::verilog {

constexpr std::string_view kSlangReader = "read_slang";

struct Elaborated {
  std::string reader;  // The command of Yosys that read it.
  std::vector<std::string> warnings;
  std::string json;
};

// It uses read_slang if this Yosys has that and it takes the source, and else read_verilog. The
// result is cached by content. Throws an InputError with the user's file and line, or a
// ResourceError if there is no Yosys.
Elaborated elaborate(const Source& source, std::span<const TextFile> liberty, bool tries_slang);

}  // namespace fabfault::verilog
