// A store's campaigns as series, with what happened from each night to the next.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "report/history/events.h"
#include "report/purpose.h"

namespace fabfault {

// One campaign against an earlier one.
struct Step {
  Purpose purpose = Purpose::TestCoverage;
  std::uint64_t losses = 0;
  std::uint64_t gains = 0;
  std::uint64_t left = 0;
  std::uint64_t added = 0;
  bool is_by_totals = false;
  std::optional<std::string> changed_scope;
  std::vector<std::string> changed_inputs;
  // The first faults that are worse, or else that left, or else the totals: a name, and what it was
  // and is.
  std::vector<std::array<std::string, 3>> examples;
  bool has_fault_examples = true;
  bool may_be_worse = false;

  [[nodiscard]] bool is_regression() const { return losses > 0 || left > 0 || changed_scope; }
};

Step step_between(const Store& store, const StoredCampaign& before, const StoredCampaign& after);

struct SeriesPoint {
  StoredCampaign campaign;
  Step step;  // Against the series' previous campaign.
};

// The campaigns that follow one another under a label. A line of a nightly list that never gave a
// campaign is a series without points.
struct Series {
  std::string label;
  // Lasting, and safe as file names. There is one for each subject that the series has had.
  std::vector<std::string> keys;
  std::vector<SeriesPoint> points;

  [[nodiscard]] std::string title() const;
  [[nodiscard]] std::int64_t last_campaign() const;
};

// In the order of their labels.
std::vector<Series> read_series(const Store& store, std::span<const Event> events);

// A run of nights without a campaign.
struct Gap {
  UtcTime first = 0;
  std::int64_t nights = 0;
};

// A night is missing once its campaign is half a day late.
std::vector<Gap> gaps_between(std::span<const UtcTime> times, UtcTime now);

}  // namespace fabfault
