#include "netlist/formats/blif.h"

#include "tests/files.h"

namespace fabfault {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::StartsWith;

Netlist read_harness(std::string_view text) {
  return read_blif(text_file(text), "clock");
}

TEST(Blif, ReadsCoversAndConstants) {
  const Netlist netlist = read_harness(
      ".MODEL m # name\n.inputs a \\ \n\tb\n.outputs or\n"
      ".names a b or\n00 0\n.names zero\n.names one\n1\n.end");
  EXPECT_EQ(netlist.name, "m");
  ASSERT_EQ(netlist.gates.size(), 3);
  EXPECT_EQ(netlist.gates[0], (Gate{netlist.inputs, netlist.outputs[0], {"00"}, false}));
  EXPECT_THAT(netlist.gates[1].cubes, IsEmpty());
  EXPECT_THAT(netlist.gates[2].cubes, ElementsAre(""));
  EXPECT_TRUE(netlist.gates[1].value_on_match && netlist.gates[2].value_on_match);
}

TEST(Blif, ReadsEveryFormOfLatch) {
  const Netlist netlist = read_harness(
      ".inputs d k\n.latch d a\n.latch d b 1\n.latch d c fe k 0\n.latch d e re NIL 2\n"
      ".latch d f re k\n.end");
  EXPECT_EQ(write_blif(netlist),
            ".model top\n.inputs d k clock\n.latch d a re clock 3\n.latch d b re clock 1\n"
            ".latch d c fe k 0\n.latch d e re clock 3\n.latch d f re k 3\n.end\n");
}

TEST(Blif, NamesTheLineAndCauseOfAnError) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {".subckt x a=a", "in:2: '.subckt' is not supported"},
      {".latch a q ah b 0", "in:2: a latch of type 'ah' is not supported"},
      {".latch a q 4", "in:2: a latch starts at 0, 1, 2 or 3, not '4'"},
      {".names clock\n.latch a q", "in:3: this latch names no clock, and 'clock' is not an input"},
      {"\n.names c y\n1 1", "in:3: nothing drives net 'c'"},
      {".names a b", "in:2: net 'b' is already driven by line 1"},
      {".names a b y\n11 1\n00 0", "in:4: the cover of 'y' mixes rows"},
      {".names a b y\n1 1", "in:3: a row of this cover needs 2 of 0, 1 or -"},
      {".names a a a a a a a a a a a a a a a a a y", "in:2: the cover of 'y' has 17 inputs"},
      {"11 1", "in:2: '11' is not a BLIF statement"},
      {".end\n.model second", "in:3: text follows .end"},
  };
  for (const auto& item : cases) {
    EXPECT_THAT(input_error([&] { read_harness(".inputs a b\n" + item.first + "\n.end"); }),
                StartsWith(item.second));
  }
  EXPECT_THAT(input_error([] { read_harness(".names y\n1"); }),
              StartsWith("in:2: the model has no .end"));
  EXPECT_EQ(input_error([] { read_harness("# nothing"); }), "in: holds no BLIF model");
}

TEST(Blif, ReadsBackLongLinesAndAnEmptyOffSet) {
  Netlist netlist{"wide"};
  for (int i = 0; i < 100; ++i) netlist.add_input("input" + std::to_string(i));
  netlist.gates.push_back({{NetId(0)}, netlist.add_net("one"), {}, false});
  const Netlist back = read_harness(write_blif(netlist));
  netlist.gates[0].cubes = {"-"};
  netlist.gates[0].value_on_match = true;
  EXPECT_EQ(back, netlist);
}

}  // namespace
}  // namespace fabfault
