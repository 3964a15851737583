// Counts what each TC adds, and says when the search has made enough.
#pragma once

#include <vector>

#include "bist/complete/search/grader.h"
#include "bist/scheme_options.h"

namespace fabfault::complete {

class StoppingRule {
 public:
  // Keeps the last two references.
  StoppingRule(const Device& device, const FaultList& universe, const SchemeOptions& options,
               const SchemeListener& listener);

  // These are the faults that no proof has removed.
  [[nodiscard]] const FaultPositions& testable() const { return testable_; }

  // Takes the number of faults that the next TC is the first to detect.
  void add(std::size_t gain);
  [[nodiscard]] bool is_finished() const;
  // Forgets the last TCs if they added too little, and returns how many are left.
  std::size_t drop_futile();
  // Forgets a last TC with this gain, if the others reach the target coverage without it.
  bool drop_surplus(std::size_t gain);
  void warn_if_short() const;

 private:
  [[nodiscard]] double percent(std::size_t faults) const;
  [[nodiscard]] bool is_enough(std::size_t detected) const;

  const SchemeOptions& options_;
  const SchemeListener& listener_;
  FaultPositions testable_;
  std::size_t least_gain_;
  std::vector<std::size_t> gains_;
  std::size_t detected_ = 0;
  std::size_t futile_ = 0;
};

}  // namespace fabfault::complete
