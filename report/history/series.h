// A store's campaigns as series, with what happened from each night to the next.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "report/history/store.h"

namespace fabfault {

// Against the series' previous campaign.
struct Step {
  std::uint64_t newly_escaping = 0;
  std::uint64_t newly_detected = 0;
  std::uint64_t left = 0;
  std::uint64_t added = 0;
  std::uint64_t still_escaping = 0;  // Lost by earlier campaigns of the last 30 days.
  std::vector<std::string> changed_inputs;
  // The first of those that newly escape, or else that left: the name, and both verdicts.
  std::vector<std::array<std::string, 3>> examples;
};

struct SeriesPoint {
  StoredCampaign campaign;
  Step step;
};

// A run of nights without a campaign.
struct Gap {
  UtcTime first = 0;
  std::int64_t nights = 0;
};

// The campaigns with one label, device and scheme, or label and design.
struct Series {
  std::string key;  // Lasting, and safe as a file name.
  std::vector<SeriesPoint> points;
  std::vector<Gap> gaps;
};

// In the order of their titles. A night is missing once its campaign is half a day late.
std::vector<Series> read_series(const Store& store, UtcTime now);

}  // namespace fabfault
