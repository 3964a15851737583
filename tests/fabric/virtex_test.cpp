// The counts are those of Project Combine's database, as docs/virtex.md gives them.
#include <gmock/gmock.h>

#include <map>
#include <set>

#include "fabric/catalog.h"
#include "fabric/families/virtex/parts.h"
#include "fabric/families/virtex/sites.h"
#include "fabric/names.h"
#include "tests/shared_data.h"

namespace fabfault {
namespace {

using Histogram = std::map<std::size_t, int>;

template <typename Key>
Histogram histogram_of(const std::map<Key, std::size_t>& sizes) {
  Histogram counts;
  for (const auto& [key, size] : sizes) ++counts[size];
  return counts;
}

void expect_real_tile(const Device& device) {
  const TileId tile = device.find_tile("R8C12");
  std::map<SwitchKind, int> kinds;
  std::map<std::string, std::map<SegmentId, std::size_t>> muxes;
  std::map<SegmentId, std::size_t> pins_fed;
  std::map<SegmentId, std::size_t> drivers;
  for (const SwitchId id : device.switches()) {
    const Switch& each = device[id];
    const std::string& name = device.resource_classes()[each.resource_class];
    if (each.tile != tile || name == "bus-switch") continue;
    ++kinds[each.kind];
    ++(each.kind == SwitchKind::MuxInput ? muxes[name] : drivers)[each.to];
    if (each.two_way()) ++drivers[each.from];
    if (name == "input-matrix") ++pins_fed[each.from];
  }
  EXPECT_EQ(kinds, (std::map<SwitchKind, int>{{SwitchKind::MuxInput, 928},
                                              {SwitchKind::OneWay, 160},
                                              {SwitchKind::TwoWay, 144}}));
  EXPECT_EQ(histogram_of(muxes["input-matrix"]), (Histogram{{8, 2}, {16, 12}, {25, 4}, {26, 12}}));
  EXPECT_EQ(histogram_of(muxes["output-matrix"]), (Histogram{{12, 8}}));
  EXPECT_EQ(histogram_of(muxes["hex-mux"]), (Histogram{{6, 32}}));
  EXPECT_EQ(histogram_of(muxes["long-mux"]), (Histogram{{2, 2}, {8, 2}}));
  EXPECT_EQ(histogram_of(drivers), (Histogram{{4, 32}, {5, 64}}));
  EXPECT_EQ(pins_fed.size(), 136);
  EXPECT_EQ(histogram_of(pins_fed).rbegin()->first, 6);

  const auto wire = [&](const char* name) { return device.wire_of(parse_segment(device, name)); };
  EXPECT_EQ(wire("R8C12/SINGLE_E_3"), wire("R8C13/SINGLE_W_3"));
  EXPECT_EQ(wire("R8C12/SINGLE_N_3"), wire("R7C12/SINGLE_S_3"));
  EXPECT_EQ(wire("R8C0/SINGLE_E_3"), wire("R8C2/SINGLE_W_3"));  // Past the RAM.
  EXPECT_EQ(wire("R8C12/HEX_E0_1"), wire("R8C18/HEX_E6_1"));
  EXPECT_EQ(device[wire("R8C12/HEX_V3_0")].segment_count, 7);
  EXPECT_EQ(device[wire("R8C12/LH_0")].segment_count, 26);
  EXPECT_EQ(wire("R8C12/OMUX_0"), wire("R8C13/OMUX_E0"));
  EXPECT_EQ(wire("R8C12/CLB_COUT_1"), wire("R7C12/CLB_CIN_1"));
  EXPECT_EQ(wire("R8C12/TBUS_0"), wire("R8C15/TBUS_3"));
  EXPECT_TRUE(device.find_switch(wire("R8C15/TBUS_3"), wire("R8C16/TBUS_0")).valid());
  EXPECT_EQ(wire("R1C2/GCLK_0"), wire("R16C25/GCLK_0"));
}

TEST(Virtex, TheBuiltInTileHasTheRealSizesAndSaysThatItsPatternIsOurs) {
  const Device device = make_device("XCV50");
  expect_real_tile(device);
  EXPECT_THAT(device.pattern(), testing::HasSubstr("our own"));
}

TEST(Virtex, TheDatabasesTileHasThemToo) {
  const auto file = shared_data("prjcombine/virtex.txt");
  SKIP_WITHOUT(file);
  expect_real_tile(read_device("xcv50", read_text_file(file)));
}

TEST(Virtex, PartsHaveTheirPublishedSizes) {
  for (const auto& [name, rows, columns, blocks] :
       {std::tuple("xcv50", 16, 24, 8), {"xcv200", 28, 42, 14}}) {
    const Device device = make_device(name);
    std::map<const SiteKind*, int> sites;
    for (const SiteId id : device.sites()) ++sites[device[id].kind];
    EXPECT_EQ(sites[&virtex::slice::kind()], 2 * rows * columns);
    EXPECT_EQ(sites[&virtex::ram::kind()], blocks);
    EXPECT_EQ(virtex::clb_columns(device), columns);
  }
  EXPECT_EQ(virtex::part_names().size(), 9);
}

}  // namespace
}  // namespace fabfault
