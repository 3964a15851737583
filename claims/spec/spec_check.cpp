#include <fmt/format.h>

#include <set>

#include "claims/prover/family_size.h"
#include "claims/prover/sat_search.h"
#include "claims/spec/spec.h"
#include "support/process/shell.h"

namespace fabfault {
namespace {

std::string covered_space(const Spec& spec, const prover::Escapes& escapes) {
  const std::optional<std::string> count =
      escapes.used_sat && escapes.cleared < spec.multiplicity
          ? prover::count_sets(spec.candidates, spec.multiplicity)
          : fmt::to_string(escapes.simulated);
  return count ? fmt::format("none of the {} sets escapes", *count)
               : "no set escapes; counting the sets would take too long";
}

// The wires that the spec names, but that have no net and so were not simulated.
std::set<std::string> names_without_nets(const Spec& spec) {
  std::set<std::string> names;
  for (const NameMatch& match : spec.matched) {
    for (const auto& [name, net] : match.items) {
      if (!net) names.insert(name);
    }
  }
  return names;
}

}  // namespace

Finding check_spec(const Spec& spec, const prover::Deadline& deadline) {
  const prover::EscapeProblem problem{*spec.trial, spec.candidates, spec.multiplicity};
  const prover::Escapes escapes = at_place(
      spec.method_place, [&] { return prover::find_escapes(problem, spec.method, deadline); });
  Finding finding{"",
                  !escapes.used_sat        ? "enumeration"
                  : escapes.simulated == 0 ? "SAT"
                                           : "enumeration and SAT",
                  fmt::format("every set of up to {} of {} faults that can be present together",
                              spec.multiplicity, spec.candidates.size())};
  finding.matched = spec.matched;
  const std::string cleared =
      escapes.cleared == 0 ? "" : fmt::format("; no set of up to {} escapes", escapes.cleared);
  if (escapes.holds) {
    const std::set<std::string> left_out = names_without_nets(spec);
    finding.verdict = left_out.empty() ? ClaimVerdict::Holds : ClaimVerdict::Unknown;
    finding.computed = covered_space(spec, escapes);
    if (!left_out.empty()) {
      finding.computed += fmt::format("; but what is constant or never read was not simulated: {}",
                                      fmt::join(left_out, ", "));
    }
  } else if (escapes.found) {
    spec.trial->replay_escape(*escapes.found);
    finding.verdict = ClaimVerdict::Refuted;
    finding.computed =
        fmt::format(fmt::runtime(escapes.is_smallest()
                                     ? "the smallest escape has size {0}"
                                     : "an escape has size {0}, but a smaller one may exist{1}"),
                    escapes.found->size(), cleared);
    finding.counterexample = spec.trial->faults().name_of(*escapes.found);
    finding.explain =
        fmt::format("fabfault explain {} --fault {}", shell_line(spec.explain_arguments),
                    shell_word(*finding.counterexample));
  } else {
    finding.computed =
        (deadline.has_passed() ? "the time ran out" : "the formula grew too large") + cleared;
    const std::optional<std::string> obstacle =
        spec.method == prover::Method::Auto ? prover::sat_obstacle(problem) : std::nullopt;
    if (obstacle) finding.computed += "; SAT was not used, since " + *obstacle;
  }
  return finding;
}

}  // namespace fabfault
