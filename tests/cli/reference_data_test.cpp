// Against HOPE's results for the ISCAS and ITC'99 circuits.
#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "faults/collapse.h"
#include "faults/design_faults.h"
#include "netlist/formats/bench.h"
#include "support/text/text.h"
#include "tests/cli/program.h"
#include "tests/files.h"
#include "tests/shared_data.h"

namespace fabfault {
namespace {

std::multiset<std::string> lines_of(const std::string& text) {
  std::multiset<std::string> lines;
  for (const std::string_view line : split(text, '\n')) {
    if (!line.empty()) lines.emplace(line);
  }
  return lines;
}

std::size_t count_classes(const std::filesystem::path& netlist) {
  const Design design = read_bench(read_text_file(netlist), {});
  const DesignFaults space(design, 1);
  const std::vector<std::uint32_t> firsts =
      first_equivalents(design, space.fanout(), space.universe(space.default_kinds()));
  return std::set(firsts.begin(), firsts.end()).size();
}

TEST(ReferenceData, FirstDetectionsResponsesAndCollapsedTotalsAreHopes) {
  const std::filesystem::path folder = shared_data("reference");
  SKIP_WITHOUT(folder);
  std::size_t files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() != ".firstdetect") continue;
    SCOPED_TRACE(entry.path());
    ++files;
    const std::string stem = entry.path().stem();
    const std::string circuit = stem.substr(0, stem.find('.'));
    const std::filesystem::path netlist = shared_data("netlists") / (circuit + ".bench");
    const std::filesystem::path list = folder / (circuit + ".faults");
    const ScratchFolder out;
    // Some circuits have no reset, and are warned of for their unknown outputs.
    EXPECT_EQ(program({"grade", netlist, "--vectors", folder / (circuit + ".256.pat"), "--faults",
                       list, "--init", stem.ends_with(".0") ? "0" : "x", "--out", out.path()})
                  .status,
              0);

    std::multiset<std::string> detections;
    for (const std::string& row : lines_of(out.read("faults.csv"))) {
      const std::vector<std::string_view> cells = split(row, ',');
      if (cells[4] == "detected")
        detections.insert(std::string(cells[0]) + ' ' + std::string(cells[7]));
    }
    EXPECT_TRUE(detections == lines_of(read_text_file(entry.path()).text));
    EXPECT_TRUE(out.read("responses.txt") ==
                to_lower(read_text_file(folder / (stem + ".good")).text));
    EXPECT_EQ(count_classes(netlist), lines_of(read_text_file(list).text).size());
  }
  EXPECT_EQ(files, 24);
}

TEST(ReferenceData, EveryCircuitLoadsButTheOneWithAnUndrivenNet) {
  const std::filesystem::path folder = shared_data("netlists");
  SKIP_WITHOUT(folder);
  std::size_t files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() != ".bench") continue;
    ++files;
    EXPECT_THAT(input_error([&] { read_bench(read_text_file(entry.path()), {}); }),
                testing::HasSubstr(entry.path().stem() == "s400" ? "nothing drives net 'Phi1H'"
                                                                 : "no error"));
  }
  EXPECT_EQ(files, 66);
}

}  // namespace
}  // namespace fabfault
