#include "bist/diagnosis/diagnoser.h"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>
#include <utility>

#include "faults/universe.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::diagnosis {
namespace {

using Finding = Diagnosis::Finding;

// Of the single faults that fit best: how many groups are tried as one half of a pair, or shown.
constexpr std::size_t kMostPartialFits = 4;
constexpr std::size_t kMostPairsTried = 400;

struct Witness {
  const WatchedTest* test;
  Evidence evidence;
};
using Witnesses = std::vector<Witness>;

Witnesses witnesses_of(const WatchedTests& tests, const Readback& readback, std::size_t first) {
  Witnesses made;
  for (std::size_t n = first; n < tests.size(); ++n) {
    const std::optional<TestReadback>& read = readback[n];
    if (read)
      made.push_back({tests[n].get(), at_place({"TC " + quote(tests[n]->test().name)},
                                               [&] { return Evidence(*tests[n], *read); })});
  }
  return made;
}

// Simulates the suspects under one TC after another, and drops those that do not fit.
class Sieve {
 public:
  explicit Sieve(std::span<const Suspect> suspects) {
    for (const Suspect& suspect : suspects) add(suspect.parts, suspect.fit);
  }

  void add(FaultSet parts, const Fit& fit = {}) {
    alive_.push_back(static_cast<std::uint32_t>(faults_.size()));
    faults_.add(parts);
    fits_.push_back(fit);
  }
  [[nodiscard]] std::size_t size() const { return alive_.size(); }

  void keep_if(const std::function<bool(const Fault&)>& holds_for_last_part) {
    std::erase_if(alive_, [&](std::uint32_t n) { return !holds_for_last_part(faults_[n].back()); });
  }

  template <typename Keeps>
  void pass(Replay& replay, const Evidence& evidence, bool screens, Keeps&& keeps) {
    replay.run(faults_, std::exchange(alive_, {}), screens ? evidence.screen() : Screen(),
               [&](std::uint32_t n, const OutputDifferences& seen) {
                 const Fit fit = evidence.fit(seen);
                 if (!keeps(fit)) return;
                 fits_[n] += fit;
                 alive_.push_back(n);
               });
  }
  void pass_exact(const Witness& witness) {
    if (!alive_.empty())
      pass(*witness.test->replay(), witness.evidence, true,
           [](const Fit& fit) { return fit.errors() == 0; });
  }

  [[nodiscard]] std::vector<Suspect> suspects() const {
    std::vector<Suspect> left;
    left.reserve(alive_.size());
    for (const std::uint32_t n : alive_)
      left.push_back({{faults_[n].begin(), faults_[n].end()}, fits_[n]});
    return left;
  }

 private:
  FaultList faults_;
  std::vector<Fit> fits_;
  std::vector<std::uint32_t> alive_;
};

class Search {
 public:
  Search(const Device& device, const FaultList& universe, const Witnesses& witnesses)
      : device_(device), universe_(universe), witnesses_(witnesses) {}

  // The faults that explain everything, together with `known`, which may be empty.
  [[nodiscard]] std::vector<Suspect> complete(FaultSet known) const {
    // A few TCs narrow the search by structure alone, and more would cost more than they save.
    constexpr std::size_t kMostCones = 3;
    std::vector<const Witness*> order;
    std::vector<const Witness*> content;
    std::optional<Sieve> sieve;
    for (const Witness& witness : witnesses_) {
      const OutputDifferences seen =
          known.empty() ? OutputDifferences() : witness.test->replay()->run(known);
      const bool is_open = witness.evidence.fit(seen).errors() > 0;
      (is_open ? order : content).push_back(&witness);
      if (!is_open || order.size() > kMostCones) continue;
      const auto is_upstream =
          witness.test->replay()->upstream_of(witness.evidence.unexplained(seen));
      if (!sieve) sieve = start(known, is_upstream);
      sieve->keep_if(is_upstream);
    }
    if (!sieve) return {};
    order.insert(order.end(), content.begin(), content.end());
    for (const Witness* witness : order) sieve->pass_exact(*witness);
    return sieve->suspects();
  }

  // The faults that explain some of the first TC that fails, and disturb none that passes.
  [[nodiscard]] std::vector<Suspect> partial_fits() const {
    const auto first = std::find_if(witnesses_.begin(), witnesses_.end(), [](const Witness& each) {
      return each.evidence.failures() > 0;
    });
    const std::shared_ptr<Replay> replay = first->test->replay();
    Sieve sieve = start({}, replay->upstream_of(first->evidence.unexplained({})));
    sieve.pass(*replay, first->evidence, false,
               [&](const Fit& fit) { return fit.missed < first->evidence.failures(); });
    for (const bool has_failed : {false, true}) {
      for (const Witness& witness : witnesses_) {
        if (&witness == &*first || (witness.evidence.failures() > 0) != has_failed) continue;
        sieve.pass(*witness.test->replay(), witness.evidence, !has_failed,
                   [](const Fit&) { return true; });
      }
    }
    return sieve.suspects();
  }

  // Partners are sought for one fault of the group, and then tried with the others.
  [[nodiscard]] std::vector<Suspect> pairs_with(const Candidate& group) const {
    const std::vector<Suspect> found = complete(group.faults.front());
    Sieve sieve({});
    for (const std::vector<Fault>& first : group.faults) {
      if (sieve.size() >= kMostPairsTried) break;
      for (const Suspect& pair : found) add_with(first, pair.parts.back(), sieve);
    }
    for (const Witness& witness : witnesses_) sieve.pass_exact(witness);
    return sieve.suspects();
  }

 private:
  void add_with(FaultSet known, const Fault& fault, Sieve& sieve) const {
    if (known.empty()) return sieve.add({&fault, 1});
    const std::array pair = {known.front(), fault};
    if (pair[0] != pair[1] && !find_contradiction(device_, pair)) sieve.add(pair);
  }

  [[nodiscard]] Sieve start(FaultSet known,
                            const std::function<bool(const Fault&)>& is_upstream) const {
    Sieve sieve({});
    for (std::size_t n = 0; n < universe_.size(); ++n) {
      if (is_upstream(universe_[n].front())) add_with(known, universe_[n].front(), sieve);
    }
    return sieve;
  }

  const Device& device_;
  const FaultList& universe_;
  const Witnesses& witnesses_;
};

void offer_pairs(const Search& search, Diagnosis& diagnosis) {
  std::vector<Candidate> best = Diagnosis{.suspects = search.partial_fits()}.candidates();
  best.resize(std::min(best.size(), kMostPartialFits));
  diagnosis.finding = Finding::Pair;
  for (const Candidate& group : best) {
    diagnosis.suspects = search.pairs_with(group);
    if (!diagnosis.suspects.empty()) return;
  }
  diagnosis.finding = Finding::Unexplained;
  for (const Candidate& group : best) {
    for (const std::vector<Fault>& parts : group.faults)
      diagnosis.suspects.push_back({parts, group.fit});
  }
}

}  // namespace

// To explain a failure by X says little, so among inexact fits an X counts as an error.
std::vector<Candidate> Diagnosis::candidates() const {
  std::map<std::tuple<std::uint64_t, Fit>, Candidate> groups;
  for (const auto& [parts, fit] : suspects) {
    Candidate& group = groups[{fit.errors() + fit.unknown, fit}];
    group.faults.push_back(parts);
    group.fit = fit;
  }
  std::vector<Candidate> ranked;
  ranked.reserve(groups.size());
  for (auto& [rank, group] : groups) ranked.push_back(std::move(group));
  return ranked;
}

std::vector<Fault> Diagnosis::single_faults() const {
  std::vector<Fault> faults;
  for (const Suspect& suspect : suspects) {
    if (finding == Finding::OneFault) faults.push_back(suspect.parts.front());
  }
  return faults;
}

std::set<TileId> Diagnosis::tiles_to_avoid(const Device& device) const {
  std::set<TileId> tiles = failing_tiles;
  for (const Suspect& suspect : suspects) {
    for (const Fault& part : suspect.parts) add_tiles_of(device, part, tiles);
  }
  return tiles;
}

Diagnoser::Diagnoser(const Device& device) : device_(device), universe_(fault_universe(device)) {}

Diagnosis Diagnoser::diagnose(const WatchedTests& tests, const Readback& readback) const {
  const Witnesses witnesses = witnesses_of(tests, readback, 0);
  Diagnosis diagnosis;
  for (const auto& [test, evidence] : witnesses) {
    if (evidence.failures() > 0) diagnosis.finding = Finding::OneFault;
    if (test->test().has_harness()) evidence.add_failing_tiles(diagnosis.failing_tiles);
  }
  if (diagnosis.finding == Finding::NoFailure) return diagnosis;
  const Search search(device_, universe_, witnesses);
  diagnosis.suspects = search.complete({});
  if (diagnosis.suspects.empty()) offer_pairs(search, diagnosis);
  return diagnosis;
}

void Diagnoser::narrow(Diagnosis& diagnosis, const WatchedTests& tests, const Readback& readback,
                       std::size_t first) const {
  Sieve sieve(diagnosis.suspects);
  for (const Witness& witness : witnesses_of(tests, readback, first)) sieve.pass_exact(witness);
  diagnosis.suspects = sieve.suspects();
  if (diagnosis.suspects.empty()) diagnosis = diagnose(tests, readback);
}

}  // namespace fabfault::diagnosis
