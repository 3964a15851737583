// X24 to X31: how many switches the TCs test, and how long they take.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "bist/families/xc4000e/published/printed_tcs.h"
#include "bist/schemes.h"
#include "claims/families/xc4000e/theorems.h"
#include "claims/published.h"
#include "fabric/catalog.h"
#include "faults/universe.h"

namespace fabfault {
namespace {

using xc4000e::Track;

constexpr const char* kArithmetic = "arithmetic";
// The totals of section 4.2.6.3.
constexpr std::uint64_t kSwitches = 244'608;
constexpr std::uint64_t kWires = 47'824;
constexpr std::uint64_t kCrossPointSwitches = std::uint64_t{10} * 6;
// From each of four outputs to each of two buffers.
constexpr std::uint64_t kDirectSwitches = std::uint64_t{4} * 2;

// The CLBs in a row of the XC4020E, which is square.
std::uint64_t side() {
  static const std::uint64_t columns = make_device("xc4020e").columns() - 2;
  return columns;
}

std::uint64_t switches_per_tile() {
  return kSwitches / (side() * side());
}

Finding check_totals() {
  const std::uint64_t tiles = side() * side();
  return judge({{"", kSwitches % tiles == 0 && kWires % tiles == 0,
                 fmt::format("{} switches and {} wires in each of {} tiles",
                             decimal(kSwitches, tiles, 2), decimal(kWires, tiles, 2), tiles),
                 "a total that the tiles do not divide"}},
               kArithmetic, "the two totals");
}

// Table 4.5 as numbers of pins and of switches on each, and the switch matrix.
std::uint64_t listed_switches() {
  constexpr std::array<std::pair<std::uint64_t, std::uint64_t>, 7> kPins = {
      {{4, 17}, {6, 16}, {2, 15}, {1, 8}, {4, 8}, {2, 4}, {2, 6}}};
  std::uint64_t total = kCrossPointSwitches;
  for (const auto& [pins, each] : kPins) total += pins * each;
  return total;
}

Finding check_tile_total() {
  const std::string printed = fmt::to_string(switches_per_tile());
  return judge({compare_cells("", {quotient_cell("the sum", printed, listed_switches())})},
               kArithmetic, "Table 4.5, and the 10 cross-points of 6 switches");
}

std::uint64_t selected_switches() {
  std::set<std::pair<std::string, Track>> on_pins;
  std::set<std::pair<interconnect::MatrixMode, Track>> cross_points;
  for (const published::PrintedTc& tc : published::printed_tcs()) {
    for (const auto& [track, output] : tc.drivers) on_pins.emplace(output, track);
    for (const auto& [pin, track] : tc.selections) {
      on_pins.emplace(pin, track);
      if (pin == "CTB") on_pins.emplace("the other CTB", track);
      if (track.line <= xc4000e::Line::Double && tc.driver_of(track) == nullptr)
        cross_points.emplace(tc.modes.usual, interconnect::cross_point_of(track));
    }
  }
  return on_pins.size() + 2 * cross_points.size() + kDirectSwitches;
}

Finding check_tested_share() {
  const std::uint64_t used = selected_switches();
  const auto of = [&](const std::string& name, std::uint64_t total) {
    Reading reading = compare_cells(fmt::format("of the {} switches {}", total, name),
                                    {quotient_cell("the percentage", "95.51", 100 * used, total)});
    reading.holds = reading.holds && 1000 * (total - used) < 45 * total;
    reading.computed = fmt::format("{} are used, or {}%, and {}% are left", used, reading.computed,
                                   decimal(100 * (total - used), total, 2));
    return reading;
  };
  return judge(
      {of("of the stated total", switches_per_tile()), of("that are listed", listed_switches())},
      "counting the selections of Appendix 3",
      "use, not detection, for which see X31; the 8 switches from outputs to buffers are "
      "not printed, and count as used");
}

// Each TC can use one input of a mux, and one of the switches between a MUX-bus and the CLBs.
std::pair<std::uint64_t, std::uint64_t> tcs_for_most_and_all() {
  std::uint64_t widest = 0;
  std::uint64_t on_bus = 0;
  for (const xc4000e::InputMux& mux : xc4000e::clb_muxes()) {
    widest = std::max<std::uint64_t>(widest, mux.tracks.size());
    on_bus += std::count(mux.tracks.begin(), mux.tracks.end(), xc4000e::mux_bus(0).track);
  }
  return {widest, widest + on_bus * side()};
}

Finding check_all_switches() {
  return judge(
      {compare_cells("", {quotient_cell("the number", "129", tcs_for_most_and_all().second)})},
      "counting in our tile",
      "the count under the thesis's rule of one switch on a MUX-bus in each TC");
}

Finding check_increase() {
  const auto [most, all] = tcs_for_most_and_all();
  const auto of = [&, most = most](const char* name, std::uint64_t count) {
    const std::string percentage = decimal(100 * count, most, 1) + '%';
    return Reading{name, 100 * count > 750 * most, percentage, "the increase is " + percentage};
  };
  return judge(
      {of("if the number rises to that share", all), of("if it rises by that share", all - most)},
      kArithmetic, fmt::format("from {} to {} TCs", most, all));
}

// The printed percentage beside the nearest one that a whole number gives.
Cell nearest_share(std::string place, const std::string& printed, std::uint64_t total) {
  const auto count = std::llround(std::stod(printed) * static_cast<double>(total) / 100);
  return quotient_cell(std::move(place), printed, 100 * count, total);
}

Finding check_percentages() {
  std::vector<Cell> cells;
  for (const PrintedRow& row : printed_table("xu-table-4.8")) {
    const bool is_per_tile = std::stoul(row[0]) <= tcs_for_most_and_all().first;
    cells.push_back(nearest_share(fmt::format("the nearest share of switches in row {}", row[0]),
                                  row[1], switches_per_tile() * (is_per_tile ? 1 : side())));
    cells.push_back(nearest_share(fmt::format("the nearest share of wires in row {}", row[0]),
                                  row[2], kWires / (side() * side())));
  }
  return judge(compare_allowing_misprint(cells), kArithmetic,
               "whole numbers in each tile, and beyond 17 TCs in each row of tiles");
}

Finding check_test_time() {
  constexpr std::uint64_t kCyclesPerMillisecond = 2375;
  constexpr std::uint64_t kFastestDownloadMilliseconds = 263;
  const std::uint64_t cycles = xu::whole_combined_test(8).size() * side();
  const std::uint64_t download = kCyclesPerMillisecond * kFastestDownloadMilliseconds;
  Reading reading =
      compare_cells("", {quotient_cell("the time", "3.3", cycles, kCyclesPerMillisecond)});
  reading.holds = reading.holds && 1000 * cycles < 13 * download;
  reading.computed = fmt::format("{} cycles take {} ms, or {}% of {} ms", cycles, reading.computed,
                                 decimal(100 * cycles, download, 2), kFastestDownloadMilliseconds);
  return judge({reading}, kArithmetic, "one cycle for each vector of Table 4.3 and each column");
}

Finding check_campaign() {
  const Device device = make_device("xc4020e");
  std::vector<Test> tests = generate_tests(device, "as-published");
  tests.resize(published::printed_tcs().size());
  const TileId tile = device.tile_at(device.rows() / 4, device.columns() / 4);
  FaultList faults;
  for (const SwitchId id : device.switches()) {
    if (device[id].tile == tile) faults.add(StuckOffSwitch{id});
  }
  const std::vector<Verdict> verdicts = run_campaign(device, tests, faults, {});
  const std::vector<PrintedRow> rows = printed_table("xu-table-4.8");
  std::vector<std::int64_t> printed;
  std::vector<std::size_t> used;
  std::vector<std::size_t> detected;
  std::set<SwitchId> on;
  for (std::size_t n = 0; n < tests.size(); ++n) {
    printed.push_back(
        std::llround(std::stod(rows[n][1]) * static_cast<double>(switches_per_tile()) / 100));
    for (const SwitchId id : tests[n].configuration.switches) {
      if (device[id].tile == tile) on.insert(id);
    }
    used.push_back(on.size());
    detected.push_back(std::count_if(verdicts.begin(), verdicts.end(), [&](const Verdict& verdict) {
      return verdict.status == Status::Detected && verdict.test <= n;
    }));
  }
  return {fmt::format("in the table: {}; on in a TC: {}; detected when stuck off: {}",
                      fmt::join(printed, " "), fmt::join(used, " "), fmt::join(detected, " ")),
          "a campaign of the scheme as-published",
          fmt::format(
              "the {} switches of tile {}; the TCs run only with repairs, so a gap refutes nothing",
              faults.size(), device[tile].name)};
}

}  // namespace

std::vector<Claim> xu_switch_claims() {
  return {
      {"X24", "Xu, 4.2.6.3", "244608 switches and 47824 wires are whole numbers per tile", false,
       check_totals},
      {"X25", "Xu, Table 4.5", "the listed switches add up to the 312 of a tile", false,
       check_tile_total},
      {"X26", "Xu, Table 4.8", "17 TCs test 95.51% of the switches and leave under 4.5%", false,
       check_tested_share},
      {"X27", "Xu, 4.2.6.2", "all switches take 17 + 4 x 28 = 129 TCs", false, check_all_switches},
      {"X28", "Xu, 4.2.6.2", "that is an increase of more than 750%", false, check_increase},
      {"X29", "Xu, Table 4.8", "the percentages of its 30 rows fit the totals", false,
       check_percentages},
      {"X30", "Xu, 5.3", "a test takes 3.3 ms at 2.375 MHz, under 1.3% of a download", false,
       check_test_time},
      {"X31", "Xu, Table 4.8", "the switches of a tile that 1 to 17 TCs test", true,
       check_campaign},
  };
}

}  // namespace fabfault
