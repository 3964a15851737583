#include <gmock/gmock.h>

#include "bist/schemes.h"
#include "fabric/fasm.h"
#include "fabric/names.h"
#include "faults/device_faults.h"
#include "faults/universe.h"
#include "tests/errors.h"
#include "tests/files.h"
#include "tests/shared_data.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

// The database has no pads, no carry from CLB to CLB, and a node of its own for the carry that the
// last column's G3 takes.
TEST(Database, EveryXc4000eHasThePublishedNodesAndSwitches) {
  const auto path = shared_data("prjcombine/xc4000e.txt");
  SKIP_WITHOUT(path);
  const TextFile file = read_text_file(path);
  for (const auto& [name, size, nodes, switches] : {std::tuple("xc4003e", 10, 6626, 46612),
                                                    {"xc4005e", 14, 11710, 84176},
                                                    {"xc4006e", 16, 14792, 107074},
                                                    {"xc4008e", 18, 18234, 132716},
                                                    {"xc4010e", 20, 22036, 161102},
                                                    {"xc4013e", 24, 30720, 226106},
                                                    {"xc4020e", 28, 40844, 302086},
                                                    {"xc4025e", 32, 52408, 389042}}) {
    const Device device = read_device(name, file);
    const int pads = 8 * size;
    EXPECT_EQ(device.wires().size(), nodes + pads + size * size - size) << name;
    EXPECT_EQ(device.switches().size(), switches + 2 * size * size - 2) << name;
  }
}

// Parsing throws if the other device lacks a fault.
void expect_inner_faults_in(const Device& device, const Device& other) {
  const FaultList universe = fault_universe(device);
  const DeviceFaults space(device);
  const DeviceFaults other_space(other);
  std::size_t compared = 0;
  for (std::size_t n = 0; n < universe.size(); ++n) {
    const Tile& tile = device[fault_tile(device, universe[n])];
    if (tile.row < 4 || tile.row > 7 || tile.column < 4 || tile.column > 7) continue;
    const std::string name = space.name_of(universe[n]);
    // The built-in parts have no constants, and their global buffers do not start in the corners.
    const auto has = [&](const char* part) { return name.find(part) != std::string::npos; };
    if (device.is_from_database() && (has("TIE") || has("/GB"))) continue;
    ASSERT_EQ(other_space.class_name(other_space.parse(name)), space.class_name(universe[n]))
        << name;
    ++compared;
  }
  EXPECT_GT(compared, 16 * 1900);
}

TEST(Database, TheInsideOfAnXc4000eIsThatOfTheBuiltInPart) {
  const auto path = shared_data("prjcombine/xc4000e.txt");
  SKIP_WITHOUT(path);
  const Device real = read_device("XC4003E", read_text_file(path));
  expect_inner_faults_in(real, smallest_device());
  expect_inner_faults_in(smallest_device(), real);
}

// Every tile of the ring, and one inside it.
void expect_names_lead_back(const Device& device) {
  const FaultList universe = fault_universe(
      device,
      kinds_of({FaultKind::Sa0, FaultKind::Open, FaultKind::BridgeOr, FaultKind::StuckOff}));
  Configuration all_on;
  for (std::size_t n = 0; n < universe.size(); ++n) {
    const Fault& fault = universe[n].front();
    const Tile& tile = device[fault_tile(device, universe[n])];
    if (!tile.periphery && tile.column > 2 &&
        !(fault.is<StuckOffSwitch>() && device[fault.as<StuckOffSwitch>().id].has_twin))
      continue;
    const std::string name = fault_name(device, universe[n]);
    ASSERT_TRUE(parse_fault(device, name).front() == fault) << name;
    if (fault.is<StuckOffSwitch>()) all_on.switches.insert(fault.as<StuckOffSwitch>().id);
  }
  EXPECT_TRUE(read_fasm(device, text_file(write_fasm(device, all_on))).configuration == all_on);
}

TEST(Database, EveryFaultAndFeatureHasANameOfItsOwn) {
  expect_names_lead_back(small_virtex());
  for (const auto& [name, file] :
       {std::pair("xc4003e", "prjcombine/xc4000e.txt"), {"xc2s15", "prjcombine/virtex.txt"}}) {
    SKIP_WITHOUT(shared_data(file));
    expect_names_lead_back(read_device(name, read_text_file(shared_data(file))));
  }
}

constexpr std::string_view kTinyDatabase = R"(chip CHIP0 {
  kind xc4000e;
  columns 6;
  rows 6;
}
device tiny {
  chip CHIP0;
}
intdb {
  wire A: mux;
  wire B: branch W;
  tile_slot MAIN {
    tile_class CLB {
      cell CELL;
      switchbox INT {
        mux A = B;
      }
    }
  }
}
)";

std::string database_refusal(std::string_view from, std::string_view to,
                             const char* device = "tiny") {
  std::string text(kTinyDatabase);
  text.replace(text.find(from), to.empty() ? std::string::npos : from.size(), to);
  return refusal_of([&] { read_device(device, text_file(text)); });
}

TEST(Database, ABrokenFileIsRefusedWithItsLine) {
  using testing::StartsWith;
  EXPECT_THAT(database_refusal("      }\n", ""),
              StartsWith("in:16: the file ends inside the block that line 15 opens"));
  EXPECT_THAT(database_refusal(" = B;", ""), StartsWith("in:16: 'mux A' is not a whole statement"));
  EXPECT_THAT(database_refusal("intdb", ""),
              StartsWith("in:8: the file ends without devices and their tiles"));
  EXPECT_THAT(database_refusal("= B", "= C"), StartsWith("in:16: wire 'C' is not declared"));
  EXPECT_THAT(database_refusal("= B", "= CELL_N.B"), StartsWith("in:16: 'CELL_N.B' names no cell"));
  EXPECT_THAT(database_refusal("mux A", "proginv A"),
              StartsWith("in:16: 'proginv A = B;' does not belong here"));
  EXPECT_THAT(database_refusal("= B", "= B | B"),
              StartsWith("in:16: the switch from 'B' is listed twice"));
  EXPECT_THAT(database_refusal("= B", "= A"),
              StartsWith("in:16: a switch leads from a wire to itself"));
  EXPECT_THAT(database_refusal("cell CELL;", "bel X {\n}\nbel X {\n}"),
              StartsWith("in:16: bel 'X' is defined twice"));
  EXPECT_THAT(database_refusal("branch W", "branch Q"), StartsWith("in:11: "));
  EXPECT_THAT(database_refusal("rows 6", "rows 60000"),
              StartsWith("in:4: '60000' is not a number up to"));
  EXPECT_THAT(database_refusal("rows 6", "rows 8"), StartsWith("in:1: an XC4000E is a square"));
  EXPECT_THAT(database_refusal("tiny", "tiny"),
              StartsWith("in:20: the database ends without the connector class"));
}

TEST(Database, AForeignFileIsRefusedWithItsLine) {
  using testing::StartsWith;
  EXPECT_THAT(database_refusal("chip CHIP0 {", ".device 1k"),
              StartsWith("in:1: '.device 1k' does not belong here"));
  EXPECT_THAT(database_refusal("chip CHIP0 {", "module top;"),
              StartsWith("in:1: 'module top;' does not belong here"));
  EXPECT_THAT(database_refusal("xc4000e", "spartan3"),
              StartsWith("in:1: 'tiny' is of the family 'spartan3'"));
  EXPECT_THAT(
      database_refusal("tiny", "tiny", "xcv50"),
      StartsWith("in:1: this database is for the family 'xc4000e': unknown device 'xcv50'"));
}

TEST(Database, ASchemeRefusesAFabricThatLacksWhatItNeeds) {
  const auto refusal = [](const char* file, const char* part, const char* scheme,
                          std::string_view from, std::string_view to) {
    std::string text = read_text_file(shared_data(file)).text;
    text.replace(text.find(from), from.size(), to);
    return refusal_of([&] { generate_tests(read_device(part, text_file(text)), scheme); });
  };
  SKIP_WITHOUT(shared_data("prjcombine"));
  using testing::HasSubstr;
  EXPECT_THAT(refusal("prjcombine/virtex.txt", "xc2s15", "ram", "bel BRAM {", "bel RAM {"),
              HasSubstr("tile class BRAM_W has no bel BRAM"));
  EXPECT_THAT(refusal("prjcombine/xc4000e.txt", "xc4003e", "logic", "bel TBUF[1]", "bel TBUF[9]"),
              HasSubstr("tile class CLB has no bel TBUF[1]"));
  EXPECT_THAT(
      refusal("prjcombine/xc4000e.txt", "xc4003e", "interconnect", "bipass CELL.SINGLE_H[0]", "//"),
      HasSubstr("does not fit the fabric of this database: no switch"));
}

TEST(Database, TheRealFileIsRefusedWhereverItIsCut) {
  const auto path = shared_data("prjcombine/xc4000e.txt");
  SKIP_WITHOUT(path);
  const std::string whole = read_text_file(path).text;
  for (std::size_t end = 1; end < whole.size() - 2; end += whole.size() / 41)
    EXPECT_THAT(refusal_of([&] { read_device("xc4003e", text_file(whole.substr(0, end))); }),
                testing::ContainsRegex("^in:[0-9]+: "))
        << end;
}

}  // namespace
}  // namespace fabfault
