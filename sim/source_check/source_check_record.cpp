#include "sim/source_check/source_check_record.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::array<std::string_view, 5> kSourceCheckStates = {"passed", "ended_early",
                                                                "inconclusive", "not_run", "off"};

}  // namespace

std::string name_of(SourceCheckRecord::State state) {
  return std::string(kSourceCheckStates[static_cast<std::size_t>(state)]);
}

SourceCheckRecord::State source_check_state_named(const std::string& name) {
  const std::size_t at = std::ranges::find(kSourceCheckStates, name) - kSourceCheckStates.begin();
  if (at == kSourceCheckStates.size())
    throw InputError("unknown state of the source check " + quote(name));
  return static_cast<SourceCheckRecord::State>(at);
}

std::string describe(const SourceCheckRecord& record) {
  using State = SourceCheckRecord::State;
  if (record.state == State::Off) return "not checked, as --source-check is 0";
  if (record.state == State::NotRun || record.state == State::Inconclusive)
    return "not checked: " + record.cause;
  if (record.state == State::EndedEarly)
    return fmt::format("checked only up to cycle {}: {}", record.cycles, record.cause);
  return fmt::format(
      "agrees with Icarus Verilog on {} output value{}{}", record.values,
      record.values == 1 ? "" : "s",
      record.unconfirmed == 0 ? "" : fmt::format("; {} not confirmed", record.unconfirmed));
}

SourceCheckRecord join_checks(const SourceCheckRecord& first, SourceCheckRecord second) {
  if (first.state != SourceCheckRecord::State::Passed) {
    second.state = first.state;
    second.cause = first.cause;
  }
  second.cycles += first.cycles;
  second.values += first.values;
  second.unconfirmed += first.unconfirmed;
  return second;
}

}  // namespace fabfault
