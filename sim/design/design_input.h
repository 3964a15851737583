// From the files that a user names to a design with its vectors.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sim/design/design_options.h"
#include "sim/design/design_test.h"
#include "sim/design/observation.h"
#include "sim/stimulus/two_way_vectors.h"
#include "support/text/text_file.h"

namespace fabfault {

// A design under one file of vectors.
struct DesignInput {
  DesignTest test;
  std::string name;  // Of the test.
  std::string file;  // It is empty if --cycles stands in for it.
  // What a waveform dump holds for each output. X where it holds nothing to compare with.
  std::optional<LogicTable> recorded;
  InputHashes hashes;
  std::optional<Elaboration> elaboration;  // Only for Verilog.
  std::size_t probes = 0;                  // The last so many outputs are no ports.
  std::vector<Strobe> strobes;             // They are not yet applied, since that takes a good run.
};

// Gives one for each file of vectors, all with the same nets. Throws an InputError with file, line
// and cause, or a ResourceError if a program is missing. `hashes` stay empty without `with_hashes`.
std::vector<DesignInput> read_design_input(const DesignOptions& options, const Warn& warn,
                                           bool with_hashes);

// The same for a design of which only the ports are known.
std::vector<DesignInput> read_vectors_for(Design ports, const DesignOptions& options,
                                          const Warn& warn, bool with_hashes,
                                          const FindReleased& find_released);

// Returns the number of values compared. Throws a MismatchError that names the output and the cycle
// of the first that the fault-free `responses` contradict.
std::uint64_t compare_recorded(const DesignInput& input, const LogicTable& responses,
                               const Warn& warn);

}  // namespace fabfault
