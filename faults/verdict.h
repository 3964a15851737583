// What a campaign found out about one fault.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace fabfault {

enum class Status : std::uint8_t { Detected, PossiblyDetected, Undetected, Untestable };

constexpr std::array<std::string_view, 4> kStatusNames = {"detected", "possibly_detected",
                                                          "undetected", "untestable"};

// The last is the name of a proof.
enum class Reason : std::uint8_t {
  None,
  Loop,
  Unknown,
  Unused,
  NotActivated,
  NotObserved,
  Redundant
};

constexpr std::array<std::string_view, 7> kReasonNames = {
    "", "loop", "unknown", "unused", "not_activated", "not_observed", "redundant"};

constexpr std::string_view status_name(Status status) {
  return kStatusNames[static_cast<std::size_t>(status)];
}
constexpr std::string_view reason_name(Reason reason) {
  return kReasonNames[static_cast<std::size_t>(reason)];
}

struct Verdict {
  Status status = Status::Undetected;
  Reason reason = Reason::None;
  // For a detected fault: the index of the first TC that detects it, and the first cycle, from 1.
  std::uint32_t test = 0;
  std::uint32_t cycle = 0;
  std::uint32_t alarm_cycle = 0;  // The first in which an alarm output shows the fault; 0 for none.

  friend bool operator==(const Verdict&, const Verdict&) = default;
};

}  // namespace fabfault
