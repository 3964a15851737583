// X01 to X11: the carry logic module (CLM) and its fewest modes.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>

#include "bist/families/xc4000e/carry/carry_modes.h"
#include "claims/families/xc4000e/carry_circuit.h"
#include "claims/published.h"
#include "fabric/families/xc4000e/carry_logic.h"
#include "support/error.h"

namespace fabfault {
namespace {

namespace clm = xc4000e::clm;
using minimum::Equation;
using minimum::kFaultModelNames;
using minimum::ModeSet;

constexpr const char* kSearched = "exhaustive search";
constexpr const char* kEquations = "the equations that the thesis's definitions give for our CLM";

const minimum::CarryStudy& study() {
  static const minimum::CarryStudy found = minimum::study_carry_modes();
  return found;
}

std::size_t mode_count() {
  return clm::kind().settings[clm::Mode].codes.size();
}

ModeSet set_of(std::span<const std::string> names) {
  ModeSet modes = 0;
  for (const std::string& name : names) modes |= ModeSet{1} << clm::mode_named(name);
  return modes;
}

std::string mode_names(ModeSet modes) {
  return fmt::to_string(fmt::join(minimum::mode_names(modes), " "));
}

bool satisfies(ModeSet modes, const std::vector<Equation>& equations) {
  return std::all_of(equations.begin(), equations.end(),
                     [&](const Equation& equation) { return (equation.modes & modes) != 0; });
}

Finding check_modes() {
  std::vector<Cell> cells = {quotient_cell("the number of modes", "43", mode_count())};
  std::vector<PrintedRow> rows = printed_table("xu-table-3.2");
  rows.push_back({"ADD-F-CI", "01011101"});
  for (const PrintedRow& row : rows) {
    cells.push_back({row[0], fmt::to_string(fmt::join(row.begin() + 1, row.end(), "")),
                     xu::carry_test(set_of({row.data(), 1}))[0].substr(0, 8)});
  }
  return judge(compare_allowing_misprint(cells), "comparison",
               "the count and the bits, against the vendor's modes as our CLM has them");
}

template <typename Count>
Finding check_by_model(const Names& printed, Count&& count) {
  std::vector<Cell> cells;
  for (std::size_t model = 0; model < printed.size(); ++model) {
    if (!printed[model].empty()) {
      cells.push_back(quotient_cell(fmt::format("the {} model's number", kFaultModelNames[model]),
                                    printed[model], count(model)));
    }
  }
  return judge({compare_cells("", cells)}, kSearched, kEquations);
}

std::size_t sets_of_modes(std::size_t model) {
  return study().minimum[model].size();
}

// Several modes can have the same bits, and differ only in how they use the tables.
std::size_t sets_of_codes(std::size_t model) {
  std::set<std::set<std::uint32_t>> sets;
  for (ModeSet modes : study().minimum[model]) {
    std::set<std::uint32_t> codes;
    for (; modes != 0; modes &= modes - 1)
      codes.insert(clm::kind().settings[clm::Mode].codes[std::countr_zero(modes)]);
    sets.insert(codes);
  }
  return sets.size();
}

Finding check_universal_sets(const std::string& printed) {
  const auto count = [&](const char* name, std::size_t (*sets)(std::size_t)) {
    return compare_cells(name,
                         {quotient_cell("the number", printed, sets(kFaultModelNames.size() - 1))});
  };
  return judge({count("if modes with the same bits count as one", sets_of_codes),
                count("if all 43 modes count, as they do in X04 and X05", sets_of_modes)},
               kSearched, kEquations);
}

Finding check_table_prefixes() {
  Names modes;
  for (const PrintedRow& row : printed_table("xu-table-3.2")) modes.push_back(row[0]);
  std::vector<Cell> cells;
  for (std::size_t model = 0; model < kFaultModelNames.size(); ++model) {
    const std::size_t count = modes.size() + 1 + model - kFaultModelNames.size();
    const bool is_cover = satisfies(set_of({modes.data(), count}), study().equations[model]);
    cells.push_back(
        {fmt::format("the answer for {} modes", count), "yes", is_cover ? "yes" : "no"});
  }
  return judge({compare_cells("", cells)}, "evaluation", kEquations);
}

std::vector<ModeSet> listed_sets() {
  std::vector<ModeSet> sets;
  for (const PrintedRow& row : printed_table("xu-appendix-2"))
    sets.push_back(set_of(std::span(row).subspan(1)));
  return sets;
}

// Whether the set is a minimum one for that model, and contains such a set for the model before.
bool is_nested(ModeSet modes, std::size_t model) {
  if (!std::binary_search(study().minimum[model].begin(), study().minimum[model].end(), modes))
    return false;
  return model == 0 || std::any_of(study().minimum[model - 1].begin(),
                                   study().minimum[model - 1].end(), [&](ModeSet part) {
                                     return (part & ~modes) == 0 && is_nested(part, model - 1);
                                   });
}

Finding check_listed_sets() {
  std::vector<Cell> cells;
  for (const ModeSet modes : listed_sets()) {
    cells.push_back(
        {fmt::format("set {}", cells.size() + 1), "such a cover",
         is_nested(modes, kFaultModelNames.size() - 1) ? "such a cover" : "another set"});
  }
  return judge({compare_cells("", cells)}, kSearched, kEquations);
}

Finding check_best_sets(std::size_t published) {
  const std::vector<ModeSet> listed = listed_sets();
  const std::size_t different = std::set(listed.begin(), listed.end()).size();
  Reading appendix{"for the sets of Appendix 2", different == published,
                   fmt::format("{} are different", different)};
  for (auto set = listed.begin(); set != listed.end() && !appendix.counterexample; ++set) {
    const auto twin = std::find(set + 1, listed.end(), *set);
    if (twin == listed.end()) continue;
    appendix.counterexample = fmt::format("sets {} and {} are the same", set - listed.begin() + 1,
                                          twin - listed.begin() + 1);
  }
  const std::vector<ModeSet>& best = study().best;
  return judge({appendix,
                {"for the sets that the search finds", best.size() == published,
                 fmt::format("{} of weight {}", best.size(), minimum::set_weight(best[0]))}},
               kSearched, "the thesis's criteria, with the weights of docs/logic.md");
}

// For each fault that any mode detects, the modes that do.
std::vector<Equation> detecting_modes(const Circuit& circuit, const FaultList& faults) {
  std::vector<ModeSet> detecting(faults.size());
  for (std::size_t mode = 0; mode < mode_count(); ++mode) {
    const std::vector<std::uint32_t> cycles =
        Experiment(circuit, xu::carry_test(ModeSet{1} << mode)).trial().run(faults);
    for (std::size_t n = 0; n < faults.size(); ++n)
      detecting[n] |= cycles[n] != 0 ? ModeSet{1} << mode : 0;
  }
  std::vector<Equation> equations;
  for (const ModeSet modes : std::set(detecting.begin(), detecting.end())) {
    if (modes != 0) equations.push_back({.modes = modes});
  }
  return equations;
}

ModeSet fewest_modes(const Circuit& circuit, const FaultList& faults) {
  return minimum::minimum_sets(detecting_modes(circuit, faults)).front();
}

// Each set of faults that escapes the fewest modes so far becomes one more equation.
// Returns enough of them to decide the fewest modes for all.
FaultList deciding_faults(const Circuit& circuit) {
  Experiment every_mode(circuit, xu::carry_test((ModeSet{1} << mode_count()) - 1));
  const FaultSpace& space = every_mode.trial().faults();
  const FaultList singles = space.universe(space.default_kinds());
  for (FaultList known = singles;;) {
    const ModeSet fewest = fewest_modes(circuit, known);
    Experiment experiment(circuit, xu::carry_test(fewest));
    prover::EscapeProblem& problem = experiment.problem();
    for (std::size_t n = 0; n < singles.size(); ++n) problem.candidates.push_back(singles[n][0]);
    problem.exposing = &every_mode.trial();
    const prover::Escapes escapes = prover::find_escapes(problem);
    if (escapes.holds) return known;
    if (!escapes.found) throw InternalError("a proof ended without an answer");
    known.add(*escapes.found);
  }
}

Reading compare_fewest(std::string name, const Circuit& circuit, const FaultList& faults,
                       int published) {
  const ModeSet fewest = fewest_modes(circuit, faults);
  const int count = std::popcount(fewest);
  Reading reading{std::move(name), count == published, fmt::format("{} modes", count),
                  fmt::format("no {} modes are enough", published)};
  if (count >= published) return reading;
  Experiment experiment(circuit, xu::carry_test(fewest));
  experiment.trial().run_and_replay(faults);
  reading.counterexample = mode_names(fewest) + " are enough";
  reading.exhibit = experiment.exhibit({});
  return reading;
}

Finding check_single_faults(int published) {
  std::vector<Reading> readings;
  for (const bool both : {false, true}) {
    const Circuit circuit = xu::carry_circuit(both);
    Experiment experiment(circuit, xu::carry_test(1));
    const FaultSpace& space = experiment.trial().faults();
    readings.push_back(
        compare_fewest(both ? "if COUT0 is observed too" : "if only COUT is observed", circuit,
                       space.universe(space.default_kinds()), published));
  }
  return judge(readings, "fault simulation and exhaustive search",
               "every stem and branch fault that any mode detects, under all 64 operand values");
}

// Every mix of stuck pins and a stuck output, of one gate at a time.
FaultList faults_within_gates(const Design& design) {
  const Fanout fanout(design);
  FaultList faults;
  for (const NetId gate : design.nets()) {
    std::vector<std::vector<Fault>> sets = {{}};
    const Driver& driver = design[gate];
    for (std::uint32_t pin = 0; pin <= driver.pin_count && driver.pin_count > 0; ++pin) {
      const ReaderId reader(driver.first_pin + pin);
      const NetId net = pin < driver.pin_count ? design.net_of(reader) : gate;
      const bool is_branch = net != gate && fanout.readers_of(net).size() > 1;
      for (std::size_t n = sets.size(); n-- > 0;) {
        for (const bool value : {false, true}) {
          std::vector<Fault> set = sets[n];
          set.emplace_back(StuckLine{net, is_branch ? reader : ReaderId(), value});
          faults.add(sets.emplace_back(std::move(set)));
        }
      }
    }
  }
  return faults;
}

Finding check_multiple_faults(int published) {
  const Circuit circuit = xu::carry_circuit(false);
  Experiment experiment(circuit, xu::carry_test(1));
  const FaultList within = faults_within_gates(experiment.trial().design()->design);
  return judge({compare_fewest("for the faults within one gate", circuit, within, published),
                compare_fewest("for faults anywhere in the module", circuit,
                               deciding_faults(circuit), published)},
               "fault simulation, exhaustive search and SAT",
               "every such set that any mode detects at COUT, under all 64 operand values");
}

}  // namespace

std::vector<Claim> xu_carry_claims() {
  return {
      {"X01", "Xu, 3.1 and Table 3.2", "the CLM has 43 modes, 9 of them with printed bits", false,
       check_modes},
      {"X02", "Xu, 3.3.3.1", "62 / 40 / 80 single, multiple and universal equations", false,
       [] {
         return check_by_model({"62", "40", "80"},
                               [](std::size_t model) { return study().equations[model].size(); });
       }},
      {"X03", "Xu, 3.3.3.1", "6 / 7 / 8 modes are the fewest that satisfy them", false,
       [] {
         return check_by_model({"6", "7", "8"}, [](std::size_t model) {
           return std::popcount(study().minimum[model][0]);
         });
       }},
      {"X04", "Xu, 3.3.3.1", "6384 minimum sets for single faults", false,
       [] { return check_by_model({"6384"}, sets_of_modes); }},
      {"X05", "Xu, 3.3.3.1", "4756 minimum sets for multiple faults", false,
       [] {
         return check_by_model({"", "4756"}, sets_of_modes);
       }},
      {"X06", "Xu, 3.3.3.1", "8928 minimum sets for the universal model", false,
       [] { return check_universal_sets("8928"); }},
      {"X07", "Xu, Table 3.2", "its first 6 / 7 / 8 modes satisfy the three models", false,
       check_table_prefixes},
      {"X08", "Xu, Appendix 2",
       "all 22 sets are universal covers, around a minimum multiple and single cover", false,
       check_listed_sets},
      {"X09", "Xu, 3.3.3.2", "there are 22 different best sets", false,
       [] { return check_best_sets(22); }},
      {"X10", "Xu, 3.3.3.1 and 3.5.1", "6 modes are necessary and sufficient for single faults",
       false, [] { return check_single_faults(6); }},
      {"X11", "Xu, 3.3.3.1", "multiple stuck-at faults need 7 modes", false,
       [] { return check_multiple_faults(7); }},
  };
}

}  // namespace fabfault
