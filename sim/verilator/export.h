// A lowered test as Verilog for other simulators, with a test bench that checks it.
#pragma once

#include <string>
#include <string_view>

#include "sim/lower/lowered.h"

namespace fabfault::verilator {

constexpr std::string_view kExportedModule = "dut";

// The module `dut`. The patch has no flips.
std::string export_module(const LoweredTest& test, const netlist::Patch& patch);

// The module `testbench`, which needs no other file. It compares each output that is read with
// `good` where that is known, and prints PASS, or ends with FAIL and an error.
std::string export_bench(const LoweredTest& test, const netlist::Patch& patch,
                         const LogicTable& good);

}  // namespace fabfault::verilator
