// From the files that a user names to a design with its vectors.
#pragma once

#include <cstdint>
#include <optional>

#include "sim/design/design_options.h"
#include "sim/design/design_test.h"
#include "support/text/text_file.h"

namespace fabfault {

struct DesignInput {
  DesignTest test;
  // What a waveform dump holds for each output. X where it holds nothing to compare with.
  std::optional<LogicTable> recorded;
  InputHashes hashes;
  std::optional<Elaboration> elaboration;  // Only for Verilog.
};

// Throws an InputError with file, line and cause, or a ResourceError if a program is missing.
// `hashes` stays empty unless `with_hashes` is set.
DesignInput read_design_input(const DesignOptions& options, const Warn& warn, bool with_hashes);

// The same for a design of which only the ports are known.
DesignInput read_vectors_for(Design ports, const DesignOptions& options, const Warn& warn,
                             bool with_hashes);

// Returns the number of values compared. Throws a MismatchError that names the output and the cycle
// of the first that the fault-free `responses` contradict.
std::uint64_t compare_recorded(const DesignOptions& options, const DesignInput& input,
                               const LogicTable& responses, const Warn& warn);

}  // namespace fabfault
