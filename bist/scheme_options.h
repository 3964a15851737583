#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "netlist/logic.h"

namespace fabfault {

// What a harness stores about its failures, besides `fail`.
enum class Recorder : std::uint8_t { None, Tiles, AllResponses };
constexpr std::array<std::string_view, 3> kRecorderNames = {"none", "tiles", "responses"};

constexpr std::string_view recorder_name(Recorder recorder) {
  return kRecorderNames[static_cast<std::size_t>(recorder)];
}

// All that decides a scheme's TCs, besides the device.
struct SchemeOptions {
  std::uint64_t seed = 1;
  bool harness_tmr = false;  // Triplicate each harness.
  bool harness_tap = false;  // Start it, and read its result, through a test access port.
  Recorder recorder = Recorder::None;
  // Only for a scheme that simulates faults to make its TCs.
  std::optional<std::uint64_t> max_tcs;
  std::optional<double> target_coverage;  // A percentage of the whole universe.
  Logic undriven = Logic::Zero;
  // Only for a family whose packages are known.
  std::optional<std::string> pcf;
  std::optional<std::string> package;
};

// Both may be empty.
struct SchemeListener {
  std::function<void(double fraction)> progress;
  std::function<void(const std::string& message)> warn;
};

}  // namespace fabfault
