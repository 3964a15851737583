#include "faults/universe.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "fabric/families/xc4000e/parts.h"
#include "faults/device_faults.h"
#include "tests/errors.h"

namespace fabfault {
namespace {

using testing::HasSubstr;

const Device& six_by_six() {
  static const Device device = xc4000e::make_array("small", 6);
  return device;
}

std::string respelled(std::string_view name) {
  return fault_name(six_by_six(), parse_fault(six_by_six(), name));
}

std::string refusal(std::string_view name) {
  return refusal_of([&] { parse_fault(six_by_six(), name); });
}

TEST(Universe, AnInteriorTileHasTheFaultsOfItsResources) {
  const Device& device = six_by_six();
  const FaultList faults = fault_universe(device);
  std::map<std::string_view, int> counts;
  for (std::size_t i = 0; i < faults.size(); ++i) {
    if (fault_tile(device, faults[i]) == device.tile_at(2, 2)) ++counts[kind_name(faults[i])];
  }
  // Wires that start here: 16 singles, 4 doubles, 21 pins and 3 carries.
  EXPECT_EQ(counts["sa0"], 44);
  EXPECT_EQ(counts["sa1"], 44);
  // Wires that enter: 16 singles, 8 doubles, 12 longs, 4 globals, 6 inputs and 4 outputs.
  EXPECT_EQ(counts["open"], 50);
  // Of a channel's neighbouring pairs, 13 hold a single or a double line; each is new in this tile.
  EXPECT_EQ(counts["bridge-and"], 26);
  EXPECT_EQ(counts["bridge-or"], 26);
  for (const char* kind : {"stuck-off", "stuck-on-and", "stuck-on-or"})
    EXPECT_EQ(counts[kind], 333);
  // The CLB has 17 pins, 64 nets and 72 setting bits, and the CLM 8, 12 and 8.
  EXPECT_EQ(counts["cell-sa0"], 181);
  EXPECT_EQ(counts["cell-sa1"], 181);
  // Two tables of 16 cells, with 4 address bits and 15 pairs of neighbours.
  EXPECT_EQ(counts["ram-stuck"], 2 * 16 * 2);
  EXPECT_EQ(counts["ram-transition"], 2 * 16 * 2);
  EXPECT_EQ(counts["ram-decoder"], 2 * 4 * 2);
  EXPECT_EQ(counts["ram-coupling"], 2 * 15 * 2 * 4);
}

TEST(Universe, FaultsInsideSitesAreRefusedWithTheirCause) {
  using testing::HasSubstr;
  EXPECT_THAT(refusal("cell-sa0:R2C2/CLB.FFX_DD"), HasSubstr("did you mean 'FFX_D'"));
  EXPECT_THAT(refusal("ram-stuck:R2C2/CLB.F:1:rise"), HasSubstr("of kind ram-transition"));
  EXPECT_EQ(parse_fault(six_by_six(), "cell-sa0:R2C2/CLB.F[3]"),
            parse_fault(six_by_six(), "cell-sa0:R2C2/CLB.F:3"));
  EXPECT_THAT(refusal("cell-sa0:R2C2/CLB"), HasSubstr("SITE.PART"));
  EXPECT_THAT(refusal("ram-stuck:R2C2/CLM.F:1:at-0"), HasSubstr("has no faults of kind ram-stuck"));
  EXPECT_THAT(refusal("ram-coupling:R2C2/CLB.F:1:rise~3:to-0"), HasSubstr("unknown part"));
  EXPECT_THAT(refusal("cell-sa0:R2C2/CLB.H+cell-sa1:R2C2/CLB.H"), HasSubstr("two values"));
  EXPECT_THAT(refusal("ram-stuck:R2C2/CLB.G:3:at-0+ram-stuck:R2C2/CLB.G:3:at-1"),
              HasSubstr("two values"));
  EXPECT_EQ(
      parse_fault(six_by_six(), "ram-stuck:R2C2/CLB.G:3:at-0+ram-stuck:r2c2/clb.f:3:AT-1").size(),
      2U);
}

TEST(Universe, EveryNameIsUniquePlainAndReadsBack) {
  const Device& device = six_by_six();
  const FaultList faults = fault_universe(device);
  std::set<std::string> names;
  for (std::size_t i = 0; i < faults.size(); ++i) {
    const std::string name = fault_name(device, faults[i]);
    ASSERT_TRUE(names.insert(name).second) << name;
    ASSERT_EQ(name.find_first_not_of(
                  "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_./:@~-"),
              std::string::npos)
        << name;
    ASSERT_EQ(parse_fault(device, name), std::vector{faults[i].front()}) << name;
  }
}

TEST(Universe, KindsOnlyFilterIt) {
  const FaultList all = fault_universe(six_by_six());
  const FaultList opens =
      fault_universe(six_by_six(), KindSet().set(static_cast<std::size_t>(FaultKind::Open)));
  std::size_t next = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].front().kind() != FaultKind::Open) continue;
    ASSERT_EQ(opens[next++].front(), all[i].front());
  }
  EXPECT_EQ(next, opens.size());
}

TEST(FaultNames, OtherSpellingsAreAccepted) {
  EXPECT_EQ(respelled("SA0:r2c3/hd1"), "sa0:R2C2/HD2");
  EXPECT_EQ(respelled("open:R2C2/HL2@R2C3"), "open:R2C0/HL2@R2C3");
  EXPECT_EQ(respelled("bridge-or:R2C2/HS3~R2C2/HS2"), "bridge-or:R2C2/HS2~R2C2/HS3");
  EXPECT_EQ(respelled("stuck-off:R2C2/HS1~R2C1/HS1"), "stuck-off:R2C1/HS1~R2C2/HS1");
  EXPECT_EQ(respelled("sa0:R2C2/X + sa1:R2C2/Y"), "sa0:R2C2/X+sa1:R2C2/Y");
}

TEST(FaultNames, ABridgeOfLongLinesLiesInTheirFirstTile) {
  const std::vector<Fault> bridge = parse_fault(six_by_six(), "bridge-and:R2C6/HL2~R2C5/HL3");
  EXPECT_EQ(six_by_six()[fault_tile(six_by_six(), bridge)].name, "R2C4");
  EXPECT_EQ(DeviceFaults(six_by_six()).class_name(bridge), "long");
}

TEST(FaultNames, MistakesNameTheirCause) {
  EXPECT_THAT(refusal("stuck-of:R2C2/HS1~R2C2/F4"), HasSubstr("did you mean 'stuck-off'"));
  EXPECT_THAT(refusal("R2C2/HS1"), HasSubstr("KIND:SITE"));
  EXPECT_THAT(refusal("sa0:R2C2/HS1+"), HasSubstr("KIND:SITE"));
  EXPECT_THAT(refusal("open:R2C2/HS1"), HasSubstr("WIRE@TILE"));
  EXPECT_THAT(refusal("open:R2C2/HS1@R2C2"), HasSubstr("crosses one into R2C3"));
  EXPECT_THAT(refusal("open:R2C2/F1@R2C2"), HasSubstr("no tile border"));
  EXPECT_THAT(refusal("bridge-or:R2C2/HS1~R2C2/HS3"), HasSubstr("not on neighbouring tracks"));
  EXPECT_THAT(refusal("bridge-or:R2C2/HS1~R2C2/HS1"), HasSubstr("not on neighbouring tracks"));
  EXPECT_THAT(refusal("sa0:R2C2/X+sa0:R3C2/X_N"), HasSubstr("twice"));
}

TEST(FaultNames, ContradictionsAreRefused) {
  EXPECT_THAT(refusal("sa0:R2C2/HD2+sa1:R2C3/HD1"), HasSubstr("two values"));
  EXPECT_THAT(refusal("bridge-and:R2C2/HS1~R2C2/HS2+bridge-or:R2C2/HS2~R2C2/HS3"),
              HasSubstr("AND and OR"));
  EXPECT_THAT(refusal("stuck-on-and:R2C2/HS1~R2C2/F4+stuck-on-or:R2C2/HS2~R2C2/F4"),
              HasSubstr("AND and OR"));
  EXPECT_THAT(refusal("stuck-on-and:R2C1/HS1~R2C2/HS1+bridge-or:R2C1/HS1~R2C1/HS2"),
              HasSubstr("AND and OR"));
  const std::string coupling = "ram-coupling:R2C2/CLB.F:5:rise~";
  EXPECT_NE(refusal(coupling + "6:to-0+" + coupling + "6:to-1"), "accepted");
  EXPECT_EQ(refusal(coupling + "6:to-0+" + coupling + "4:to-1"), "accepted");
  // A one-way switch does not change its source, so these are two groups.
  EXPECT_EQ(refusal("stuck-on-and:R2C2/HS1~R2C2/F4+stuck-on-or:R2C2/HS1~R2C2/G4"), "accepted");
}

}  // namespace
}  // namespace fabfault
