// The proofs of redundancy against the engines, on random designs with every sort of register,
// loops, X, and nets of any provenance.
#include <gmock/gmock.h>

#include "faults/collapse.h"
#include "sim/lower/lowered_design.h"
#include "sim/redundancy/untestable.h"
#include "tests/files.h"
#include "tests/property.h"
#include "tests/sim/design/design_case.h"

namespace fabfault {
namespace {

// Every fault is offered as an escape, whatever vectors would make of it.
std::vector<bool> proved_untestable(const DesignTest& test, const FaultList& faults,
                                    ProofEffort effort) {
  std::vector<Verdict> verdicts(faults.size());
  mark_untestable(test, Fanout(test.design), faults, effort, verdicts);
  std::vector<bool> proved;
  proved.reserve(verdicts.size());
  for (const Verdict& verdict : verdicts) proved.push_back(verdict.status == Status::Untestable);
  return proved;
}

DesignTest design_of_mixed_provenance(Random& random) {
  DesignRecipe recipe = random.one_in(2) ? random_clocking_recipe(random) : random_recipe(random);
  recipe.cycles = 100;
  recipe.alarms = false;
  DesignTest test = random_design(recipe, random);
  Design& design = test.design;
  const std::array provenances = {Provenance::Written,    Provenance::Written,
                                  Provenance::Elaborated, Provenance::Elaborated,
                                  Provenance::Elaborated, Provenance::Hidden};
  for (const NetId net : design.nets()) {
    if (design[net].kind == DriverKind::Input || design.is_clock(net)) continue;
    const bool is_pin = design[net].kind == DriverKind::Buffer && random.one_in(2);
    design.origins[net.index()].provenance = is_pin ? Provenance::Pin : random.pick(provenances);
  }
  return test;
}

TEST(Redundancy, NoFaultThatIsDetectedIsProvedUntestable) {
  std::size_t detected = 0;
  std::size_t by_default = 0;
  std::size_t only_on_request = 0;
  std::size_t with_unknown = 0;
  for (std::uint64_t seed = 1; seed <= property_cases(400) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const DesignTest test = design_of_mixed_provenance(random);
    const DesignFaults space(test.design, test.vectors.cycles);
    const FaultList faults = space.universe(space.default_kinds());
    packed::PreparedTest prepared(std::make_shared<LoweredDesign>(test));
    const std::vector<Outcome> outcomes = make_engine(prepared, {})->run_all(faults);
    const std::vector<bool> usual = proved_untestable(test, faults, ProofEffort::Default);
    const std::vector<bool> full = proved_untestable(test, faults, ProofEffort::Full);
    const std::vector<std::uint32_t> firsts =
        first_equivalents(test.design, space.fanout(), faults);
    for (std::size_t n = 0; n < faults.size(); ++n) {
      const std::string name = space.name_of(faults[n]);
      ASSERT_FALSE(full[n] && outcomes[n].detected_in != 0) << name;
      ASSERT_TRUE(full[n] || !usual[n]) << name;
      ASSERT_EQ(outcomes[n], outcomes[firsts[n]]) << "collapsing " << name;
      ASSERT_TRUE(space.parse(name) == std::vector{faults[n].front()}) << name;
      detected += outcomes[n].detected_in != 0 ? 1 : 0;
      by_default += usual[n] ? 1 : 0;
      only_on_request += full[n] && !usual[n] ? 1 : 0;
      with_unknown += full[n] && outcomes[n].unknown ? 1 : 0;
    }
  }
  for (const std::size_t count : {detected, by_default, only_on_request, with_unknown})
    EXPECT_GT(count, 20);
}

TEST(Redundancy, AVerdictDoesNotDependOnTheOtherFaults) {
  for (std::uint64_t seed = 1; seed <= property_cases(400) / 20 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const DesignTest test = design_of_mixed_provenance(random);
    const DesignFaults space(test.design, test.vectors.cycles);
    const FaultList faults = space.universe(space.default_kinds());
    const std::vector<bool> together = proved_untestable(test, faults, ProofEffort::Default);
    for (std::size_t n = 0; n < faults.size(); ++n) {
      FaultList alone;
      alone.add(faults[n]);
      ASSERT_EQ(proved_untestable(test, alone, ProofEffort::Default)[0], together[n])
          << space.name_of(faults[n]);
    }
  }
}

// One cell y = NAND(a, 1) beside a plain reader of a. Its inside is an AND.
TEST(Provenance, ACellHasFaultsOnItsPinsAlone) {
  Design design;
  const auto add = [&](const char* name, DriverKind kind, std::vector<NetId> pins, Provenance by) {
    const NetId net = design.add(name, kind, pins);
    design.origins.back().provenance = by;
    return net;
  };
  const NetId a = add("a", DriverKind::Input, {}, Provenance::Written);
  const NetId one = add("one", DriverKind::And, {}, Provenance::Hidden);
  const NetId first = add("u.A", DriverKind::Buffer, {a}, Provenance::Pin);
  const NetId second = add("u.B", DriverKind::Buffer, {one}, Provenance::Pin);
  const NetId inside = add("u.n", DriverKind::And, {first, second}, Provenance::Hidden);
  design.add_output(add("y", DriverKind::Not, {inside}, Provenance::Written));
  design.add_output(add("z", DriverKind::Buffer, {a}, Provenance::Written));

  const DesignFaults space(design, 1);
  const FaultList faults = space.universe(kinds_of({FaultKind::Sa0}));
  std::vector<std::string> names;
  for (std::size_t n = 0; n < faults.size(); ++n) names.push_back(space.name_of(faults[n]));
  EXPECT_THAT(names, testing::ElementsAre("sa0:a", "sa0:a~u.A", "sa0:a~z", "sa0:one~u.B", "sa0:y",
                                          "sa0:z"));
  EXPECT_THAT(first_equivalents(design, space.fanout(), faults),
              testing::ElementsAre(0, 1, 2, 1, 4, 2));
  for (const auto& [name, cause] : {std::pair("sa0:one", "a constant that the source does not"),
                                    {"sa1:u.A", "write a name such as sa0:a~u.A"},
                                    {"u.n /0", "inside a cell"},
                                    {"sa0:u.A~u.n", "inside a cell"},
                                    {"sa0:u.n~y", "inside a cell"},
                                    {"bridge-or:a~u.n", "inside a cell"}}) {
    const std::string_view text = name;
    EXPECT_THAT(input_error([&] { return space.parse(text); }), testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace fabfault
