// A user's design in Verilog or SystemVerilog.
//
// The files are preprocessed into one text, which is cleared of what only a simulator acts on.
// Yosys elaborates that into word-wide cells. Those are flattened and turned into gates here, and
// not by Yosys, so that each gate knows its instance, its line, and whether the user wrote it.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "netlist/design/clock.h"
#include "netlist/formats/verilog_options.h"
#include "support/text/text_file.h"

namespace fabfault {

struct VerilogDesign {
  Design design;
  Elaboration elaboration;
  InputHashes hashes;  // Of the files that the sources include or load, and of the libraries.
};

// An empty `top` stands for the module that nothing uses. The nets that `probes` name are kept,
// even if no output needs them. Throws an InputError with file, line and cause, or a ResourceError
// if a program is missing.
VerilogDesign read_verilog(std::span<const TextFile> files, const std::string& top,
                           const ClockChoice& clocks, const VerilogOptions& options,
                           const std::function<void(const std::string&)>& warn,
                           std::span<const std::string> probes = {});

// How a parameter in force differs from the bits that a dump has for it. Empty if none does.
std::string parameter_conflict(const Elaboration& elaboration, const NamedValues& recorded);

}  // namespace fabfault
