#include "claims/prover/sat_search.h"

#include <set>

#include "claims/prover/open_design.h"
#include "support/error.h"

namespace fabfault::prover {
namespace {

class Search {
 public:
  Search(const EscapeProblem& problem, const Deadline& deadline)
      : problem_(problem),
        deadline_(deadline),
        present_(variables(problem.candidates.size())),
        design_(formula_, *problem.trial.design(), problem.candidates, present_) {
    sat_.any(present_);
    if (problem.multiplicity < present_.size()) sat_.at_most(problem.multiplicity, present_);
    for (const WireLimit& limit : problem.limits) keep_to(limit);
    sort_parts();
  }

  void run(Escapes& escapes) {
    if (problem_.exposing != nullptr && !require_exposure()) return;
    while (!escapes.is_settled()) {
      const std::optional<bool> is_possible = sat_.decide([&] { return deadline_.has_passed(); });
      if (!is_possible) return;
      if (!*is_possible) {
        escapes.holds = !escapes.found;
        if (escapes.found) escapes.cleared = escapes.found->size() - 1;
        return;
      }
      const std::vector<Fault> set = proposal();
      if (const std::uint32_t cycle = problem_.trial.run_one(set); cycle != 0) {
        if (!rule_out(cycle, set)) return;
        continue;
      }
      if (problem_.exposing != nullptr && problem_.exposing->run_one(set) == 0) disagree(set);
      escapes.found = pruned(set);
      sat_.at_most(escapes.found->size() - 1, present_);
    }
  }

 private:
  Formula::Literals variables(std::size_t count) {
    Formula::Literals made(count);
    for (Formula::Literal& each : made) each = sat_.variable();
    return made;
  }

  void keep_to(const WireLimit& limit) {
    std::vector<Formula::Literals> faults_on(limit.wires.size());
    for (std::size_t n = 0; n < present_.size(); ++n) {
      for (const std::size_t wire : limit.touched_by(problem_.candidates[n]))
        faults_on[wire].push_back(present_[n]);
    }
    Formula::Literals touched;
    for (const Formula::Literals& faults : faults_on) touched.push_back(formula_.any(faults));
    sat_.at_most(limit.most, touched);
  }

  // For each net and kind of fault, whether the net has one.
  Formula::Literals signature_of(const std::vector<NetId>& nets) {
    Formula::Literals signature;
    for (const NetId net : nets) {
      std::map<FaultKind, Formula::Literals> by_kind;
      for (std::size_t n = 0; n < present_.size(); ++n) {
        const Fault& fault = problem_.candidates[n];
        if (touches(fault, net)) by_kind[fault.kind()].push_back(present_[n]);
      }
      for (const auto& [kind, faults] : by_kind) signature.push_back(formula_.any(faults));
    }
    return signature;
  }

  // Renumbering can sort the parts by their signatures, so only sorted sets need a look.
  void sort_parts() {
    Formula::Literals before;
    for (const std::vector<NetId>& part : problem_.interchangeable) {
      const Formula::Literals own = signature_of(part);
      Formula::Literal is_tied = Formula::kTrue;
      for (std::size_t n = 0; n < before.size(); ++n) {
        sat_.any({-is_tied, before[n], -own.at(n)});
        is_tied = formula_.all({is_tied, -formula_.differ(before[n], own[n])});
      }
      before = own;
    }
  }

  bool require_exposure() {
    const DesignTest& test = *problem_.exposing->design();
    OpenDesign exposed(formula_, test, problem_.candidates, present_);
    Formula::Literals cycles;
    for (std::uint32_t cycle = 1; cycle <= test.vectors.cycles; ++cycle) {
      const std::optional<Formula::Literal> detected = exposed.detected_in(cycle, deadline_);
      if (!detected) return false;
      cycles.push_back(*detected);
    }
    sat_.any(cycles);
    return true;
  }

  [[nodiscard]] std::vector<Fault> proposal() const {
    std::vector<Fault> set;
    for (std::size_t n = 0; n < present_.size(); ++n) {
      if (sat_.is_true(present_[n])) set.push_back(problem_.candidates[n]);
    }
    return set;
  }

  bool rule_out(std::uint32_t cycle, FaultSet set) {
    if (!encoded_.insert(cycle).second) disagree(set);
    const std::optional<Formula::Literal> detected = design_.detected_in(cycle, deadline_);
    if (detected) sat_.any({-*detected});
    return detected.has_value();
  }

  // Simulation drops what an escape does not need far sooner than the solver would.
  std::vector<Fault> pruned(std::vector<Fault> set) {
    for (std::size_t n = set.size(); n-- > 0 && set.size() > 1 && !deadline_.has_passed();) {
      std::vector<Fault> smaller = set;
      smaller.erase(smaller.begin() + static_cast<std::ptrdiff_t>(n));
      if (problem_.trial.run_one(smaller) == 0 &&
          (problem_.exposing == nullptr || problem_.exposing->run_one(smaller) != 0))
        set = std::move(smaller);
    }
    return set;
  }

  [[noreturn]] void disagree(FaultSet set) const {
    throw InternalError("the formula and the packed engine disagree on " +
                        problem_.trial.faults().name_of(set));
  }

  const EscapeProblem& problem_;
  const Deadline& deadline_;
  Formula formula_;
  Sat& sat_ = formula_.sat();
  Formula::Literals present_;
  OpenDesign design_;
  std::set<std::uint32_t> encoded_;
};

}  // namespace

std::optional<std::string> sat_obstacle(const EscapeProblem& problem) {
  // The counter that bounds a set's size has a variable for each candidate and size.
  constexpr std::size_t kLargestCounter = 4'000'000;
  const std::size_t count = problem.candidates.size();
  if (problem.trial.design() == nullptr) return "it works on designs, not on TCs";
  if (problem.multiplicity < count && problem.multiplicity * count > kLargestCounter)
    return "there are too many faults for so large a multiplicity";
  return FaultSites(*problem.trial.design(), problem.candidates).obstacle;
}

void search_with_sat(const EscapeProblem& problem, const Deadline& deadline, Escapes& escapes) {
  escapes.used_sat = true;
  Search(problem, deadline).run(escapes);
}

}  // namespace fabfault::prover
