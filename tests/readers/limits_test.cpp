// The limits of docs/limits.md that a small input can reach.
#include <fmt/format.h>

#include <numeric>

#include "fabric/families/ice40/asc.h"
#include "fabric/families/ice40/placed_design.h"
#include "faults/bitstream_faults.h"
#include "netlist/design/cover.h"
#include "tests/design_files.h"
#include "tests/errors.h"
#include "tests/readers/readers.h"

namespace fabfault {
namespace {

using ::testing::HasSubstr;

// In `pattern`, {0} counts from 0 and {1} from 1.
std::string repeated(std::size_t count, std::string_view pattern) {
  std::string text;
  for (std::size_t n = 0; n < count; ++n) text += fmt::format(fmt::runtime(pattern), n, n + 1);
  return text;
}

std::string refusal_by(std::string_view reader, const std::string& text) {
  return refusal_of([&] { readers::find_reader(reader)->read(text); });
}

TEST(Limits, AFileIsRefusedByItsSizeBeforeItIsRead) {
  const ScratchFolder folder;
  folder.write("huge", std::string(1 << 17, '#'));
  std::filesystem::resize_file(folder / "huge", kLargestTextFile + 1);
  EXPECT_THAT(refusal_of([&] { read_text_file(folder / "huge"); }), HasSubstr("limit of 1024 MiB"));
}

TEST(Limits, ADesignWithManyPortsTakesFewerVectors) {
  DesignFiles files("wide.bench", "INPUT(a)\n" + repeated(49'999, "OUTPUT(y{0})\ny{0} = NOT(a)\n"));
  EXPECT_EQ(files.read(repeated(80'000, "1\n")).test.vectors.cycles, 80'000U);
  EXPECT_EQ(files.refusal(repeated(80'001, "1\n")),
            "vectors:80001: the limit for this design is 80000 vectors");
}

TEST(Limits, ModelsNestAThousandDeep) {
  const auto nested = [](std::size_t depth) {
    return repeated(depth, ".model m{0}\n.inputs a\n.outputs y\n.subckt m{1} a=a y=y\n.end\n") +
           fmt::format(".model m{}\n.inputs a\n.outputs y\n.names a y\n0 1\n.end\n", depth);
  };
  EXPECT_EQ(refusal_by("blif", nested(1000)), "accepted");
  EXPECT_THAT(refusal_by("blif", nested(1001)), HasSubstr("models nest more than 1000 deep"));
}

// Each model has two of the next, so `levels` of them stand for 2^levels of the last.
std::string doubling_models(std::size_t levels, std::size_t gates_in_last) {
  return repeated(levels,
                  ".model m{0}\n.inputs a\n.outputs y\n.subckt m{1} a=a y=t\n.subckt m{1} a=t "
                  "y=y\n.end\n") +
         fmt::format(".model m{}\n.inputs a\n.outputs y\n.names a y\n0 1\n.names a y\n0 1\n",
                     levels) +
         repeated(gates_in_last, ".names a n{}\n0 1\n") + ".end\n";
}

// The last model drives y twice, which flattening would find first.
TEST(Limits, InstancesAndNetsAreCountedBeforeAnyIsMade) {
  EXPECT_THAT(refusal_by("blif", doubling_models(3, 0)), HasSubstr("is already driven"));
  // 22 levels make 2^23 - 2 instances, and 21 make fewer than 5 million.
  EXPECT_EQ(refusal_by("blif", doubling_models(22, 0)),
            "in:5: the design has more than 5000000 instances");
  EXPECT_THAT(refusal_by("blif", doubling_models(900, 0)), HasSubstr("5000000 instances"));
  // 2^16 times 802 gates are 52.6 million.
  EXPECT_EQ(refusal_by("blif", doubling_models(16, 800)),
            "in:5: the design has more than the limit of 50000000 nets");
}

TEST(Limits, AModelThatWasMetHigherUpStillCountsTowardsTheDepth) {
  const std::string chain =
      repeated(1000, ".model m{0}\n.subckt m{1}\n.end\n") + ".model m1000\n.end\n";
  EXPECT_THAT(refusal_by("blif", ".model top\n.subckt m500\n.subckt m0\n.end\n" + chain),
              HasSubstr("models nest more than 1000 deep"));
}

// With time that grows as scopes times scopes, or as scopes times cycles, this would take many
// minutes.
TEST(Limits, ADumpMayHaveManyScopesThatFitTheDesign) {
  constexpr std::size_t kScopes = 100'000;
  constexpr std::size_t kCycles = 200'000;
  const std::string start = repeated(kScopes,
                                     "$scope module u{0} $end $var wire 1 ! clk $end $var wire 1 "
                                     "a{0} a $end $upscope $end\n") +
                            "$enddefinitions $end #0 0!\n" + repeated(kScopes, "1a{0}\n") +
                            repeated(kCycles, "#{1}0 1!\n#{1}5 0!\n");
  DesignFiles files("one.blif", ".model m\n.inputs clk a\n.outputs y\n.latch a y re clk 0\n.end\n");
  EXPECT_EQ(files.read(start).test.vectors.cycles, kCycles);
  EXPECT_THAT(files.refusal(start + "0a77\n#99999999 1!\n"), HasSubstr("both 'u0' and 'u77' have"));
}

// In time that grew with the square of the size, each of the next four would take many minutes.
constexpr std::size_t kMany = 200'000;

TEST(Limits, AClockMayPassThroughALongChain) {
  DesignFiles files("chain.blif",
                    ".model m\n.inputs c0 q0\n.outputs q1\n" +
                        repeated(kMany, ".names c{0} c{1}\n0 1\n.latch q{0} q{1} re c{1} 0\n") +
                        ".end\n");
  const Design design = files.read("1").test.design;
  ASSERT_EQ(design.registers.size(), kMany);
  EXPECT_TRUE(design.registers.front().falling_edge);
  EXPECT_FALSE(design.registers.back().falling_edge);
}

TEST(Limits, ACoverMayHaveManyInputs) {
  const ForcedOutputs forced =
      forced_outputs({{std::string(10 * kMany, '-') + '1'}}, 10 * kMany + 1);
  EXPECT_THAT(forced.front(), testing::ElementsAre(Logic::X, Logic::X));
  EXPECT_THAT(forced.back(), testing::ElementsAre(Logic::Zero, Logic::One));
}

TEST(Limits, VectorsMayHaveACommentOnEachOfManyInputs) {
  DesignFiles files("wide.bench", repeated(kMany, "INPUT(a{0})\n") + "OUTPUT(a0)\n");
  EXPECT_EQ(
      files.read(repeated(kMany, "# drives a{0}\n") + std::string(kMany, '0')).test.vectors.cycles,
      1U);
}

TEST(Limits, ADumpMayHaveManyBitsThatTheDesignLacks) {
  DesignFiles files("wide.bench",
                    "INPUT(a)\n" + repeated(kMany, "OUTPUT(y[{0}0])\ny[{0}0] = NOT(a)\n"));
  files.options.clock = "clk";
  EXPECT_EQ(files
                .read("$scope module m $end $var wire 1 ! clk $end $var wire 1 a a $end\n" +
                      repeated(kMany, "$var wire 1 y{0} y [{0}5] $end\n") +
                      "$enddefinitions $end #0 0! #1 1!\n")
                .test.vectors.cycles,
            1U);
}

TEST(Limits, ScopesNestAThousandDeep) {
  EXPECT_EQ(refusal_by("dump", repeated(1001, "$scope module m $end\n")),
            "in:1001: scopes nest more than 1000 deep");
}

TEST(Limits, AMultipleFaultHasAThousandParts) {
  const DesignInput input = DesignFiles("chain.bench", "INPUT(n0)\nOUTPUT(n1001)\n" +
                                                           repeated(1001, "n{1} = NOT(n{0})\n"))
                                .read("0");
  const DesignFaults faults(input.test.design, 1);
  EXPECT_EQ(faults.parse("sa0:n0" + repeated(999, "+sa0:n{1}")).size(), 1000U);
  EXPECT_EQ(refusal_of([&] { return faults.parse("sa0:n0" + repeated(1000, "+sa0:n{1}")); }),
            "a multiple fault has at most 1000 parts");
}

TEST(Limits, ABitstreamHasAHundredMillionFlips) {
  const Device device = make_device("lp384");
  const TextFile file = read_text_file(readers::find_reader("bitstream")->sample_path());
  const ice40::Ice40Design design(device, ice40::parse_asc(device, file));
  UpsetPlan plan{.cycles = 3000, .flip_at = std::vector<std::uint32_t>(3000)};
  std::iota(plan.flip_at.begin(), plan.flip_at.end(), 1U);
  EXPECT_THAT(refusal_of([&] {
                return BitstreamFaults(design, plan).universe(kinds_of({FaultKind::Flip}));
              }),
              HasSubstr("in 3000 cycles make more than 100000000 flips"));
}

TEST(Limits, AFolderHasAHundredThousandTests) {
  EXPECT_THAT(refusal_by("tests", R"({"format": 1, "device": "xc4003e", "tests": [)" +
                                      repeated(100'000, "0,") + "0]}"),
              HasSubstr("the limit is 100000 TCs"));
}

}  // namespace
}  // namespace fabfault
