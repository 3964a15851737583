#include "fabric/fasm.h"

#include <array>

#include "fabric/families/xc4000e/sites.h"
#include "fabric/names.h"
#include "support/random.h"
#include "tests/files.h"

namespace fabfault {
namespace {

namespace clb = xc4000e::clb;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::StartsWith;

Configuration configuration_of(std::string_view text) {
  return read_fasm(smallest_device(), text_file(text)).configuration;
}

Settings clb_settings(std::string_view text) {
  return configuration_of(text).sites.at(parse_site(smallest_device(), "R3C4/CLB"));
}

TEST(Fasm, ReadsASwitchWithItsDestinationFirst) {
  const SwitchId id = parse_switch(smallest_device(), "R3C4/HS2", "R3C4/F4");
  EXPECT_THAT(configuration_of("R3C4.F4.R3C4.HS2").switches, ElementsAre(id));
  EXPECT_THAT(configuration_of(R"( r3c4.f4.r3c5.hs2_w[0] = 1'b1 { a = "#}\"" } # on)").switches,
              ElementsAre(id));
  EXPECT_THAT(configuration_of("R3C4.F4.R3C4.HS2 = 0\n{ only = \"this\" }").switches, IsEmpty());
}

TEST(Fasm, ReadsValuesInEveryBase) {
  for (const std::string value :
       {"16'h6996", "16'B0110_1001_1001_0110", "16'o64626", "16'd27030", "27030", "'h 69_96"}) {
    EXPECT_EQ(clb_settings("R3C4.CLB.F[15:0] = " + value)[clb::TableF], 0x6996) << value;
  }
  EXPECT_EQ(clb_settings("R3C4.CLB.G[15]\nR3C4.CLB.G[7:4]=4'hA\nR3C4.CLB.G[5]")[clb::TableG],
            0x80A0);
}

TEST(Fasm, ReadsChoicesAndFlags) {
  const Settings settings = clb_settings("R3C4.CLB.X.F = 0\nR3C4.CLB.X.H\nR3C4.CLB.FFX_USE_EC");
  EXPECT_EQ(settings[clb::SelectX], 1);
  EXPECT_EQ(settings[std::size_t{clb::Ffx} + clb::UseEc], 1);
  EXPECT_EQ(settings[clb::SelectY], 0);
}

TEST(Fasm, TakesUnderscoresInEveryNumber) {
  EXPECT_EQ(clb_settings("R3C4.CLB.F[1_5:0_] = 1_6'h69_96")[clb::TableF], 0x6996);
}

TEST(Fasm, AZeroChangesNothing) {
  for (const std::string on : {"R3C4.F4.R3C4.HS2", "R3C4.CLB.X.H", "R3C4.CLB.X.F", "R3C4.CLB.F[1]",
                               "R3C4.CLB.FFX_SET", "R3C4.CLB.IN_USE"}) {
    const std::string off = on + " = 0";
    EXPECT_TRUE(configuration_of(off) == Configuration()) << on;
    for (const FasmDialect dialect : {FasmDialect::Standard, FasmDialect::ZeroUsesSite}) {
      for (const auto& lines : {std::array{on, off}, std::array{off, on}}) {
        const FasmFile both =
            read_fasm(smallest_device(), text_file(lines[0] + '\n' + lines[1]), dialect);
        EXPECT_TRUE(both.configuration == configuration_of(on)) << on;
        EXPECT_THAT(both.used_by_zeros, IsEmpty());
      }
    }
  }
  EXPECT_EQ(clb_settings("R3C4.CLB.F[3:0] = 1\nR3C4.CLB.F[1]")[clb::TableF], 3);
}

TEST(Fasm, AZeroPutsItsSiteInUseInTheDialectOfFormatOne) {
  for (const char* line : {"R3C4.CLB.F[15:0] = 0", "R3C4.CLB.X.F = 0", "R3C4.CLB.X.H = 0"}) {
    EXPECT_TRUE(
        read_fasm(smallest_device(), text_file(line), FasmDialect::ZeroUsesSite).configuration ==
        configuration_of("R3C4.CLB.IN_USE"))
        << line;
  }
}

TEST(Fasm, NamesTheLineAndCauseOfAnError) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"\nR3C4.CLB.X.HH", "in:2: unknown feature 'R3C4.CLB.X.HH'; did you mean 'R3C4.CLB.X.H'?"},
      {"R3C4.CLV.X.H", "in:1: unknown feature 'R3C4.CLV.X.H'; did you mean 'R3C4.CLB.X.H'?"},
      {"R3C4.HS2.R3C4.F4", "in:1: no switch leads from 'R3C4/F4' to 'R3C4/HS2'; there is one in"},
      {"R3C44.CLB.X.H", "in:1: unknown tile 'R3C44'"},
      {"R3C4.CLB.X.H R3C4.CLB.Y.H", "in:1: 'R3C4.CLB.X.H R3C4.CLB.Y.H' is not a feature"},
      {"R3C4.CLB.X.H\nR3C4.CLB.X.F", "in:2: 'R3C4.CLB.X.F' conflicts with line 1"},
      {"R3C4.CLB.X.HH = 0", "in:1: unknown feature 'R3C4.CLB.X.HH'"},
      {"R3C4.CLB.IN_USE[1]", "in:1: 'R3C4.CLB.IN_USE' has no bit 1"},
      {"R3C4.CLB.H[15:0] = 1", "in:1: 'R3C4.CLB.H' has no bit 15"},
      {"R3C4.CLB.F[3:0] = 16", "in:1: '16' does not fit in 4 bits"},
      {"R3C4.CLB.F[15:0] = 4'h1F", "in:1: '4'h1F' does not fit in 4 bits"},
      {"R3C4.CLB.F = 16'h1", "in:1: '16'h1' is 16 bits wide, but the line addresses 1"},
      {"R3C4.CLB.F[15:0] = 0x10", "in:1: '0x10' is not a value"},
      {"R3C4.CLB.F[15:0] = 16'", "in:1: '16'' is not a value"},
      {"R3C4.CLB.F[0:15] = 1", "in:1: '[0:15]' is not an address"},
      {"R3C4.CLB.F[", "in:1: '[' is not an address"},
      {"R3C4.CLB.X.H { a = \"}", "in:1: the annotations have no closing }"},
  };
  for (const auto& item : cases) {
    EXPECT_THAT(input_error([&] { configuration_of(item.first); }), StartsWith(item.second));
  }
}

TEST(Fasm, WritesOneLineToKeepASiteInUse) {
  const Configuration configuration = configuration_of("R3C4.F4.R3C0.HL2\nR3C4.CLB.X.F");
  EXPECT_EQ(write_fasm(smallest_device(), configuration, FasmDialect::Standard),
            "# R3C4\nR3C4.CLB.IN_USE\nR3C4.F4.R3C4.HL2\n");
  EXPECT_EQ(write_fasm(smallest_device(), configuration, FasmDialect::ZeroUsesSite),
            "# R3C4\nR3C4.CLB.F[15:0] = 16'h0000\nR3C4.F4.R3C4.HL2\n");
}

TEST(Fasm, ReadsBackEverySwitchAndRandomSettings) {
  const Device& device = smallest_device();
  Random random(1);
  Configuration all;
  for (const SwitchId id : device.switches()) all.switches.insert(id);
  for (const SiteId site : device.sites()) {
    Settings& values = all.use(device, site);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const SettingKind& kind = device[site].kind->settings[i];
      values[i] = static_cast<std::uint32_t>(
          random.below(kind.choices.empty() ? 1ULL << kind.bits : kind.choices.size()));
    }
  }
  EXPECT_TRUE(configuration_of(write_fasm(device, all, FasmDialect::Standard)) == all);
}

}  // namespace
}  // namespace fabfault
