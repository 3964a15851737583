// The words for a campaign of upsets, in which a detection is a failure of the design.
#pragma once

#include <string>
#include <vector>

#include "report/format.h"
#include "report/populations.h"

namespace fabfault {

// Those of flip-flops and RAM cells together.
UpsetCounts upsets_of_state(const RunRecord& record);

// The upsets of bits whose effect on the chip is not modelled. Nothing is known of them.
std::uint64_t unmodelled_upsets(const RunRecord& record);

// Those that --max-failing and the badge count: all, but for the upsets of state that a bitstream's
// campaign draws by itself, since these are only a sample.
UpsetCounts gated_upsets(const RunRecord& record);
// What one of them is: a "bit" only if each is one bit, flipped once, and otherwise an "upset".
std::string_view gated_upset_noun(const RunRecord& record);
// What the upsets of a population are called: "bits" or "flip-flop upsets".
std::string_view population_title(const RunRecord& record, std::string_view name);

// With a row of titles.
std::vector<TableRow> upset_rows(const Tally& tally);
// Lines of a label and a value.
std::string upset_headline(const RunRecord& record);

}  // namespace fabfault
