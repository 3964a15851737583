#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "faults/fault_file.h"
#include "faults/verdict.h"

namespace fabfault {

constexpr std::string_view kFaultsFile = "faults.csv";

// SHA-256 of the faults' own names, each followed by a line end.
std::string hash_universe(const FaultSpace& space, const FaultList& faults);

struct FaultHashes {
  std::string universe;  // As hash_universe() gives it.
  std::string faults_csv;
};

// Passes faults.csv to `write` in pieces of whole rows, the header first. It formats on the threads
// of the calling arena.
FaultHashes write_faults_csv(const FaultSpace& space, const NamedFaults& list,
                             std::span<const Verdict> verdicts,
                             std::span<const std::string> test_names, bool with_alarms,
                             const std::function<void(std::string_view)>& write);

}  // namespace fabfault
