// X12 to X23: what the tests of chapter 4 detect.
#include <fmt/format.h>
#include <tbb/parallel_invoke.h>

#include <algorithm>

#include "claims/families/xc4000e/theorems.h"
#include "claims/flip_flop_tables.h"
#include "claims/prover/enumeration.h"
#include "claims/published.h"

namespace fabfault {
namespace {

using xu::Theorem;

constexpr std::size_t kClbWidth = 8;
constexpr const char* kProved = "enumeration and SAT";
constexpr const char* kSimulated = "fault simulation";
constexpr std::array kModes = {FlipFlopMode::Reset, FlipFlopMode::Set};

std::string mode_name(FlipFlopMode mode) {
  return mode == FlipFlopMode::Set ? "set mode" : "reset mode";
}

std::string scope_of(const Theorem& theorem, std::size_t least, std::size_t most) {
  const std::string faults =
      theorem.has_faults_inside ? "stuck segments, opens and bridges" : "such bridges";
  const std::string widths =
      least == most ? fmt::format("k = {}", most) : fmt::format("k = {} to {}", least, most);
  return fmt::format(
      "every mix of {}, on wires of {} segments{}", faults, 2 * theorem.bridge_points + 1,
      theorem.groups == 0 ? "" : ", that leaves one wire of each parity group sound; " + widths);
}

Finding check_theorem(int number, std::size_t least, std::size_t most) {
  const Theorem theorem = xu::theorem(number);
  std::vector<Reading> readings = {xu::check_widths("if both modes run", theorem, least, most)};
  for (const FlipFlopMode mode : theorem.modes) {
    Theorem alone = theorem;
    alone.modes = {mode};
    readings.push_back(xu::check_widths("in " + mode_name(mode) + " alone", alone, least, most));
  }
  return judge(readings, kProved, scope_of(theorem, least, most));
}

// Narrow groups allow longer wires, with a stuck segment between two bridges.
Finding check_one_group(std::size_t widest, std::size_t widest_with_two_points) {
  const Theorem shorter = xu::theorem(1);
  Theorem longer = shorter;
  longer.bridge_points = 2;
  return judge({xu::check_widths("on wires of 3 segments", shorter, 2, widest),
                xu::check_widths("on wires of 5 segments", longer, 2, widest_with_two_points)},
               kProved,
               fmt::format("{}, and up to {} with 5 segments", scope_of(shorter, 2, widest),
                           widest_with_two_points));
}

// With two groups and stuck segments, each step in k makes the proof several times as long.
Finding check_two_groups(std::size_t widest_of_whole_wires) {
  constexpr std::size_t kWidestEven = 4;
  const Theorem theorem = xu::theorem(4);
  Theorem whole_wires = theorem;
  whole_wires.bridge_points = 0;
  std::vector<Reading> readings(3);
  readings[0] = xu::check_widths("for odd k", theorem, 3, kClbWidth, 2);
  tbb::parallel_invoke(
      [&] {
        readings[1] = xu::check_widths(fmt::format("for even k, as far as {}", kWidestEven),
                                       theorem, 2, kWidestEven, 2);
      },
      [&] {
        readings[2] = xu::check_widths(
            fmt::format("if a wire is stuck or bridged as a whole, as far as k = {}",
                        widest_of_whole_wires),
            whole_wires, 2, widest_of_whole_wires);
      });
  return judge(readings, kProved,
               scope_of(theorem, 2, kClbWidth) + ", as far as the first escape or the stated k");
}

Circuit flip_flop_circuit(const std::vector<FlipFlopMode>& modes) {
  Circuit circuit;
  const Names pins = circuit.add_wires(xu::flip_flop_wires());
  for (const FlipFlopMode mode : modes) circuit.add_flip_flop(mode, pins);
  return circuit;
}

Names listed_faults() {
  Names faults;
  for (const PrintedRow& row : printed_table("xu-table-4.4"))
    faults.push_back(fault_of_label(row[0]));
  std::erase(faults, "");
  return faults;
}

Finding check_sequences() {
  Names labels;
  std::vector<QColumn> columns;
  columns.reserve(kModes.size());
  for (const FlipFlopMode mode : kModes)
    columns.push_back({mode_name(mode), flip_flop_circuit({mode})});
  for (const PrintedRow& row : printed_table("xu-table-4.4")) {
    labels.push_back(row[0]);
    for (std::size_t n = 0; n < columns.size(); ++n) columns[n].printed.push_back(row[n + 1]);
  }
  const Rows test = xu::flip_flop_test(1);
  return judge(
      {compare_sequences("if each row may start either way", labels, columns, test, {0, 1}),
       compare_sequences("once the count has repeated", labels, columns, test, {1}),
       compare_sequences("from the configured value", labels, columns, test, {0})},
      kSimulated, "every row, in both modes, with Q read after the clock edge");
}

Finding check_single_modes(std::size_t expected) {
  std::vector<Reading> readings;
  for (const FlipFlopMode mode : kModes) {
    Experiment experiment(flip_flop_circuit({mode}), xu::flip_flop_test(2));
    readings.push_back(
        count_detected("in " + mode_name(mode), experiment, listed_faults(), expected));
  }
  return judge(readings, kSimulated,
               "the faults of Table 4.4, with the count repeated as in Test 1");
}

Finding check_both_modes() {
  Experiment listed(flip_flop_circuit({kModes.begin(), kModes.end()}), xu::flip_flop_test(2));
  const Names faults = listed_faults();
  const Theorem theorem = xu::theorem(6);
  return judge({count_detected("for the faults of Table 4.4", listed, faults, faults.size()),
                xu::set_up(theorem, 0)->prove("for every mix of faults")},
               kProved, scope_of(theorem, 0, 0));
}

Finding check_parity_escapes(std::size_t published) {
  const Theorem scheme{1, {kModes.begin(), kModes.end()}, xu::whole_combined_test};
  const auto unrestricted = [](Theorem theorem) {
    theorem.leaves_one_sound = false;
    theorem.bridge_points = 0;
    return xu::set_up(theorem, kClbWidth);
  };
  const std::unique_ptr<Experiment> whole = unrestricted(scheme);
  for (const Names& group : xu::wires_of(scheme, kClbWidth)) whole->add_stuck(group);
  const prover::Census census = prover::take_census(whole->problem());
  const std::string count =
      fmt::format("{} of the {} sets of stuck wires escape", census.escaping.size(), census.sets);
  if (census.escaping.size() <= published) return {count, "enumeration", "no bridges"};
  // Tests 2 and 3 give WG_c no vector that Test 1 lacks.
  const Reading alone = unrestricted(xu::theorem(5))->prove("");
  Reading reading{"", false, count + "; with bridges on WG_c, " + alone.computed};
  whole->show_escape(alone.exhibit ? whole->parse({alone.exhibit->fault})[0] : census.escaping[0],
                     reading);
  return judge({reading}, kProved, "9 + 3 wires of one segment, under Tests 1 to 3 in both modes");
}

Finding check_comparison_escapes(std::size_t published) {
  constexpr std::size_t kPairs = 6;
  Circuit circuit;
  const Names first = circuit.add_wires(numbered("a", kPairs));
  const Names second = circuit.add_wires(numbered("b", kPairs));
  const Names errors = numbered("error", kPairs);
  for (std::size_t n = 0; n < kPairs; ++n) {
    circuit.add_xor(errors[n], {first[n], second[n]});
    circuit.observe(errors[n]);
  }
  Rows rows;
  for (std::size_t n = 0; n < 1U << kPairs; ++n)
    rows.push_back(binary(n, kPairs) + binary(n, kPairs));
  Experiment experiment(circuit, rows);
  const auto escapes = [&](KindSet stuck, KindSet bridges) {
    experiment.problem().candidates.clear();
    for (std::size_t n = 0; n < kPairs; ++n) {
      experiment.add_stuck({first[n], second[n]}, stuck);
      experiment.add_bridges({first[n]}, {second[n]}, bridges);
    }
    return prover::take_census(experiment.problem()).escaping;
  };
  const std::size_t pure = escapes(kinds_of({FaultKind::Sa0}), {}).size() +
                           escapes(kinds_of({FaultKind::Sa1}), {}).size() +
                           escapes({}, kAndBridges).size();
  const FaultList mixed = escapes(kinds_of({FaultKind::Sa0, FaultKind::Sa1}), {});
  Reading any_mix{"if kinds mix", mixed.size() <= published,
                  fmt::format("{} of stuck wires alone", mixed.size())};
  for (std::size_t n = 0; n < mixed.size() && !any_mix.exhibit; ++n) {
    const auto is_other = [&](const Fault& part) { return part.kind() != mixed[n][0].kind(); };
    if (std::any_of(mixed[n].begin(), mixed[n].end(), is_other))
      experiment.show_escape(mixed[n], any_mix);
  }
  return judge(
      {{"if a set has one kind of fault, and bridges are of one type and join compared wires",
        pure == published, fmt::to_string(pure)},
       any_mix},
      "enumeration", "6 + 6 wires of one segment, under all 64 vectors");
}

}  // namespace

std::vector<Claim> xu_wire_claims(bool is_full) {
  const auto of_widths = [=](int number) {
    return [=] { return check_theorem(number, 2, is_full ? 16 : kClbWidth); };
  };
  return {
      {"X12", "Xu, Theorem 1", "Test 1 detects all faults on at most k wires of a group", false,
       [=] { return is_full ? check_one_group(18, 6) : check_one_group(kClbWidth, 5); }},
      {"X13", "Xu, Theorem 2", "Test 2 detects all wired-AND bridges between two groups", false,
       of_widths(2)},
      {"X14", "Xu, Theorem 3", "Test 3 detects all wired-OR bridges between two groups", false,
       of_widths(3)},
      {"X15", "Xu, Theorem 4", "Tests 1 to 3 detect all combinations of those faults", false,
       [=] { return check_two_groups(is_full ? 6 : 5); }},
      {"X16", "Xu, Theorem 5", "Test 1 detects all faults on at most 8 wires of WG_c", false,
       [] { return check_theorem(5, kClbWidth, kClbWidth); }},
      {"X17", "Xu, Table 4.4", "94 sequences of Q", false, check_sequences},
      {"X18", "Xu, 4.2.5.2", "each mode alone detects 45 of the 46 faults", false,
       [] { return check_single_modes(45); }},
      {"X19", "Xu, Theorem 6", "the two modes together detect all faults of WG_s, 46 of 46", false,
       check_both_modes},
      {"X20", "Xu, Theorem 7", "Test 2 detects all wired-AND bridges between WG_c and WG_s", false,
       of_widths(7)},
      {"X21", "Xu, Theorem 8", "Test 3 detects all wired-OR bridges between WG_c and WG_s", false,
       of_widths(8)},
      {"X22", "Xu, 4.3.1", "2 multiple faults escape the parity scheme", false,
       [] { return check_parity_escapes(2); }},
      {"X23", "Xu, 4.3.1", "189 multiple faults escape a comparison of 6 + 6 wires", false,
       [] { return check_comparison_escapes(189); }},
  };
}

}  // namespace fabfault
