#include "report/caveats.h"

#include <fmt/format.h>

#include "report/format.h"
#include "report/purpose.h"
#include "support/text/text.h"

namespace fabfault {

std::vector<std::string> idle_outputs(const OutputActivity& activity) {
  std::vector<std::string> clauses;
  const auto add = [&](const std::vector<std::string>& names, bool takes_verb,
                       std::string_view what) {
    if (names.empty()) return;
    const bool is_one = names.size() == 1;
    const std::string_view verb = is_one ? "was " : "were ";
    clauses.push_back(fmt::format("output{} {} {}{}", is_one ? "" : "s", listed(names),
                                  takes_verb ? verb : "", what));
  };
  add(activity.never_known, true, "never known");
  add(activity.rarely_known, true,
      fmt::format("X in over {}% of the cycles", 100 - kRarelyKnownPercent));
  add(activity.never_changed, false, "never changed");
  return clauses;
}

std::string describe_gaps(const std::vector<std::string>& clauses) {
  if (clauses.empty()) return "";
  return field("Not exercised", fmt::to_string(fmt::join(clauses, "; ")));
}

std::string describe_uncertain(const RunRecord& record) {
  const Counts& uncertain = record.tally.uncertain;
  if (uncertain.total == 0) return "";
  const Purpose purpose = purpose_of(record);
  return field(
      "Uncertain",
      fmt::format("{} changed an output that --observe leaves out, so a bench that reacts to it "
                  "may give another verdict; {} counted as {}",
                  counted(uncertain.total, words_of(purpose).fault),
                  grouped(uncertain[Status::Undetected]),
                  purpose == Purpose::TestCoverage ? "undetected" : "harmless"));
}

}  // namespace fabfault
