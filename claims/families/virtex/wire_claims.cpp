// G01 to G07: what the three tests of chapter 3 detect, and how long they take.
#include <fmt/format.h>

#include <algorithm>

#include "claims/families/virtex/tests.h"
#include "claims/flip_flop_tables.h"
#include "claims/published.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

using giasson::kDataWires;

constexpr const char* kOnTheEngines = "fault simulation";
constexpr std::size_t kBridgePoints = 1;

Names control_wires() {
  return {"CE", "SR"};
}

// The parity of the data wires is the flip-flop's D.
Circuit slice(std::size_t bridge_points = 0) {
  Circuit circuit(bridge_points);
  circuit.add_xor("D", circuit.add_wires(numbered("c", kDataWires)));
  const Names controls = circuit.add_wires(control_wires());
  circuit.add_flip_flop(FlipFlopMode::Reset, {"D", controls[0], controls[1]});
  return circuit;
}

Finding check_control_sequences() {
  Names labels;
  QColumn column{"Test 1", slice()};
  for (const PrintedRow& row : printed_table("giasson-table-3.3")) {
    labels.push_back(row[0]);
    column.printed.push_back(fmt::to_string(fmt::join(row.begin() + 1, row.end(), "")));
  }
  Reading from_zero = compare_sequences("", labels, {column}, giasson::test(1), {0});
  from_zero.computed += "; on a second pass, " +
                        compare_sequences("", labels, {column}, giasson::test(1), {1}).computed;
  return judge({from_zero}, kOnTheEngines, "every row, with Q read after the clock edge");
}

Finding check_control_faults(std::size_t published) {
  Names faults;
  for (const PrintedRow& row : printed_table("giasson-table-3.3"))
    faults.push_back(fault_of_label(row[0]));
  std::erase(faults, "");
  Experiment experiment(slice(), giasson::test(1));
  return judge({count_detected("", experiment, faults, published)}, kOnTheEngines,
               "the faults of Table 3.3, from a flip-flop at 0");
}

// One row of Table 3.4 or 3.5, for one choice of wires.
struct BridgeCase {
  std::string fault;
  std::vector<std::pair<std::size_t, char>> printed;  // A vector's position, and Q after it.
};

// A label has words such as "WUTs_c_i-CE AND". Its first bridge is on wire i, and its second on j.
BridgeCase bridge_case(const PrintedRow& row, std::size_t i, std::size_t j) {
  const std::vector<std::string_view> words = split_words(row[0]);
  Names bridges;
  for (std::size_t n = 0; n + 1 < words.size(); n += 2) {
    bridges.push_back(fmt::format("bridge-{}:c{}~{}", to_lower(words[n + 1]), n == 0 ? i : j,
                                  split(words[n], '-')[1]));
  }
  const std::vector<std::size_t> vectors =
      j == 0 ? std::vector{2 * i - 2, 2 * i - 1, 2 * i, 2 * i + 1, 2 * i + 2}
             : std::vector{2 * i - 1, 2 * i, 2 * j - 1, 2 * j};
  BridgeCase made{fmt::to_string(fmt::join(bridges, "+"))};
  for (std::size_t n = 0; n < vectors.size(); ++n) {
    if (vectors[n] >= 1 && vectors[n] <= 2 * kDataWires)
      made.printed.emplace_back(vectors[n] - 1, row[n + 1][0]);
  }
  return made;
}

Finding check_bridge_table(std::string_view table, bool is_double, std::string scope) {
  std::vector<BridgeCase> cases;
  for (const PrintedRow& row : printed_table(table)) {
    for (std::size_t i = 1; i <= kDataWires; ++i) {
      for (std::size_t j = is_double ? 1 : 0; j <= (is_double ? kDataWires : 0); ++j) {
        if (i != j) cases.push_back(bridge_case(row, i, j));
      }
    }
  }
  Names faults;
  for (const BridgeCase& each : cases) faults.push_back(each.fault);
  const Rows sequences = read_flip_flop(slice(), giasson::test(3), 0, faults);
  std::vector<Cell> cells;
  std::optional<Exhibit> exhibit;
  std::size_t escapes = 0;
  for (std::size_t n = 0; n < cases.size(); ++n) {
    Cell& cell = cells.emplace_back(Cell{"Q for " + (faults[n].empty() ? "no fault" : faults[n])});
    for (const auto& [vector, value] : cases[n].printed) {
      cell.printed += value;
      cell.computed += sequences[n][vector];
    }
    if (!faults[n].empty() && sequences[n] == sequences[0]) ++escapes;
    if (exhibit || cell.printed == cell.computed) continue;
    exhibit = slice().files(giasson::test(3));
    exhibit->fault = faults[n];
  }
  Reading reading = compare_cells("", cells);
  reading.holds = reading.holds && escapes == 0;
  reading.computed += fmt::format("; {} faults escape", escapes);
  reading.exhibit = exhibit;
  return judge({reading}, kOnTheEngines, std::move(scope));
}

Finding check_data_wires() {
  Experiment experiment(slice(kBridgePoints), giasson::test(2));
  const Names data = numbered("c", kDataWires);
  experiment.add_stuck(data);
  experiment.add_bridges(data, data, kBridges);
  experiment.offer_symmetry({data});
  return judge({experiment.prove("")}, "enumeration and SAT",
               "every mix of stuck segments, opens and bridges, on 7 wires of 3 segments");
}

Finding check_bridges_to_controls() {
  Experiment experiment(slice(kBridgePoints), giasson::test(3));
  experiment.add_bridges(numbered("c", kDataWires), control_wires(), kBridges);
  const Reading any = experiment.prove("for any number of bridges");
  experiment.problem().multiplicity = 2;
  return judge({experiment.prove("for one or two bridges, as in the proof"), any},
               "enumeration and SAT", "every mix of such bridges, on wires of 3 segments");
}

Finding check_times() {
  constexpr std::uint64_t kCyclesPerMicrosecond = 100;
  const std::vector<PrintedRow> parts = printed_table("giasson-table-5.2");
  const std::vector<PrintedRow> rows = printed_table("giasson-table-3.6");
  std::vector<Cell> cells;
  for (std::size_t n = 0; n < rows.size(); ++n) {
    const std::uint64_t selects = (std::stoul(parts[n][2]) + 3) / 4;
    cells.push_back(
        quotient_cell("the vectors of " + rows[n][0], rows[n][1], giasson::vector_count()));
    cells.push_back(quotient_cell("the selects of " + rows[n][0], rows[n][2], selects));
    cells.push_back(quotient_cell("the time of " + rows[n][0], rows[n][3],
                                  giasson::vector_count() * (selects + 2), kCyclesPerMicrosecond));
  }
  return judge(compare_allowing_misprint(cells), "arithmetic", "every cell of the table");
}

}  // namespace

std::vector<Claim> giasson_wire_claims() {
  return {
      {"G01", "Giasson, Table 3.3", "11 sequences of Q, from a flip-flop at 0", false,
       check_control_sequences},
      {"G02", "Giasson, 3.4", "Test 1 detects all 10 faults of CE and SR", false,
       [] { return check_control_faults(10); }},
      {"G03", "Giasson, Table 3.4", "the responses to 4 single bridges, which all show them", false,
       [] {
         return check_bridge_table("giasson-table-3.4", false, "every row, for every wire i");
       }},
      {"G04", "Giasson, Table 3.5", "the responses to 4 double bridges, which all show them", false,
       [] {
         return check_bridge_table("giasson-table-3.5", true,
                                   "every row, for all wires i and j; the second i of the third "
                                   "fault is read as j, as equation 3.2 requires");
       }},
      {"G05", "Giasson, 3.3 and 3.4", "Test 2 detects all stuck and bridged data wires", false,
       check_data_wires},
      {"G06", "Giasson, 3.3 and 3.4", "Test 3 detects all bridges between data and control wires",
       false, check_bridges_to_controls},
      {"G07", "Giasson, Table 3.6", "150 x (column selects + 2) cycles take 12.0 to 39.0 us", false,
       check_times},
  };
}

}  // namespace fabfault
