// What came of running a design's own source in Icarus Verilog, if that found no difference.
#pragma once

#include <cstdint>
#include <string>

namespace fabfault {

struct SourceCheckRecord {
  enum class State : std::uint8_t { Passed, EndedEarly, Inconclusive, NotRun, Off };

  State state = State::Off;
  std::uint32_t cycles = 0;  // Those that were compared.
  std::uint64_t values = 0;  // Output values that both know, and that agree.
  // Those that the source gives, but that the fault-free run does not confirm.
  std::uint64_t unconfirmed = 0;
  std::string cause;  // Why the check fell short, if it did.
};

// As summary.json spells it.
std::string name_of(SourceCheckRecord::State state);
// Throws an InputError.
SourceCheckRecord::State source_check_state_named(const std::string& name);

// For people, as in "agrees with Icarus Verilog on 16 output values".
std::string describe(const SourceCheckRecord& record);

// That of two tests together, which has the state of the first that fell short.
SourceCheckRecord join_checks(const SourceCheckRecord& first, SourceCheckRecord second);

}  // namespace fabfault
