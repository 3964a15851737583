// Which connections of a TC count as ideal probes.
#include "fabric/names.h"
#include "sim/test_check.h"
#include "tests/files.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

class InnerTaps : public ::testing::Test, public TestBench {
 protected:
  void add_harness() { constant("done", true); }

  [[nodiscard]] std::vector<std::string> taps() const {
    std::vector<std::string> names;
    for (const Connection& tap : inner_taps(device(), build()))
      names.push_back(segment_name(device(), tap.segment));
    return names;
  }
};

TEST_F(InnerTaps, WithoutASiteEveryConnectionOutsideTheRingIsOne) {
  add_harness();
  route("R2C2/HS1 R2C3/HS1");
  apply("R2C2/HS1", "01");
  apply("R2C0/HL2", "01");
  watch("R2C4/HS1_W R2C2/HL2 R2C0/HL2");
  EXPECT_THAT(taps(), ElementsAre("R2C2/HS1", "R2C4/HS1_W", "R2C2/HL2"));
}

TEST_F(InnerTaps, AHarnessMayAttachOnlyToWiresThatLeadIntoTheRegion) {
  add_harness();
  set("R2C3/CLB");
  route("R2C1/HS2 R2C2/HS2");
  apply("R2C2/HS1", "01");  // It ends in R2C3.
  apply("R2C1/HS2", "01");  // It does so over a switch that is on.
  apply("R2C1/HS3", "01");  // Its switch is off.
  watch("R2C3/HS1_W R4C1/HS1");
  EXPECT_THAT(taps(), ElementsAre("R2C1/HS3", "R2C3/HS1_W", "R4C1/HS1"));
}

TEST_F(InnerTaps, AnIobMustBeReachedFromOutsideItsTile) {
  add_harness();
  set("R0C1/IOB1");
  route("R0C1/IOB1_I1 R0C1/VS1");
  apply("R0C1/IOB1_PAD", "01");
  apply("R0C1/VL1", "01");  // The IOB does not read it.
  watch("R0C1/VS1 R1C1/VS1_N R0C1/IOB1_I2");
  EXPECT_THAT(taps(), ElementsAre("R0C1/VS1", "R0C1/IOB1_I2"));
}

TEST_F(InnerTaps, ATesterAttachesOnlyInTheRing) {
  set("R2C2/CLB");
  apply("R2C0/HL2", "01");
  EXPECT_THAT(taps(), IsEmpty());
  watch("R2C1/HL2");
  EXPECT_THAT(taps(), ElementsAre("R2C1/HL2"));
}

}  // namespace
}  // namespace fabfault
