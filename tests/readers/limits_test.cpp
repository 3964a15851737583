// The limits of docs/limits.md that a small input can reach.
#include <fmt/format.h>

#include <numeric>

#include "fabric/ice40/asc.h"
#include "faults/bitstream_faults.h"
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
  const ice40::PlacedDesign design(device, ice40::parse_asc(device, file));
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
