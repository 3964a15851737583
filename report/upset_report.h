// The words for a campaign of upsets, in which a detection is a failure of the design.
#pragma once

#include <string>
#include <vector>

#include "faults/tally.h"
#include "report/format.h"

namespace fabfault {

struct UpsetCounts {
  std::uint64_t total = 0;
  std::uint64_t relevant = 0;  // They change something that leads to an output.
  std::uint64_t failing = 0;
  std::uint64_t possibly_failing = 0;

  void add(const Counts& counts);
  [[nodiscard]] std::uint64_t at_risk() const { return failing + possibly_failing; }
};

// Those of registers and RAM cells, or else those of configuration bits.
UpsetCounts upsets_in(const Tally& tally, bool of_state);

// With a row of titles.
std::vector<TableRow> upset_rows(const Tally& tally);
std::string upset_headline(const Tally& tally);

}  // namespace fabfault
