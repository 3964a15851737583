#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <map>
#include <set>

#include "fabric/catalog.h"
#include "fabric/families/xc4000e/parts.h"
#include "fabric/names.h"
#include "support/text/text.h"
#include "tests/errors.h"
#include "tests/shared_data.h"

namespace fabfault {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const Device& xc4003e() {
  static const Device device = make_device("XC4003E");
  return device;
}

std::vector<std::string> stops_of(std::string_view wire) {
  std::vector<std::string> names;
  for (const SegmentId id :
       xc4003e().segments_of(xc4003e().wire_of(parse_segment(xc4003e(), wire)))) {
    names.push_back(segment_name(xc4003e(), id));
  }
  return names;
}

TEST(Xc4000e, PartsHaveTheClbCountsOfTheDataSheet) {
  const std::map<std::string, int> clbs = {{"xc4003e", 100}, {"xc4005e", 196}, {"xc4006e", 256},
                                           {"xc4008e", 324}, {"xc4010e", 400}, {"xc4013e", 576},
                                           {"xc4020e", 784}, {"xc4025e", 1024}};
  ASSERT_EQ(xc4000e::part_names().size(), clbs.size());
  for (const auto& [name, expected] : clbs) {
    const Device device = make_device(name);
    std::map<std::string, int> sites;
    for (const SiteId id : device.sites()) ++sites[device[id].kind->name];
    EXPECT_EQ(sites["xc4000e-clb"], expected) << name;
    EXPECT_EQ(sites["xc4000e-tbuf"], 2 * expected) << name;
    EXPECT_EQ(sites["xc4000e-decoder"], 4 * 3 * (device.rows() - 2)) << name;
  }
}

TEST(Xc4000e, AnInteriorTileHasThe328SwitchesAndFiveForCarries) {
  const Device& device = xc4003e();
  std::map<std::string, int> counts;
  for (const SwitchId id : device.switches()) {
    if (device[id].tile == device.tile_at(3, 4))
      ++counts[device.resource_classes()[device[id].resource_class]];
  }
  const std::map<std::string, int> expected = {
      {"pin-mux", 202},       {"tbuf-mux", 20},       {"output-switch", 24}, {"matrix", 60},
      {"long-to-single", 12}, {"single-to-long", 10}, {"carry-mux", 5}};
  EXPECT_EQ(counts, expected);
}

TEST(Xc4000e, LinesHaveTheirLengths) {
  EXPECT_THAT(stops_of("R3C4/HS2"), ElementsAre("R3C4/HS2", "R3C5/HS2_W"));
  EXPECT_THAT(stops_of("R3C5/HD1"), ElementsAre("R3C4/HD2", "R3C5/HD1", "R3C6/HD2_W"));
  EXPECT_THAT(stops_of("R3C4/VD3"), ElementsAre("R3C4/VD3", "R4C4/VD4", "R5C4/VD3_N"));
  EXPECT_THAT(stops_of("R3C0/HD4"), ElementsAre("R3C0/HD4", "R3C1/HD3_W"));
  EXPECT_THAT(stops_of("R3C4/F3"), ElementsAre("R3C4/F3", "R3C5/F3_W"));
  EXPECT_EQ(stops_of("R3C4/HL2").back(), "R3C5/HL2");
  EXPECT_EQ(stops_of("R7C4/VL6").front(), "R6C4/VL6");
  EXPECT_EQ(stops_of("R7C4/VG1").size(), 12U);
}

TEST(Xc4000e, NoTwoSwitchesShareAName) {
  const Device& device = xc4003e();
  for (const SwitchId id : device.switches()) {
    ASSERT_EQ(device.find_switch(device.wire_of(device[id].from), device.wire_of(device[id].to)),
              id)
        << switch_name(device, id);
  }
}

TEST(Xc4000e, PinSwitchesAreThoseOfTheThesis) {
  const auto path = shared_data("xc4000e/xc4000e-pin-switches.csv");
  SKIP_WITHOUT(path);
  std::ifstream file(path);
  std::set<std::string> published;
  std::string line;
  for (std::getline(file, line); std::getline(file, line);) {
    const auto cells = split(line, ',');
    published.insert(std::string(cells[0]) + ' ' + std::string(cells[1]));
  }

  const Device& device = xc4003e();
  std::set<std::string> built;
  const auto local = [&](SegmentId id) {
    return std::string(split(device.local_name(device[id].name), '_')[0]);
  };
  for (const SwitchId id : device.switches()) {
    const Switch& on = device[id];
    if (on.tile != device.tile_at(3, 4) ||
        device.resource_classes()[on.resource_class] == "carry-mux")
      continue;
    if (on.kind == SwitchKind::MuxInput) built.insert(local(on.to) + ' ' + local(on.from));
    if (device.resource_classes()[on.resource_class] == "output-switch")
      built.insert(local(on.from) + ' ' + local(on.to));
  }
  EXPECT_EQ(built, published);
}

// Our name, seen from R3C4, for a wire of Project Combine's CLB tile. Empty for constants and
// carry.
std::string from_combine(std::string_view name) {
  const bool north = name.starts_with("CELL_N.");
  name.remove_prefix(name.find('.') + 1);
  const int index = name.back() == ']' ? name[name.size() - 2] - '0' : 0;
  const auto numbered = [](const std::string& stem, int number) {
    return stem + std::to_string(number);
  };
  if (name.starts_with("SINGLE_")) {
    const char* const end = name[8] != '_' ? "" : name[7] == 'H' ? "_W" : "_N";
    return numbered(std::string("R3C4/") + name[7] + 'S', 8 - index) + end;
  }
  if (name.starts_with("DOUBLE_")) {
    const int number = name[8] == '1' ? (index == 1 ? 1 : 4) : (index == 1 ? 2 : 3);
    const char* const end = name[8] != '2' ? "" : name[7] == 'H' ? "_W" : "_N";
    return numbered(std::string("R3C4/") + name[7] + 'D', number) + end;
  }
  if (name.starts_with("LONG_H")) {
    return index >= 3 ? numbered("R3C4/HL", 9 - index)
                      : numbered(north ? "R3C4/HL" : "R4C4/HL", 3 - index);
  }
  if (name.starts_with("LONG_V")) return numbered("R3C4/VL", index + 1);
  if (name.starts_with("GCLK")) return numbered("R3C4/VG", index + 1);
  if (name.starts_with("IMUX_TBUF_"))
    return numbered(name[10] == 'I' ? "R3C4/ITB" : "R3C4/CTB", 2 - index);
  if (name.starts_with("IMUX_CLB_")) {
    return (name.back() == '2'   ? "R2C4/"
            : name.back() == '3' ? "R3C3/"
                                 : "R3C4/") +
           std::string(name.substr(9));
  }
  if (!name.starts_with("OUT_CLB_")) return "";
  return (name.ends_with("_S")   ? "R2C4/"
          : name.ends_with("_E") ? "R3C3/"
                                 : "R3C4/") +
         std::string(split(name, '_')[2]);
}

TEST(Xc4000e, AnInteriorTileIsThatOfProjectCombine) {
  const auto path = shared_data("prjcombine/xc4000e.txt");
  SKIP_WITHOUT(path);
  const Device& device = xc4003e();
  std::set<SwitchId> listed;
  const auto expect_switch = [&](std::string_view from, std::string_view to, SwitchKind kind) {
    if (from_combine(from).empty()) return;
    const SwitchId id = parse_switch(device, from_combine(from), from_combine(to));
    EXPECT_EQ(device[id].kind, kind) << from << " to " << to;
    EXPECT_EQ(device[id].tile, device.tile_at(3, 4)) << from << " to " << to;
    listed.insert(id);
  };

  std::ifstream file(path);
  std::string line;
  while (std::getline(file, line) && trim(line) != "tile_class CLB {") {
  }
  std::string mux;
  while (std::getline(file, line) && trim(line) != "bel CLB {") {
    const auto words = split_words(line);
    if (words.size() < 3) continue;
    if (words[0] == "mux") {
      mux = words[1];
    } else if (words[0].starts_with("CELL")) {
      expect_switch(words[0], mux, SwitchKind::MuxInput);
    } else if (words[2] == "=") {
      expect_switch(words[3], words[1],
                    words[0] == "bipass" ? SwitchKind::TwoWay : SwitchKind::OneWay);
    }
  }
  EXPECT_EQ(listed.size(), 328U);
}

TEST(Names, EverySegmentIsFoundByItsName) {
  for (const SegmentId id : xc4003e().segments()) {
    ASSERT_EQ(parse_segment(xc4003e(), to_lower(segment_name(xc4003e(), id))), id);
  }
}

TEST(Names, MistakesGetASuggestion) {
  const Device& device = xc4003e();
  EXPECT_THAT(refusal_of([] { make_device("xc4020"); }), HasSubstr("did you mean 'xc4020e'"));
  EXPECT_THAT(refusal_of([] { make_device("my/fabric.json"); }),
              HasSubstr("my/fabric.json: no such file"));
  EXPECT_THAT(refusal_of([&] { parse_segment(device, "R3C4/HS22"); }), HasSubstr("'R3C4/HS2'"));
  EXPECT_THAT(refusal_of([&] { parse_segment(device, "R30C4/HS2"); }), HasSubstr("R0C0 to R11C11"));
  EXPECT_THAT(refusal_of([&] { parse_segment(device, "HS2"); }), HasSubstr("TILE/NAME"));
  EXPECT_THAT(refusal_of([&] { parse_site(device, "R3C4/CBL"); }), HasSubstr("'R3C4/CLB'"));
  EXPECT_THAT(refusal_of([&] { parse_switch(device, "R3C4/F4", "R3C4/HS2"); }),
              HasSubstr("other direction"));
  EXPECT_THAT(refusal_of([&] { parse_switch(device, "R3C4/HS2", "R3C4/F2"); }),
              HasSubstr("from 'R4C4/HS2'"));
}

}  // namespace
}  // namespace fabfault
