// The circuits and tests behind the claims, and that a weakened scheme is refuted.
#include "claims/families/xc4000e/theorems.h"

#include <gmock/gmock.h>

#include "claims/families/xc4000e/carry_circuit.h"
#include "claims/flip_flop_tables.h"
#include "claims/published.h"
#include "fabric/families/xc4000e/carry_logic.h"
#include "tests/cli/program.h"
#include "tests/files.h"
#include "tests/shared_data.h"

namespace fabfault::xu {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// Returns the counterexample, once the program has run it on SystemC as a user would.
std::string refute(int number, const std::function<void(Rows&)>& weaken, std::size_t k = 3) {
  Theorem weaker = theorem(number);
  weaker.test = [&, whole = weaker.test](std::size_t width) {
    Rows rows = whole(width);
    weaken(rows);
    return rows;
  };
  const Reading reading = check_widths("", weaker, k, k);
  EXPECT_FALSE(reading.holds);
  const Exhibit exhibit = reading.exhibit.value_or(Exhibit());
  const ScratchFolder folder;
  folder.write("claim.blif", exhibit.design);
  folder.write("claim.txt", exhibit.vectors);
  EXPECT_THAT(succeed({"explain", folder / "claim.blif", "--vectors", folder / "claim.txt",
                       "--init", "0", "--engine", "systemc", "--fault", exhibit.fault}),
              HasSubstr("undetected"));
  return exhibit.fault;
}

TEST(Theorems, WithoutOneVectorTest2MissesABridge) {
  // With k = 2, wire a1 is 1 only in the first vector, and b1 only in the third.
  EXPECT_TRUE(check_widths("", theorem(2), 2, 2).holds);
  EXPECT_THAT(refute(
                  2,
                  [](Rows& rows) {
                    rows = {rows[1], rows[3]};
                  },
                  2),
              HasSubstr("a1."));
  EXPECT_THAT(refute(
                  1, [](Rows& rows) { rows.erase(rows.begin()); }, 2),
              HasSubstr(":a"));
}

TEST(Theorems, WithoutTest2WiredAndBridgesEscape) {
  // For even k, Test 1 gives both parity wires the same values.
  EXPECT_THAT(refute(
                  2, [](Rows& rows) { rows = two_group_test(1, 4); }, 4),
              testing::MatchesRegex(R"(bridge-and:ap\.[24]~bp\.[24])"));
  // The first half of Test 3 holds every data wire at 1, and the parity too for odd k.
  EXPECT_THAT(refute(7, [](Rows& rows) { rows = combined_test(3, 3), rows.resize(8); }),
              HasSubstr("bridge-and"));
}

// A single one walks across both groups, so one's odd parity is always the other's even parity.
TEST(Theorems, WithOddParityInOneGroupTheirParityWiresCanBridge) {
  const auto invert_last = [](Rows& rows) {
    for (std::string& row : rows) row.back() = row.back() == '0' ? '1' : '0';
  };
  for (const int number : {2, 3}) {
    EXPECT_TRUE(check_widths("", theorem(number), 3, 3).holds);
    EXPECT_THAT(refute(number, invert_last), testing::ContainsRegex(R"(:ap\.[24]~bp\.[24]$)"));
  }
}

TEST(Theorems, OneModeOfTheFlipFlopIsNotEnough) {
  Theorem one_mode = theorem(6);
  one_mode.modes = {FlipFlopMode::Set};
  // In set mode Q is 1 whenever D or S/R is, so their OR changes nothing.
  EXPECT_THAT(set_up(one_mode, 0)->prove("").counterexample.value_or(""),
              testing::MatchesRegex(R"(bridge-or:D\.[24]~SR\.[24])"));
}

TEST(Theorems, TheTestsAreThoseOfTable41) {
  const auto path = shared_data("published/xu-table-4.1.csv");
  SKIP_WITHOUT(path);
  std::string table = "wire,test1,test2,test3\n";
  for (std::size_t wire = 0; wire < 8; ++wire) {
    table += "WG" + std::to_string(1 + wire / 4) + ".e" + std::to_string(1 + wire % 4);
    for (const int number : {1, 2, 3}) {
      table += ',';
      for (const std::string& row : two_group_test(number, 3)) table += row[wire];
    }
    table += '\n';
  }
  EXPECT_EQ(read_text_file(path).text, table);
}

TEST(Theorems, QIsReadAfterTheEdge) {
  Circuit circuit;
  circuit.add_flip_flop(FlipFlopMode::Set, circuit.add_wires(flip_flop_wires()));
  // Hold, load 0, set, load 0, hold.
  EXPECT_THAT(
      read_flip_flop(circuit, {"000", "010", "011", "010", "100"}, 0, {"", "sa1:CE", "sa0:SR"}),
      ElementsAre("10100", "00101", "10000"));
  EXPECT_EQ(fault_of_label("S/R s-a-0, and D bridges with CE (wired-OR)"), "sa0:SR+bridge-or:D~CE");
  EXPECT_EQ(fault_of_label("D bridges with CE and S/R (wired-AND)"),
            "bridge-and:D~CE+bridge-and:D~SR");
}

TEST(Theorems, TheCarryCircuitAddsAndSubtracts) {
  const minimum::ModeSet mode = minimum::ModeSet{1} << xc4000e::clm::mode_named("ADDSUB-FG-CI");
  const LogicTable carries = Experiment(carry_circuit(false), carry_test(mode)).trial().responses();
  for (unsigned row = 0; row < 64; ++row) {
    const auto bit = [&](unsigned n) { return row >> (5 - n) & 1; };  // F1, F2, F3, G1, G4, CIN.
    const unsigned a = bit(0) + 2 * bit(4);
    const unsigned b = bit(1) + 2 * bit(3);
    const unsigned sum = a + (bit(2) != 0 ? b : 3 - b) + bit(5);
    EXPECT_EQ(carries.values[row], sum > 3 ? Logic::One : Logic::Zero) << row;
  }
}

TEST(Readings, OnlyOneCharacterOfATableMayBeAMisprint) {
  const auto verdict = [](const std::vector<Cell>& cells) {
    return judge(compare_allowing_misprint(cells), "", "").verdict;
  };
  EXPECT_EQ(verdict({quotient_cell("", "1.88", 15, 8)}), ClaimVerdict::Holds);
  EXPECT_EQ(verdict({{"", "62.90", "62.30"}}), ClaimVerdict::Conditional);
  EXPECT_EQ(verdict({{"", "1101", "11101"}}), ClaimVerdict::Conditional);
  EXPECT_EQ(verdict({{"", "62.90", "63.00"}}), ClaimVerdict::Refuted);
  EXPECT_EQ(verdict({{"", "1", "2"}, {"", "3", "4"}}), ClaimVerdict::Refuted);
}

}  // namespace
}  // namespace fabfault::xu
