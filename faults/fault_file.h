// A user's own list of faults: one name a line, or a table with a `fault` column.
#pragma once

#include <string>
#include <vector>

#include "faults/fault_space.h"
#include "support/text/text_file.h"

namespace fabfault {

struct NamedFaults {
  FaultList faults;
  // The user's spelling of each fault. Empty if the faults come from no list.
  std::vector<std::string> spellings;
};

// Throws an InputError with file and line for a bad name, a fault listed twice, or an empty list.
NamedFaults read_fault_file(const FaultSpace& space, const TextFile& file);

// One name, of our own or another tool's.
std::vector<Fault> parse_any_name(const FaultSpace& space, std::string_view name);

}  // namespace fabfault
