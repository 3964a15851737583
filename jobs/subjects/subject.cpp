#include "jobs/subjects/subject.h"
#include "support/error.h"

#include <algorithm>

namespace fabfault {

bool is_upset(FaultSet faults) {
  return std::ranges::all_of(faults,
                             [](const Fault& part) { return part.kind() == FaultKind::Flip; });
}

void check_flips_have_one_test(const FaultList& faults, std::size_t tests) {
  const auto is_flip = [](const Fault& part) { return part.kind() == FaultKind::Flip; };
  for (std::size_t n = 0; tests > 1 && n < faults.size(); ++n) {
    if (std::ranges::any_of(faults[n], is_flip))
      throw InputError(
          "a flip happens in one run, so grade upsets with one file of --vectors at a time");
  }
}

std::vector<bool> find_uncertain(std::span<const Verdict> observed, std::span<const Verdict> all) {
  std::vector<bool> is_uncertain(observed.size());
  for (std::size_t n = 0; n < observed.size(); ++n) {
    // A proof holds for every output.
    if (observed[n].status == Status::Untestable) continue;
    is_uncertain[n] = all[n].status != observed[n].status || all[n].cycle != observed[n].cycle;
  }
  return is_uncertain;
}

}  // namespace fabfault
