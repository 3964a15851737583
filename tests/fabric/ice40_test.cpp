// The iCE40: its devices, and its files. tests/system/ holds them against IceStorm's programs.
#include <gmock/gmock.h>

#include "fabric/bitstream/pin_file.h"
#include "fabric/families/ice40/asc.h"
#include "fabric/families/ice40/layout.h"
#include "fabric/families/ice40/parts.h"
#include "fabric/families/ice40/placed_design.h"
#include "fabric/families/ice40/sites.h"
#include "fabric/names.h"
#include "faults/bitstream_faults.h"
#include "tests/files.h"
#include "tests/sim/test_bench.h"

namespace fabfault::ice40 {
namespace {

using testing::HasSubstr;

struct DieCounts {
  const char* part;
  std::size_t logic_tiles;
  std::size_t logic_columns;
  std::size_t rams;
  std::size_t entries;
  std::size_t tile_bits;
};

// Counted in the databases by another program.
TEST(Ice40, HasTheSwitchesSitesAndBitsOfItsDatabase) {
  for (const DieCounts& die : {DieCounts{"lp384", 48, 6, 0, 86'864, 49'536},
                               DieCounts{"hx1k", 160, 10, 16, 319'904, 175'872},
                               DieCounts{"up5k", 660, 22, 30, 1'219'104, 676'224},
                               DieCounts{"hx8k", 960, 30, 32, 1'652'480, 909'312}}) {
    const Device device = make_device(die.part);
    std::map<const SiteKind*, std::size_t> sites;
    for (const SiteId site : device.sites()) ++sites[device[site].kind];
    EXPECT_EQ(sites[&plb::kind()], die.logic_tiles);
    EXPECT_EQ(sites[&ram::kind()], die.rams);
    std::size_t switches = 0;
    for (const SwitchId id : device.switches())
      switches += device.resource_classes()[device[id].resource_class] != "global" ? 1 : 0;
    // The entry that passes on a carry is a setting here. The database lacks the cascade into each
    // logic tile but the lowest of its column.
    EXPECT_EQ(switches + die.logic_tiles, die.entries + die.logic_tiles - die.logic_columns);
    EXPECT_EQ(layout_of(device)->first_extra.index(), die.tile_bits);
  }
}

Configuration one_inverter() {
  TestBench bench(hx1k());
  bench.route("X5Y5/LUTFF_0_OUT X5Y5/LOCAL_G0_0 X5Y5/LUTFF_0_IN_0");
  bench.set("X5Y5/PLB", "LC0_INIT=0x0001 LC0_DFF_ENABLE");
  bench.set("X3Y1/RAM", "POWER INIT_00=0x89abcdef INIT_7F=1");
  bench.watch("X0Y4/IO_0_PAD");
  bench.run_for(1);
  return bench.build().configuration;
}

std::string inverter_text() {
  return format_asc(hx1k(), encode(hx1k(), one_inverter()));
}

TEST(Ice40, ABitstreamHoldsItsConfiguration) {
  const Configuration wanted = one_inverter();
  const Configuration read = decode(hx1k(), parse_asc(hx1k(), text_file(inverter_text())));
  EXPECT_THAT(read.switches, testing::IsSupersetOf(wanted.switches));
  EXPECT_EQ(read.switches.size(), wanted.switches.size() + 8) << "each trunk always has a source";
  for (const auto& [site, settings] : wanted.sites) EXPECT_EQ(read.sites.at(site), settings);
  EXPECT_THAT(inverter_text(), HasSubstr(".ram_data 3 1\n" + std::string(56, '0') + "89abcdef\n"));
}

// In the database, B1[29] enables the mux of LUTFF_0_IN_0, and B0[26] picks a track four higher.
TEST(Ice40, AFlippedMuxBitChoosesTheInputOfItsNewCode) {
  const Device& device = hx1k();
  const Ice40Design design(device, encode(device, one_inverter()));
  const BitstreamFaults faults(design, {.cycles = 9});
  const auto effects = [&](const char* name) {
    return DeviceFaults(device).name_of(faults.effects_of(faults.parse(name)));
  };
  EXPECT_EQ(effects("flip:X5Y5.B0[40]@3"), "cell-sa0:X5Y5/PLB.LC0_INIT:0+flip:@3");
  EXPECT_EQ(effects("flip:x5y5.b1:29@1"), "stuck-off:X5Y5/LOCAL_G0_0~X5Y5/LUTFF_0_IN_0+flip:@1");
  EXPECT_EQ(
      effects("flip:X5Y5.B0:26@1"),
      "stuck-off:X5Y5/LOCAL_G0_0~X5Y5/LUTFF_0_IN_0+stuck-on-and:X5Y5/LOCAL_G0_4~X5Y5/LUTFF_0_IN_0+"
      "stuck-on-or:X5Y5/LOCAL_G0_4~X5Y5/LUTFF_0_IN_0+flip:@1");
  EXPECT_THAT(input_error([&] { return faults.parse("flip:X5Y5.B0:54@1"); }),
              HasSubstr("B0:0 to B15:53"));
  EXPECT_EQ(faults.parse("flip:X5Y5.B0:5@1+flip:X5Y5.B0:6@2").size(), 2U);
  EXPECT_THAT(input_error([&] { return faults.parse("flip:X5Y5.B0:5@1+flip:X5Y5.B0:5@2"); }),
              HasSubstr("or of one bit"));
}

// Project Combine has the cascade enable of cell n at B[2n][50]. It replaces the cell's third
// input.
TEST(Ice40, TheCascadeBitReplacesALocalTrackByThePreviousTable) {
  TestBench bench(hx1k());
  bench.route("X5Y5/LUTFF_0_OUT X5Y5/LOCAL_G0_0 X5Y5/LUTFF_0_IN_2");
  bench.route("X5Y5/LUTFF_2_LOUT X5Y5/LUTFF_3_IN_2");
  bench.set("X5Y5/PLB");
  bench.watch("X0Y4/IO_0_PAD");
  bench.run_for(1);
  const Ice40Design design(hx1k(), encode(hx1k(), bench.build().configuration));
  const BitstreamFaults faults(design, {.cycles = 1});
  const auto effects = [&](const char* name) {
    return DeviceFaults(hx1k()).name_of(faults.effects_of(faults.parse(name)));
  };
  const std::string cascade = "X5Y4/LUTFF_7_LOUT~X5Y5/LUTFF_0_IN_2";
  EXPECT_EQ(effects("flip:X5Y5.B0:50@1"),
            "stuck-off:X5Y5/LOCAL_G0_0~X5Y5/LUTFF_0_IN_2+stuck-on-and:" + cascade +
                "+stuck-on-or:" + cascade + "+flip:@1");
  EXPECT_EQ(effects("flip:X5Y5.B6:50@1"), "stuck-off:X5Y5/LUTFF_2_LOUT~X5Y5/LUTFF_3_IN_2+flip:@1");
}

// B11[3] is IceStorm's Icegate, which Project Combine calls LATCH_GLOBAL_OUT.
TEST(Ice40, TheLatchOfAGlobalInputCountsOnlyWithALatchSignal) {
  Configuration configuration = one_inverter();
  const auto effects = [&] {
    const Ice40Design design(hx1k(), encode(hx1k(), configuration));
    const BitstreamFaults faults(design, {.cycles = 1});
    return DeviceFaults(hx1k()).name_of(faults.effects_of(faults.parse("flip:X0Y8.B11:3@1")));
  };
  EXPECT_EQ(effects(), "flip:@1");
  const WireId latch = hx1k().wire_of(parse_segment(hx1k(), "X0Y8/IO_GLOBAL_LATCH"));
  configuration.switches.insert(hx1k().switches_at(latch).front());
  EXPECT_EQ(effects(), "cell-sa0:X0Y8/IO1.INPUT_ENABLE:0+flip:@1");
}

TEST(Ice40, KnowsItsConfigurationPins) {
  const Layout& layout = *layout_of(hx1k());
  std::vector<std::string> pins;
  for (const auto& [pin, site] : layout.packages.at("tq144")) {
    if (layout.spi_pads.contains(site)) pins.push_back(pin);
  }
  EXPECT_THAT(pins, testing::ElementsAre("67", "68", "70", "71"));
}

TEST(Ice40, ADamagedBitstreamIsRefusedWithItsLine) {
  const std::string text = inverter_text();
  const auto error_in = [](const std::string& changed) {
    return input_error([&] { parse_asc(hx1k(), text_file(changed)); });
  };
  const auto with = [&](std::string_view from, std::string_view to) {
    return std::string(text).replace(text.find(from), from.size(), to);
  };
  EXPECT_THAT(error_in(with("000000000000000000\n", "00000000000000002\n")),
              HasSubstr("in:4: '00000000000000002' is not a row of 18"));
  EXPECT_THAT(error_in(with("000000000000000000\n", "")),
              HasSubstr("in:19: tile X1Y0 ends after 15"));
  EXPECT_THAT(error_in(with(".io_tile 2 0", ".io_tile 1 0")), HasSubstr("given twice"));
  EXPECT_THAT(error_in(with(".io_tile 1 0", ".logic_tile 1 0")),
              HasSubstr("in:3: hx1k has no 'logic_tile'"));
  EXPECT_THAT(error_in(text.substr(0, text.find(".logic_tile 5 5"))), HasSubstr("cut short"));
  EXPECT_THAT(input_error([&] { part_of_asc(text_file(with("1k", "lm4k"))); }),
              HasSubstr("in:2: the die 'lm4k'"));
}

TEST(Ice40, APinFileMayHaveOptionsAndComments) {
  const auto read = [](std::string_view text) {
    return read_pin_file(hx1k(), "tq144", text_file(text));
  };
  const std::vector<NamedPin> pins =
      read("# pins\r\nSET_IO -nowarn -pullup yes a[0] 21 # clock\nset_frequency a 12\n");
  ASSERT_EQ(pins.size(), 1U);
  EXPECT_EQ(pins[0].name + ' ' + site_name(hx1k(), pins[0].site), "a[0] X0Y8/IO1");
  EXPECT_THAT(input_error([&] { read("\nset_io -pullup yes a"); }),
              HasSubstr("in:2: set_io takes a name and a pin"));
  EXPECT_FALSE(read("set_io a A1").front().site.valid());
  EXPECT_THAT(describe_missing_pin(hx1k(), "tq144", "A1"), HasSubstr("--package can choose cb132"));
}

TEST(Ice40, ADatabaseThatDoesNotFitIsRefused) {
  const TextFile small = read_text_file(find_database("lp384").value_or(""));
  EXPECT_THAT(input_error([&] { read_device("hx1k", small); }),
              HasSubstr("describes the die '384'"));
  const auto error_in = [](std::string_view text) {
    return input_error([&] { read_device("lp384", text_file(text)); });
  };
  EXPECT_THAT(error_in("chip CHIP0 {"),
              HasSubstr("in:1: a chip database of IceStorm starts with .device"));
  EXPECT_THAT(error_in(".device 384 8 10 5\n.net 5\n"),
              HasSubstr("in:2: '5' is not a number below 5"));
  EXPECT_THAT(error_in(small.text.substr(0, small.text.find("\n.net 100\n"))),
              HasSubstr("is not a chip database"));
}

}  // namespace
}  // namespace fabfault::ice40
