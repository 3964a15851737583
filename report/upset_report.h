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

// The sets of an accumulation that have one number of upsets.
struct Accumulated {
  std::size_t upsets = 0;
  UpsetCounts counts;
  // That of the chance to fail. Its upper end has the sets that possibly do. A shard has none.
  std::optional<Interval> interval;
};
// It is empty without --accumulate.
std::vector<Accumulated> accumulation_of(const RunRecord& record);

// The modules with the most upsets that fail or possibly do, with a row of titles. It is empty
// unless there are several.
std::vector<TableRow> weakest_module_rows(const RunRecord& record);
// With a row of titles.
std::vector<TableRow> upset_rows(const Tally& tally);
// Lines of a label and a value.
std::string upset_headline(const RunRecord& record);

}  // namespace fabfault
