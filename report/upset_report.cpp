#include "report/upset_report.h"

#include <fmt/format.h>

#include "faults/bitstream_faults.h"

namespace fabfault {

void UpsetCounts::add(const Counts& counts) {
  total += counts.total;
  relevant += counts.total - counts.by_reason[static_cast<std::size_t>(Reason::Unused)];
  failing += counts.detected();
  possibly_failing += counts[Status::PossiblyDetected];
}

UpsetCounts upsets_in(const Tally& tally, bool of_state) {
  UpsetCounts sum;
  for (const Group& group : tally.by_class) {
    if (is_class_of_state(group.name) == of_state) sum.add(group.counts);
  }
  return sum;
}

std::vector<TableRow> upset_rows(const Tally& tally) {
  std::vector<TableRow> rows = {{"By class", "upsets", "relevant", "failing", "possibly failing"}};
  for (const Group& group : tally.by_class) {
    UpsetCounts counts;
    counts.add(group.counts);
    rows.push_back({group.name, grouped(counts.total), grouped(counts.relevant),
                    grouped(counts.failing), grouped(counts.possibly_failing)});
  }
  return rows;
}

std::string upset_headline(const Tally& tally) {
  std::string text;
  if (const UpsetCounts state = upsets_in(tally, true); state.total > 0) {
    text += field("Registers",
                  fmt::format("of {} of state, the design fails with {} and possibly with {}",
                              counted(state.total, "upset"), grouped(state.failing),
                              grouped(state.possibly_failing)));
  }
  const UpsetCounts bits = upsets_in(tally, false);
  return text +
         field("Relevant bits", fmt::format("{} of {} change something that leads to an output",
                                            grouped(bits.relevant), grouped(bits.total))) +
         field("Failing bits", fmt::format("{} give a wrong output, and {} more possibly do",
                                           grouped(bits.failing), grouped(bits.possibly_failing)));
}

}  // namespace fabfault
