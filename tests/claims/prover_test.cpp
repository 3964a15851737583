// Enumeration, SAT and the count of sets, against each other and against cases worked by hand.
#include "claims/prover/prover.h"

#include <gtest/gtest.h>

#include <set>

#include "claims/families/xc4000e/theorems.h"
#include "claims/prover/enumeration.h"
#include "claims/prover/family_size.h"
#include "claims/prover/sat_search.h"
#include "tests/errors.h"
#include "tests/property.h"
#include "tests/sim/design/random_design.h"

namespace fabfault::prover {
namespace {

// The size of the smallest escape, or 0 if there is none.
std::size_t smallest_by(Method method, const EscapeProblem& problem) {
  const Escapes escapes = find_escapes(problem, method);
  EXPECT_TRUE(escapes.is_settled());
  EXPECT_EQ(escapes.holds, !escapes.found);
  if (!escapes.found) return 0;
  EXPECT_EQ(problem.trial.run_one(*escapes.found), 0U);
  EXPECT_FALSE(problem.trial.faults().find_contradiction(*escapes.found));
  return escapes.found->size();
}

// Faults that are each detected, so that only masking can make a set escape.
std::vector<Fault> detected_faults(Trial& trial, Random& random) {
  const FaultList faults = random_design_faults(*trial.design(), 20, random);
  const std::vector<std::uint32_t> cycles = trial.run(faults);
  std::set<Fault> chosen;
  for (std::size_t tries = 0; tries < 400 && chosen.size() < 14; ++tries) {
    const std::size_t n = random.below(faults.size());
    if (faults[n].size() != 1 || cycles[n] == 0) continue;
    const std::vector<Fault> before(chosen.begin(), chosen.end());
    EscapeProblem with_it{trial, before};
    with_it.candidates.push_back(faults[n][0]);
    if (!chosen.contains(faults[n][0]) && !sat_obstacle(with_it)) chosen.insert(faults[n][0]);
  }
  return {chosen.begin(), chosen.end()};
}

TEST(Prover, SatAndEnumerationAgreeOnRandomDesigns) {
  std::size_t holding = 0;
  std::size_t refuted = 0;
  for (std::uint64_t seed = 1; seed <= property_cases(200) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignRecipe recipe = random_recipe(random);
    recipe.cycles = 2 + recipe.cycles % 8;
    DesignTrial trial(random_design(recipe, random));
    const EscapeProblem problem{trial, detected_faults(trial, random), 2 + random.below(4)};
    if (problem.candidates.empty()) continue;
    const std::size_t smallest = smallest_by(Method::Enumeration, problem);
    EXPECT_EQ(smallest_by(Method::Sat, problem), smallest);
    EXPECT_EQ(count_sets(problem.candidates, problem.multiplicity),
              std::to_string(take_census(problem).sets));
    ++(smallest == 0 ? holding : refuted);
  }
  EXPECT_GT(holding, 10U);
  EXPECT_GT(refuted, 10U);
}

TEST(Prover, TheyAgreeOnWhatOtherVectorsWouldExpose) {
  std::size_t refuted = 0;
  for (std::uint64_t seed = 1; seed <= property_cases(200) / 4 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignTest test = random_design({.gates = 12, .cycles = 12, .unknowns = seed % 2 == 0}, random);
    DesignTrial longer(test);
    test.vectors.cycles = 5;
    test.vectors.values.resize(test.vectors.columns * test.vectors.cycles);
    DesignTrial shorter(test);
    const EscapeProblem problem{shorter, detected_faults(shorter, random), 4, {}, {}, &longer};
    if (problem.candidates.empty()) continue;
    const std::size_t smallest = smallest_by(Method::Enumeration, problem);
    EXPECT_EQ(smallest_by(Method::Sat, problem), smallest);
    refuted += smallest == 0 ? 0 : 1;
  }
  EXPECT_GT(refuted, 0U);
}

// Enumeration knows nothing of symmetry, so this checks that shortcut too.
TEST(Prover, TheyAgreeOnTheTheoremsWithAndWithoutEachVector) {
  std::set<std::size_t> sizes;
  for (const int number : {1, 2, 3, 4, 6, 7, 8}) {
    xu::Theorem theorem = xu::theorem(number);
    const std::size_t k = number == 1 ? 3 : 2;
    theorem.bridge_points = number == 4 || number == 6 ? 0 : 1;
    const Rows whole = theorem.test(k);
    for (std::size_t kept = whole.size(); kept > 0; kept -= 1 + kept / 8) {
      for (const bool leaves_one_sound : {true, false}) {
        SCOPED_TRACE(testing::Message() << number << ' ' << kept << ' ' << leaves_one_sound);
        theorem.test = [&](std::size_t) { return Rows(whole.begin(), whole.begin() + kept); };
        theorem.leaves_one_sound = leaves_one_sound;
        const std::unique_ptr<Experiment> experiment = xu::set_up(theorem, k);
        experiment->problem().multiplicity = 4;
        const std::size_t smallest = smallest_by(Method::Enumeration, experiment->problem());
        EXPECT_EQ(smallest_by(Method::Sat, experiment->problem()), smallest);
        sizes.insert(smallest);
      }
    }
  }
  EXPECT_GE(sizes.size(), 4U);
}

TEST(Prover, CountsSetsBeyondSixtyFourBits) {
  std::vector<Fault> faults;
  for (std::size_t net = 0; net < 50; ++net) {
    for (const bool value : {false, true}) faults.emplace_back(StuckLine{NetId(net), {}, value});
  }
  EXPECT_EQ(count_sets(faults, 100), "717897987691852588770248");  // 3^50 - 1
  // Any two bridges of a triangle share a net, so a set has one type: 2 x (2^3 - 1).
  faults.clear();
  for (const bool is_and : {true, false}) {
    for (const auto& [a, b] : {std::pair(0, 1), {0, 2}, {1, 2}})
      faults.emplace_back(NetBridge{NetId(a), NetId(b), is_and});
  }
  EXPECT_EQ(count_sets(faults, 6), "14");
}

TEST(Prover, ClaimsNothingOnceTheTimeIsUp) {
  const std::unique_ptr<Experiment> experiment = xu::set_up(xu::theorem(1), 4);
  for (const Method method : {Method::Auto, Method::Enumeration, Method::Sat}) {
    const Escapes escapes = find_escapes(experiment->problem(), method, Deadline(0));
    EXPECT_FALSE(escapes.holds || escapes.found || escapes.cleared > 0);
  }
}

TEST(Prover, LeavesManyLargeGroupsOfBridgesToEnumeration) {
  Circuit circuit;
  for (const char* const group : {"a", "b"}) circuit.add_wires(numbered(group, 60));
  circuit.observe("a1");
  Experiment experiment(circuit, {std::string(120, '0')});
  experiment.add_bridges({"a1"}, numbered("a", 60), kAndBridges);
  EXPECT_FALSE(sat_obstacle(experiment.problem()));
  experiment.add_bridges({"b1"}, numbered("b", 60), kAndBridges);
  EXPECT_EQ(sat_obstacle(experiment.problem()), "the bridges could join too many nets");
}

TEST(Prover, LeavesABridgeThatClosesALoopToEnumeration) {
  Circuit circuit;
  circuit.add_gate("y", circuit.add_wires({"a"}), {"0"});
  circuit.observe("y");
  Experiment experiment(circuit, {"0", "1"});
  experiment.add_bridges({"a"}, {"y"}, kAndBridges);
  EXPECT_EQ(refusal_of([&] { find_escapes(experiment.problem(), Method::Sat); }),
            "SAT cannot be used: the design has a loop, or the bridges could close one");
  // With a at 0, both nets are 0, and y should be 1.
  EXPECT_TRUE(find_escapes(experiment.problem()).holds);
}

}  // namespace
}  // namespace fabfault::prover
