#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "faults/fault_file.h"
#include "faults/verdict.h"

namespace fabfault {

constexpr std::string_view kFaultsFile = "faults.csv";
constexpr std::string_view kUncertainMark = "yes";

struct ExtraColumns {
  bool alarms = false;
  const std::vector<bool>* uncertain = nullptr;  // By fault. Null if every output is watched.
  const std::vector<Status>* late =
      nullptr;  // By fault, as Subject::run_late() gives it. Null without scrubbing.
};

// The first line. `extra_titles` are those of the FaultSpace.
std::string faults_header(bool with_alarms, std::string_view extra_titles, bool with_uncertain,
                          bool with_source, bool with_persistent);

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
                             std::span<const std::string> test_names, const ExtraColumns& extras,
                             const std::function<void(std::string_view)>& write);

}  // namespace fabfault
