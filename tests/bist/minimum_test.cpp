// Xu's search for carry modes, and Ruan's for configurations.
#include <gmock/gmock.h>

#include <bit>
#include <fstream>
#include <map>

#include "bist/families/xc4000e/carry/carry_modes.h"
#include "bist/minimum/site_graph.h"
#include "fabric/families/xc4000e/carry_logic.h"
#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/sites.h"
#include "support/text/text.h"
#include "tests/shared_data.h"

namespace fabfault::minimum {
namespace {

namespace clm = xc4000e::clm;

std::vector<std::vector<std::string>> rows_of(const std::filesystem::path& path) {
  std::ifstream file(path);
  std::vector<std::vector<std::string>> rows;
  std::string line;
  for (std::getline(file, line); std::getline(file, line);) {
    const std::vector<std::string_view> cells = split(line, ',');
    rows.emplace_back(cells.begin(), cells.end());
  }
  return rows;
}

// The sums of products of Appendix 1, for all 64 values of the operands at once.
class PrintedExpression {
 public:
  using Values = std::map<std::string, std::uint64_t, std::less<>>;
  PrintedExpression(std::string_view text, const Values& values) : rest_(text), values_(values) {}

  std::uint64_t sum() {
    std::uint64_t value = 0;
    do {
      std::uint64_t product = factor();
      while (take('*')) product &= factor();
      value |= product;
    } while (take('+'));
    return value;
  }

 private:
  bool take(char symbol) {
    const bool found = rest_.starts_with(symbol);
    if (found) rest_.remove_prefix(1);
    return found;
  }
  std::uint64_t factor() {
    if (take('!')) return ~factor();
    if (take('(')) {
      const std::uint64_t value = sum();
      take(')');
      return value;
    }
    const std::string name(rest_.substr(0, rest_.find_first_of("*+)")));
    rest_.remove_prefix(name.size());
    return values_.at(name);
  }

  std::string_view rest_;
  const Values& values_;
};

TEST(CarryMethod, DerivesTheEquationsOfAppendix1) {
  const auto path = shared_data("published/xu-appendix-1.csv");
  SKIP_WITHOUT(path);
  const auto rows = rows_of(path);
  std::vector<ModeSet> satisfying(rows.size());
  const std::vector<std::uint32_t>& codes = clm::kind().settings[clm::Mode].codes;
  for (std::size_t mode = 0; mode < codes.size(); ++mode) {
    PrintedExpression::Values values = {{"F1", 0xAAAAAAAAAAAAAAAA}, {"F2", 0xCCCCCCCCCCCCCCCC},
                                        {"F3", 0xF0F0F0F0F0F0F0F0}, {"G1", 0xFF00FF00FF00FF00},
                                        {"G4", 0xFFFF0000FFFF0000}, {"Cin", 0xFFFFFFFF00000000}};
    for (unsigned n = 0; n < 8; ++n)
      values["C" + std::to_string(n)] = (codes[mode] >> n & 1) != 0 ? UINT64_MAX : 0;
    for (std::size_t n = 0; n < rows.size(); ++n) {
      const std::uint64_t value = PrintedExpression(rows[n][2], values).sum();
      if (rows[n][0] == "substitution") values[rows[n][1]] = value;
      if (value != 0) satisfying[n] |= ModeSet{1} << mode;
    }
  }
  for (std::size_t model = 0; model < kFaultModelNames.size(); ++model) {
    std::multiset<ModeSet> printed;
    for (std::size_t n = 0; n < rows.size(); ++n) {
      if (rows[n][0] == kFaultModelNames[model]) printed.insert(satisfying[n]);
    }
    std::multiset<ModeSet> derived;
    for (const Equation& equation : testability_equations(static_cast<FaultModel>(model)))
      derived.insert(equation.modes);
    EXPECT_EQ(derived, printed) << kFaultModelNames[model];
  }
}

TEST(CarryMethod, TheModesHaveTheVendorsBits) {
  const auto path = shared_data("xc4000e/carry-modes.csv");
  SKIP_WITHOUT(path);
  for (const std::vector<std::string>& row : rows_of(path)) {
    const std::uint32_t code = clm::kind().settings[clm::Mode].code(clm::mode_named(row[0]));
    for (unsigned n = 0; n < 8; ++n) EXPECT_EQ(std::to_string(code >> n & 1), row[n + 1]) << row[0];
  }
}

TEST(CarryMethod, FindsEverySmallestCoverOnce) {
  // Modes 0 to 3 on a ring, of which each equation takes two neighbours.
  const std::vector<Equation> ring = {
      {.modes = 0b0011}, {.modes = 0b0110}, {.modes = 0b1100}, {.modes = 0b1001}};
  EXPECT_THAT(minimum_sets(ring), testing::ElementsAre(0b0101, 0b1010));
  EXPECT_THAT(minimum_sets(std::span(ring).first(1)), testing::ElementsAre(0b01, 0b10));
}

TEST(CarryMethod, GivesTheMinimaAndWeightsOfTheThesis) {
  const CarryStudy study = study_carry_modes();
  const std::array<std::size_t, 3> equations = {62, 40, 80};
  for (std::size_t model = 0; model < equations.size(); ++model) {
    EXPECT_EQ(study.equations[model].size(), equations[model]);
    EXPECT_EQ(std::popcount(study.minimum[model].front()), 6 + model);
  }
  EXPECT_EQ(study.minimum[0].size(), 6384U);
  EXPECT_EQ(study.minimum[1].size(), 4756U);
  ModeSet table_3_2 = 0;
  for (const char* name : {"ADD-G-F3", "ADDSUB-FG-CI", "INC-G-1", "DEC-F-CI", "FORCE-1", "FORCE-CI",
                           "FORCE-F3", "FORCE-F1"})
    table_3_2 |= ModeSet{1} << clm::mode_named(name);
  EXPECT_THAT(study.minimum[2], testing::Contains(table_3_2));
  EXPECT_EQ(set_weight(table_3_2), 13);
  EXPECT_EQ(mode_weight(clm::mode_named("ADD-FG-CI")), 0);
  EXPECT_EQ(mode_weight(clm::mode_named("ADDSUB-G-CI")), 1);
  // FORCE-G4 has the bits of INC-G-1, and leaves both tables free.
  const ModeSet swapped =
      ModeSet{1} << clm::mode_named("INC-G-1") | ModeSet{1} << clm::mode_named("FORCE-G4");
  EXPECT_THAT(study.best, testing::Contains(table_3_2 ^ swapped));
}

// A flip-flop needs four configurations for its data mux, and one more is needed to bypass it.
TEST(RuanMethod, TheClbNeedsFiveThoughItsWidestMuxHasFourInputs) {
  namespace clb = xc4000e::clb;
  const Configurations found = fewest_configurations(clb::kind(), ban_memory_modes(clb::kind()));
  EXPECT_EQ(found.lower_bound, 4U);
  ASSERT_EQ(found.fewest.size(), 5U);
  EXPECT_TRUE(found.is_proved);
  std::set<std::uint32_t> shown;
  for (const Settings& settings : found.fewest) {
    EXPECT_EQ(settings[clb::RamF], 0U);
    shown.insert(settings[clb::SelectXq] == 0 ? settings[std::uint32_t{clb::Ffx} + clb::Data] : 4);
  }
  EXPECT_EQ(shown.size(), 5U);
}

// Four direct sources, two ways into the output flip-flop, and the buffer off.
TEST(RuanMethod, TheIobNeedsSeven) {
  const Configurations found = fewest_configurations(xc4000e::iob::kind());
  EXPECT_EQ(found.lower_bound, 5U);
  EXPECT_EQ(found.fewest.size(), 7U);
}

}  // namespace
}  // namespace fabfault::minimum
