#include "claims/prover/enumeration.h"

#include <algorithm>
#include <functional>

namespace fabfault::prover {
namespace {

constexpr std::size_t kFirstBatch = 512;
constexpr std::size_t kLargestBatch = std::size_t{1} << 18;
// A batch cannot be interrupted, so it stops growing once it takes this long.
constexpr double kBatchSeconds = 0.25;

class SetWalk {
 public:
  // Returns whether to go on.
  using Visit = std::function<bool(FaultSet)>;

  SetWalk(const EscapeProblem& problem, const Deadline& deadline)
      : problem_(problem), deadline_(deadline), touches_(problem.candidates.size()) {
    for (std::size_t limit = 0; limit < problem.limits.size(); ++limit) {
      faults_on_.emplace_back(problem.limits[limit].wires.size());
      for (std::size_t n = 0; n < touches_.size(); ++n) {
        for (const std::size_t wire : problem.limits[limit].touched_by(problem.candidates[n]))
          touches_[n].emplace_back(limit, wire);
      }
    }
  }

  // Returns whether it came to the end of the sets of that size.
  bool walk(std::size_t size, const Visit& visit, std::size_t first = 0) {
    if (chosen_.size() == size) return visit(chosen_);
    if (++steps_ % kFirstBatch == 0 && deadline_.has_passed()) return false;
    bool goes_on = true;
    for (std::size_t n = first; goes_on && n + size - chosen_.size() <= touches_.size(); ++n) {
      chosen_.push_back(problem_.candidates[n]);
      for (const auto& [limit, wire] : touches_[n]) ++faults_on_[limit][wire];
      if (is_admitted()) goes_on = walk(size, visit, n + 1);
      for (const auto& [limit, wire] : touches_[n]) --faults_on_[limit][wire];
      chosen_.pop_back();
    }
    return goes_on;
  }

 private:
  // No set that contains a refused one is admitted.
  [[nodiscard]] bool is_admitted() const {
    for (std::size_t limit = 0; limit < faults_on_.size(); ++limit) {
      const std::vector<int>& counts = faults_on_[limit];
      if (counts.size() - std::count(counts.begin(), counts.end(), 0) > problem_.limits[limit].most)
        return false;
    }
    return !problem_.trial.faults().find_contradiction(chosen_);
  }

  const EscapeProblem& problem_;
  const Deadline& deadline_;
  std::vector<std::vector<std::pair<std::size_t, std::size_t>>> touches_;  // Limit and wire.
  std::vector<std::vector<int>> faults_on_;
  std::vector<Fault> chosen_;
  std::uint64_t steps_ = 0;
};

// Collects sets, and keeps those that escape.
class Batches {
 public:
  Batches(const EscapeProblem& problem, Census& census) : problem_(problem), census_(census) {}

  // Returns whether that filled a batch, which has then been simulated.
  bool add(FaultSet set) {
    waiting_.add(set);
    if (waiting_.size() < batch_) return false;
    const Stopwatch watch;
    flush();
    if (watch.seconds() < kBatchSeconds) batch_ = std::min(2 * batch_, kLargestBatch);
    return true;
  }

  void flush() {
    census_.sets += waiting_.size();
    FaultList escaping = those(problem_.trial, waiting_, false);
    if (problem_.exposing != nullptr) escaping = those(*problem_.exposing, escaping, true);
    for (std::size_t n = 0; n < escaping.size(); ++n) census_.escaping.add(escaping[n]);
    waiting_ = {};
  }

 private:
  static FaultList those(Trial& trial, const FaultList& sets, bool detected) {
    FaultList kept;
    if (sets.empty()) return kept;
    const std::vector<std::uint32_t> cycles = trial.run(sets);
    for (std::size_t n = 0; n < sets.size(); ++n) {
      if ((cycles[n] != 0) == detected) kept.add(sets[n]);
    }
    return kept;
  }

  const EscapeProblem& problem_;
  Census& census_;
  FaultList waiting_;
  std::size_t batch_ = kFirstBatch;
};

}  // namespace

void enumerate(const EscapeProblem& problem, std::uint64_t most_sets, const Deadline& deadline,
               Escapes& escapes) {
  SetWalk sets(problem, deadline);
  Census census;
  Batches batches(problem, census);
  std::uint64_t met = 0;
  const auto visit = [&](FaultSet set) {
    // The count of sets, unlike the size of a batch, is the same on every machine.
    if (++met > most_sets) return false;
    return !batches.add(set) || (census.escaping.empty() && !deadline.has_passed());
  };
  while (!escapes.is_settled() && !deadline.has_passed()) {
    const std::uint64_t before = met;
    const bool is_whole = sets.walk(escapes.cleared + 1, visit);
    batches.flush();
    if (!census.escaping.empty())
      escapes.found.emplace(census.escaping[0].begin(), census.escaping[0].end());
    if (!is_whole || !census.escaping.empty()) return;
    escapes.simulated += met - before;
    escapes.holds = ++escapes.cleared == problem.multiplicity || met == before;
  }
}

Census take_census(const EscapeProblem& problem) {
  const Deadline never;
  SetWalk sets(problem, never);
  Census census;
  Batches batches(problem, census);
  for (std::size_t size = 1; size <= std::min(problem.multiplicity, problem.candidates.size());
       ++size) {
    sets.walk(size, [&](FaultSet set) {
      batches.add(set);
      return true;
    });
  }
  batches.flush();
  return census;
}

}  // namespace fabfault::prover
