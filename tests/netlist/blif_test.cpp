#include "netlist/formats/blif.h"

#include <algorithm>
#include <array>

#include "tests/files.h"

namespace fabfault {
namespace {

using ::testing::ElementsAre;
using ::testing::StartsWith;

Design read_harness(std::string_view text) {
  return read_blif_harness(text_file(text), "clock");
}

TEST(Blif, ReadsCoversAndConstants) {
  const Design netlist = read_harness(
      ".MODEL m # name\n.inputs a \\ \n\tb\n.outputs or\n"
      ".names a b or\n00 0\n.names zero\n.names one\n1\n.end");
  EXPECT_EQ(netlist.name, "m");
  EXPECT_THAT(netlist.covers,
              ElementsAre(Cover{{"00"}, false}, Cover{{}, true}, Cover{{""}, true}));
  const NetId output = netlist.output_nets().at(0);
  EXPECT_EQ(netlist.cover_of(output), netlist.covers[0]);
  EXPECT_TRUE(std::ranges::equal(netlist.pins_of(output), netlist.inputs));
}

TEST(Blif, ReadsEveryFormOfLatch) {
  const Design netlist = read_harness(
      ".inputs d k\n.latch d a\n.latch d b 1\n.latch d c fe k 0\n.latch d e re NIL 2\n"
      ".latch d f re k\n.end");
  EXPECT_EQ(write_blif(netlist),
            ".model top\n.inputs d k clock\n.latch d a re clock 3\n.latch d b re clock 1\n"
            ".latch d c fe k 0\n.latch d e re clock 3\n.latch d f re k 3\n.end\n");
}

// In a user's design, the unread buffers would go, $undef would be X, the output would be there
// once, and the gated clock would be refused. A TC's hash depends on this text.
TEST(Blif, KeepsAHarnessAsItIsWritten) {
  const std::string text =
      ".model m\n.inputs clock a\n.outputs q q\n.latch a q re gated 0\n.latch a r fe q 1\n"
      ".names clock a gated\n11 1\n.names a copy\n0 0\n.names copy again\n1 1\n"
      ".names a inverse\n1 0\n.names $undef\n.names $true\n1\n.end\n";
  EXPECT_EQ(write_blif(read_harness(text)), text);
}

TEST(Blif, NamesTheLineAndCauseOfAnError) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {".subckt x a=a", "in:2: '.subckt' is not supported"},
      {".latch a q ah b 0", "in:2: a latch of type 'ah' is not supported"},
      {".latch a q 4", "in:2: a latch starts at 0, 1, 2 or 3, not '4'"},
      {".names clock\n.latch a q", "in:3: this latch names no clock, and 'clock' is not an input"},
      {"\n.names c y\n1 1", "in:3: nothing drives net 'c'"},
      {".names a b", "in:2: net 'b' is already an input, declared in line 1"},
      {".names a b y\n11 1\n00 0", "in:4: the cover of 'y' mixes rows"},
      {".names a b y\n1 1", "in:3: a row of this cover needs 2 of 0, 1 or -"},
      {".names a a a a a a a a a a a a a a a a a y", "in:2: the cover of 'y' has 17 inputs"},
      {"11 1", "in:2: '11' is not a BLIF statement"},
      {".model late", "in:2: .model must come first"},
      {".names $true y\n1 1", "in:2: nothing drives net '$true'"},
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
  Design netlist{"wide"};
  for (int i = 0; i < 100; ++i) netlist.add_input("input" + std::to_string(i));
  const NetId one = netlist.add_cover("one", {{}, false}, std::array{NetId(0)});
  const Design back = read_harness(write_blif(netlist));
  EXPECT_EQ(back.net_names, netlist.net_names);
  EXPECT_EQ(back.inputs, netlist.inputs);
  EXPECT_EQ(back.cover_of(one), (Cover{{"-"}, true}));
}

}  // namespace
}  // namespace fabfault
