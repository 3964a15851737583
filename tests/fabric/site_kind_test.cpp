// Kinds of site that are made from data, settings of any width, and the limits of a device.
#include <gmock/gmock.h>

#include <functional>

#include "fabric/configuration_check.h"
#include "fabric/families/xc4000e/sites.h"
#include "fabric/fasm.h"
#include "fabric/sites/cell_array.h"
#include "fabric/sites/paths.h"
#include "faults/device_faults.h"
#include "faults/universe.h"
#include "support/random.h"
#include "tests/errors.h"
#include "tests/fabric/one_site.h"
#include "tests/files.h"

namespace fabfault {
namespace {

TEST(WideSettings, EqualValuesCompareEqualHoweverTheyWereMade) {
  Settings wide(2);
  wide.set_bit(1, 200);
  wide.set_bit(1, 3);
  EXPECT_EQ(wide.bit_width(1), 201U);
  EXPECT_TRUE(wide.bit(1, 200) && wide.bit(1, 3) && !wide.bit(1, 199) && !wide.bit(1, 4000));
  EXPECT_EQ(wide[0], 0U);
  wide.set_bit(1, 200, false);
  EXPECT_TRUE(wide == Settings({0, 8}));
}

TEST(WideSettings, AWideValueIsNeverCutToAWord) {
  Settings wide(1);
  wide.set_bit(0, 32);
  EXPECT_THROW(wide[0] = 1, InternalError);
}

TEST(WideSettings, FasmReadsThemInEveryBaseAndInPieces) {
  const Device device = one_site_device(logic_cell(7));
  const auto read = [&](const std::string& text) {
    return read_fasm(device, text_file(text)).configuration;
  };
  // That is 2^127 + 2^64 + 5.
  const Configuration expected =
      read("T.S.INIT[127]\nT.S.INIT[66:63] = 4'b0010\nT.S.INIT[2:0] = 5");
  for (const std::string value :
       {"128'h8000_0000_0000_0001_0000_0000_0000_0005", "170141183460469231750134047789593657349",
        "'o2000000000000000000002000000000000000000005"}) {
    EXPECT_TRUE(read("T.S.INIT[127:0] = " + value) == expected) << value;
  }
  EXPECT_EQ(write_fasm(device, expected),
            "# T\nT.S.INIT[127:0] = 128'h80000000000000010000000000000005\n");
  EXPECT_THAT(refusal_of([&] { read("T.S.INIT[128]"); }), testing::HasSubstr("its highest is 127"));
  EXPECT_THAT(refusal_of([&] { read("T.S.INIT[63:0] = 'h1_0000_0000_0000_0000"); }),
              testing::HasSubstr("does not fit in 64 bits"));
}

TEST(WideSettings, FasmReadsBackWhatItWrote) {
  Random random(1);
  for (const std::uint32_t inputs : {1, 5, 6, 11}) {
    const Device device = one_site_device(logic_cell(inputs));
    Configuration made;
    Settings& settings = made.use(device, SiteId(0));
    for (std::uint32_t n = 0; n < 1U << inputs; ++n) settings.set_bit(0, n, random.one_in(2));
    EXPECT_TRUE(read_fasm(device, text_file(write_fasm(device, made, FasmDialect::Standard)))
                    .configuration == made);
    EXPECT_FALSE(check_configuration(device, made, {}));
    settings.set_bit(0, 1U << inputs);
    EXPECT_TRUE(check_configuration(device, made, {}));
  }
}

TEST(SiteKinds, FasmPutsASiteWithoutSettingsInUse) {
  const Device device = one_site_device(simple_memory(1, 1));
  Configuration made;
  made.use(device, SiteId(0));
  EXPECT_EQ(write_fasm(device, made), "# T\nT.S.IN_USE\n");
}

TEST(SiteKinds, PinsNamedNetsAndSettingBitsAreTheFaultSites) {
  site::Description description = logic_cell(1);
  description.gates = {{"$HIDDEN", site::Gate::Type::And, {"I0"}}};
  const auto kind = site::make_kind(description);
  std::vector<std::string> names;
  for (const Part& part : kind->parts) names.push_back(part.name);
  EXPECT_THAT(names,
              testing::ElementsAre("I0", "CLK", "O", "LUT", "FF", "INIT:0", "INIT:1", "OUT:0"));
  // Each cell has two stuck and two transition faults, and four couplings onto each neighbour.
  EXPECT_EQ(site::make_kind(simple_memory(10, 9))->memory_defects.size(),
            9216U * 4 + 9215 * 2 * 4 + 10 * 2);
}

TEST(SiteKinds, AKindLivesAsLongAsItsDeviceAndLeavesNoNamesBehind) {
  std::weak_ptr<const SiteKind> watched;
  for (const std::uint32_t inputs : {1, 2, 3, 4}) {
    const Device device = one_site_device(logic_cell(inputs));
    watched = device.site_kinds().at(0);
    const std::string name = "cell-sa0:T/S.I" + std::to_string(inputs - 1);
    EXPECT_EQ(fault_name(device, parse_fault(device, name)), name);
  }
  EXPECT_TRUE(watched.expired());
}

TEST(SiteKinds, AWrongDescriptionIsRefusedWithItsCause) {
  using Kind = site::Description;
  const auto add_memory = [](Kind& kind, std::uint32_t depth) -> site::Memory& {
    return kind.memories.emplace_back(site::Memory{"M", depth, 1, {}, {{{"I0"}, {"R"}}}});
  };
  const std::vector<std::pair<std::function<void(Kind&)>, std::string>> cases = {
      {[](Kind& kind) { kind.flip_flops[0].data = "LUTT"; }, "LUTT"},
      {[](Kind& kind) { kind.flip_flops[0].data = "INIT"; }, "INIT has 4 bits, not 1"},
      {[](Kind& kind) { kind.flip_flops[0].data = "INIT:4"; }, "setting INIT has no bit 4"},
      {[](Kind& kind) { kind.flip_flops[0].start = "I0"; }, "start value of FF"},
      {[](Kind& kind) { kind.flip_flops[0].output = "LUT"; }, "'LUT' is defined twice"},
      {[](Kind& kind) { kind.flip_flops[0].output = "OUT"; }, "'OUT' is defined twice"},
      {[](Kind& kind) { kind.flip_flops[0].output = "I0"; }, "not a plain output"},
      {[](Kind& kind) { kind.flip_flops[0].output = "ff"; }, "not a name of capitals"},
      {[](Kind& kind) { kind.tables[0].address[0] = "O"; }, "combinational loop"},
      {[](Kind& kind) { kind.tables[0].address.pop_back(); }, "table LUT has 4 bits, not 2"},
      {[](Kind& kind) { kind.muxes[0].inputs.emplace_back("0"); }, "from 1 to 2 inputs"},
      {[](Kind& kind) { kind.muxes.clear(); }, "nothing drives pin O"},
      {[](Kind& kind) {
         kind.drivers = {{"O", "1", "I0"}};
       },
       "no bus or pad output"},
      {[](Kind& kind) { kind.settings[0].is_content = true; }, "contents must come last"},
      {[](Kind& kind) { kind.settings[0].bits = 0; }, "either choices or bits"},
      {[](Kind& kind) { kind.pins[0].enabled_by = 2; }, "enabled by a setting"},
      {[&](Kind& kind) { add_memory(kind, 6); }, "6, which is no power of two"},
      {[&](Kind& kind) { add_memory(kind, 4); }, "read address of M has 1 bits, not 2"},
      {[&](Kind& kind) { add_memory(kind, 1U << 21); }, "from 1 to 1048576 cells"},
      {[&](Kind& kind) { add_memory(kind, 2).start = "INIT"; }, "a setting of 2 bits"}};
  for (const auto& [spoil, cause] : cases) {
    Kind kind = logic_cell(2);
    spoil(kind);
    EXPECT_THAT(
        refusal_of([&] { site::make_kind(kind); }),
        testing::AllOf(testing::StartsWith("site kind 'cell': "), testing::HasSubstr(cause)));
  }
}

std::vector<std::string> paths_under(const SiteKind& kind, std::string_view text,
                                     std::span<const netlist::SiteInjection> faults = {}) {
  Settings settings;
  change_settings(kind, text, settings);
  std::vector<std::string> names;
  for (const auto [input, output] : combinational_paths(kind, settings, faults))
    names.push_back(kind.pins[input].name + ">" + kind.pins[output].name);
  return names;
}

TEST(SitePaths, TheyFollowTheSettingsAndTheFaults) {
  const auto cell = site::make_kind(logic_cell(6));
  EXPECT_THAT(paths_under(*cell, "INIT=0xAAAAAAAA00000000"), testing::ElementsAre("I0>O", "I5>O"));
  EXPECT_THAT(paths_under(*cell, "INIT=0xAAAAAAAA00000000 OUT=FF"), testing::IsEmpty());
  const netlist::SiteInjection bypass{netlist::SiteInjection::Type::StuckAt0, cell->first_bits[1]};
  EXPECT_THAT(paths_under(*cell, "INIT=0xFFFFFFFF OUT=FF", {&bypass, 1}),
              testing::ElementsAre("I5>O"));
  EXPECT_THAT(paths_under(*site::make_kind(simple_memory(1, 1)), ""),
              testing::ElementsAre("A0>Q0"));
  EXPECT_THAT(paths_under(xc4000e::clb::kind(), "F=0x8888 XQ=DIN DIN=C2"),
              testing::ElementsAre("F1>X", "F2>X", "C2>XQ"));
}

TEST(SiteKinds, ABlockMemoryOfAnyShapeIsAPrimitive) {
  site::Description description = simple_memory(10, 9);
  description.memories.push_back(
      {"WIDE",
       8,
       40,
       {{"CLK", "!WE", numbered("A", 3), numbered("E", 40)}},
       {{numbered("A", 3), numbered("R", 40)}, {numbered("D", 3), numbered("S", 40)}}});
  add_pins(description, numbered("E", 40), PinRole::Input);
  const auto kind = site::make_kind(description);
  const Settings none;
  const netlist::SiteCircuit site = netlist::lower_site({*kind, &none});
  std::vector<std::array<std::size_t, 5>> shapes;
  for (const netlist::Memory& memory : netlist::CellArray::memories_of(site.pieces, site.ops)) {
    shapes.push_back({memory.rows.size(), memory.data.size(), memory.cells.size(),
                      memory.readers.size(), memory.readers[0].address.size()});
  }
  EXPECT_EQ(shapes, (decltype(shapes){{1024, 9, 9216, 1, 10}, {8, 40, 320, 2, 3}}));
}

TEST(DeviceLimits, WhatAFieldCannotHoldIsRefused) {
  DeviceBuilder builder("big", "none", 1, 1, [](int, int) { return Tile{"T"}; });
  for (int n = 0; n < 256; ++n) EXPECT_EQ(builder.intern_class(std::to_string(n)), n);
  EXPECT_EQ(refusal_of([&] { builder.intern_class("more"); }),
            "big has more than 256 classes of resource");
  for (int n = 0; n < 65536; ++n) builder.intern_name(std::to_string(n));
  EXPECT_EQ(builder.intern_name("65535"), 65535);
  EXPECT_EQ(refusal_of([&] { builder.intern_name("more"); }),
            "big has more than 65536 names within tiles");
  std::vector<DeviceBuilder::Fork> stops(65535, {TileId(0)});
  EXPECT_EQ(builder.device().segments_of(builder.add_wire(0, stops)).size(), 65535U);
  stops.push_back(stops.back());
  EXPECT_EQ(refusal_of([&] { builder.add_wire(0, stops); }),
            "big has more than 65535 segments in one wire");
  EXPECT_EQ(refusal_of([&] {
              builder.add_wire("0", std::array{DeviceBuilder::Stop{TileId(0), "0", 32768}});
            }),
            "big has more than 32767 as the number of a track");
}

}  // namespace
}  // namespace fabfault
