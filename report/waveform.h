// The named signals of one or more runs, as a value change dump.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "sim/explain/stepper.h"
#include "support/files/output_folder.h"

namespace fabfault {

// Cycle n takes the times from 10 (n - 1): the inputs change then, the clock rises 5 later, and
// falls 8 later.
class Waveform {
 public:
  // One scope for each run. Keeps a reference to the test.
  Waveform(const std::filesystem::path& file, const LoweredTest& test,
           std::span<const std::string> scopes);

  void add(std::uint32_t cycle, stepping::Moment moment,
           std::span<const stepping::Stepper* const> runs);
  void commit();

 private:
  OutputFolder folder_;
  std::vector<netlist::Operand> signals_;
  std::vector<char> shown_;  // Run by run.
  std::string text_;
};

}  // namespace fabfault
