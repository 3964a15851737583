// What it takes to run TCs on a chip: bitstreams, and a script that loads them.
#pragma once

#include "bist/board/pinout.h"
#include "support/files/output_folder.h"

namespace fabfault {

constexpr std::string_view kBoardScript = "run_on_board.py";

bool has_board_files(const Device& device);

// Those that an earlier scheme left there. They must not stay beside other TCs of the same names.
std::set<std::string> board_files_in(const std::filesystem::path& folder);

// For TCs that were generated with these options, which have a pin file. Each bitstream is read
// back first, and an InternalError stops one that drives a pad that it may not, or a wire twice.
// Returns the names of the files.
std::set<std::string> write_board_files(const Device& device, std::span<const Test> tests,
                                        const SchemeOptions& options, OutputFolder& folder);

}  // namespace fabfault
