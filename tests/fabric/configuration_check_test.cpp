#include "fabric/configuration_check.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fabric/families/xc4000e/parts.h"
#include "fabric/families/xc4000e/sites.h"
#include "fabric/names.h"

namespace fabfault {
namespace {

using testing::HasSubstr;

class ConfigurationCheck : public testing::Test {
 protected:
  void on(std::string_view from, std::string_view to) {
    configuration.switches.insert(parse_switch(device, from, to));
  }
  Settings& use(std::string_view site) {
    return configuration.use(device, parse_site(device, site));
  }
  void drive(std::string_view wire) { outside.push_back({"in", parse_segment(device, wire)}); }
  std::string problem() {
    const auto found = check_configuration(device, configuration, outside);
    return found ? found->cause : "legal";
  }

  Device device = xc4000e::make_array("small", 4);
  Configuration configuration;
  std::vector<OutsideDriver> outside;
};

TEST_F(ConfigurationCheck, RefusesTwoInputsOfOneMux) {
  on("R2C2/VS1", "R2C2/F1");
  on("R2C2/VS1", "R2C2/G1");
  EXPECT_EQ(problem(), "legal");
  on("R2C2/VS2", "R2C2/F1");
  EXPECT_THAT(problem(), HasSubstr("two inputs of the mux of R2C2/F1"));
}

TEST_F(ConfigurationCheck, RefusesARingWithinOneCrossPoint) {
  on("R2C1/HS1", "R2C2/HS1");
  on("R2C2/HS1", "R2C2/VS1");
  EXPECT_EQ(problem(), "legal");
  on("R2C2/VS1", "R2C1/HS1");
  EXPECT_THAT(problem(), HasSubstr("ring of switches"));
}

TEST_F(ConfigurationCheck, RefusesARingOfOneWaySwitches) {
  on("R2C2/VL4", "R2C2/HS4");
  on("R2C2/HS4", "R2C2/VL4");
  EXPECT_THAT(problem(), HasSubstr("ring of switches"));
}

TEST_F(ConfigurationCheck, RefusesTwoOutputsJoinedThroughAMatrix) {
  on("R2C2/X", "R2C2/VS3");
  on("R3C2/X", "R3C2/VS3");
  EXPECT_EQ(problem(), "legal");
  on("R2C2/VS3", "R3C2/VS3");
  EXPECT_THAT(problem(), HasSubstr("two drivers"));
}

TEST_F(ConfigurationCheck, LetsOnlyBusOutputsShareANet) {
  use("R2C1/TBUF1")[xc4000e::tbuf::Control] = xc4000e::tbuf::ByPin;
  use("R2C2/TBUF1")[xc4000e::tbuf::Control] = xc4000e::tbuf::AlwaysOn;
  use("R2C0/PULLUP_TBUF1")[pullup::Enable] = 1;
  EXPECT_EQ(problem(), "legal");
  drive("R2C0/HL6");
  EXPECT_THAT(problem(), HasSubstr("two drivers: signal in at R2C0/HL6"));
}

TEST_F(ConfigurationCheck, ABufferThatIsOffDrivesNothing) {
  use("R2C1/TBUF1");
  drive("R2C0/HL6");
  EXPECT_EQ(problem(), "legal");
}

TEST_F(ConfigurationCheck, RefusesBadSettings) {
  use("R1C1/CLB")[xc4000e::clb::TableH] = 0xff;
  EXPECT_EQ(problem(), "legal");
  use("R1C1/CLB")[xc4000e::clb::TableH] = 0x100;
  EXPECT_EQ(problem(), "setting H of R1C1/CLB cannot be 256");
  use("R1C1/CLB").resize(1);
  EXPECT_THAT(problem(), HasSubstr("settings"));
}

}  // namespace
}  // namespace fabfault
