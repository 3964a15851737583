// The files with which a tester, or a Verilog simulator, runs TCs on an embedded fabric.
#pragma once

#include <filesystem>
#include <set>
#include <span>
#include <string>

#include "sim/test.h"
#include "support/files/output_folder.h"

namespace fabfault {

// They lie in this folder, within that of the TCs.
constexpr std::string_view kTesterFolder = "tester";

// Writes and commits, and removes the files of earlier TCs. It simulates each bitstream first, and
// throws an InternalError for one that would close a loop, fight the tester at a pad, or move an
// idle port.
void write_tester_files(const Device& device, std::span<const Test> tests,
                        const std::filesystem::path& tc_folder, Logic undriven);

// Tells whether the folder has such files, and they were written for other Verilog or another
// description than the device's.
bool has_stale_tester_files(const Device& device, const std::filesystem::path& tc_folder);

}  // namespace fabfault
