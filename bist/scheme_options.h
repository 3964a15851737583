#pragma once

#include <array>
#include <cstdint>
#include <string_view>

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
};

}  // namespace fabfault
