// The pads that a self-test may use.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <set>

#include "bist/scheme_options.h"
#include "sim/test.h"

namespace fabfault {

constexpr std::string_view kResetInput = "reset";
inline constexpr std::array kTesterSignals = {kClockInput, kResetInput, kFailOutput, kDoneOutput};

struct Pinout {
  // In the order of kTesterSignals. Without them, each TC chooses among the free pads.
  std::optional<std::array<SiteId, 4>> tester;
  std::optional<std::set<SiteId>> free;  // A TC may drive these. Without a list, it may drive all.

  [[nodiscard]] bool is_free(SiteId pad) const { return !free || free->contains(pad); }
  [[nodiscard]] bool is_testers(SiteId pad) const {
    return tester && std::count(tester->begin(), tester->end(), pad) != 0;
  }
};

// By the options' package and pin file. Throws an InputError for one that does not fit the device.
Pinout read_pinout(const Device& device, const SchemeOptions& options);

}  // namespace fabfault
