#include "bist/families/xc4000e/published/printed_tcs.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "support/text/text.h"

namespace fabfault::published {
namespace {

using interconnect::cross_point_of;
using interconnect::MatrixMode;
using xc4000e::Line;
using xc4000e::track_named;

struct PrintedRow {
  std::optional<MatrixMode> mode;  // Table 4.7.
  std::string_view matrix_wires;   // Table 4.6.
  std::string_view selections;     // CTB stands for both buffers' controls.
};

// Recovered from a scan of the thesis, with the misreadings below undone.
constexpr std::array<PrintedRow, 17> kPrintedRows = {{
    {MatrixMode::RightDiagonal, "HS6 HS7 HS8 VS1 VS5 VD2",
     "G1=VS1 G2=HS2 G3=VS3 G4=HS4 F1=VS5 F2=HS6 F3=VL2 F4=HS8 C1=VL3 C2=HL2 C3=VD2 C4=HS7 K=VG1"},
    {MatrixMode::Orthogonal, "HS5 HS7 HD1 HD3 HD4 VS1 VS6 VS8",
     "G1=VS2 G2=HS3 G3=VL2 G4=HS5 F1=VS6 F2=HS7 F3=VS8 F4=HD1 C1=VD1 C2=HD4 C3=VS1 C4=HD3 K=VG2 "
     "CTB=VL6 ITB1=VS4 XQ=VS4"},
    {MatrixMode::Orthogonal, "HS1 HS4 HS8 HD2 VS3 VS7 VD1 VD3",
     "G1=VS3 G2=HS4 G3=VS5 G4=HD1 F1=VS7 F2=HS8 F3=VD1 F4=HD2 C1=VD3 C2=HS1 C3=VL3 C4=HL5 K=VG3 "
     "CTB=VS1 ITB2=VS5 YQ=VS5"},
    {MatrixMode::RightDiagonal, "HS1 HS5 HD3 VS3 VS4 VS8",
     "G1=VS4 G2=HS5 G3=VL3 G4=HS7 F1=VS8 F2=HL3 F3=VL6 F4=HD3 C1=VG4 C2=HS2 C3=VL4 C4=HS1 K=VS3 "
     "CTB=VS6 ITB2=VS2 Y=VS2"},
    {MatrixMode::LeftDiagonal, "HS2 HS8 HD2 HD4 VS4 VS5 VD1 VD3",
     "G1=VS5 G2=HS6 G3=VS4 G4=HS8 F1=VD1 F2=HD2 F3=VD3 F4=HD4 C1=VS3 C2=HS7 C3=VG3 C4=HS2 K=VG4 "
     "CTB=VL6 X=VS3"},
    {MatrixMode::LeftDiagonal, "HS3 HS4 HS7 HD4 VS6 VD3",
     "G1=VS6 G2=HS7 G3=VL5 G4=HL3 F1=VD3 F2=HD4 F3=VL3 F4=HL2 C1=VD2 C2=HS4 C3=VS2 C4=HS3 K=VG4 "
     "CTB=VL1 X=VD2"},
    {MatrixMode::RightDiagonal, "HS5 HS8 HD1 HD2 VS5 VS6 VS7 VD4",
     "G1=VS7 G2=HS8 G3=VS6 G4=HD2 F1=VD4 F2=HS5 F3=VL5 F4=HL4 C1=VS1 C2=HD1 C3=VS3 C4=HS4 K=VG4 "
     "CTB=VL6 X=HS1"},
    {MatrixMode::LeftDiagonal, "HS6 HD1 HD3 VS1 VS7 VS8 VD2",
     "G1=VS8 G2=HD1 G3=VS1 G4=HD3 F1=VD2 F2=HL5 F3=VG1 F4=HL3 C1=VS5 C2=HS3 C3=VS7 C4=HS6 K=VS2 "
     "CTB=VL6 X=HS5"},
    {MatrixMode::Orthogonal, "HS1 HS6 HD1 HD2 VS2 VS5 VS8 VD2",
     "G1=VL5 G2=HD2 G3=VS8 G4=HL2 F1=VL4 F2=HD1 F3=VD2 F4=HS1 C1=VS2 C2=HS6 C3=VS5 C4=HD4 K=VG4 "
     "CTB=VL1 X=HD4"},
    {MatrixMode::Orthogonal, "HS2 HS8 HD3 HD4 VS4 VD1 VD2",
     "G1=VD2 G2=HD3 G3=VD1 G4=HD4 F1=VL5 F2=HL4 F3=VD4 F4=HS2 C1=VS4 C2=HL5 C3=VS6 C4=HS8 K=VS8 "
     "CTB=VL6 ITB1=VS7 X=VS7 Y=VS6"},
    {MatrixMode::LeftDiagonal, "HS1 HS3 HS5 VS2 VS6 VD2",
     "G1=VL2 G2=HL3 G3=VD2 G4=HL4 F1=VG2 F2=HS1 F3=VS2 F4=HS3 C1=VS6 C2=HS5 C3=VD4 C4=HL2 K=VG4 "
     "CTB=VL6 Y=VD4"},
    {MatrixMode::LeftDiagonal, "HS2 HS6 HS8 HD2 VS1 VS3 VD3 VD4",
     "G1=VD4 G2=HL4 G3=VD3 G4=HS6 F1=VS1 F2=HS2 F3=VS3 F4=HS5 C1=VS7 C2=HS8 C3=VS4 C4=HD2 K=VG4 "
     "CTB=VL6 Y=HS4"},
    {MatrixMode::RightDiagonal, "HS1 HS3 HS5 HS6 HD4 VS2 VS7",
     "G1=VL1 G2=HD4 G3=VL6 G4=HS1 F1=VS2 F2=HS3 F3=VS7 F4=HS6 C1=VL4 C2=HL2 C3=VS8 C4=HS5 K=VG4 "
     "CTB=VL1 Y=HS8"},
    {MatrixMode::Orthogonal, "HS3 HS4 HD3 VS1 VS7 VD3 VD4",
     "G1=VL4 G2=HL5 G3=VS7 G4=HS3 F1=VL1 F2=HD3 F3=VS1 F4=HS4 C1=VD4 C2=HD2 C3=VD3 C4=HD1 K=VS5 "
     "CTB=VL6 Y=HD2"},
    {MatrixMode::RightDiagonal, "HS1 HS2 HS4 HS7 VS3 VS5 VS8",
     "G1=VD3 G2=HS1 G3=VG1 G4=HS2 F1=VS3 F2=HS4 F3=VS5 F4=HS7 C1=VS8 C2=HS6 C3=VD1 CTB=VL6 XQ=HS6 "
     "XQ=VD1"},
    {MatrixMode::RightDiagonal, "VS2 VS4 VS6 VD1 VD3",
     "G1=VD1 G3=VS2 G4=HS3 F1=VS4 F3=VS6 F4=HD1 C1=VS7 C2=HD3 C3=VD3 XQ=HD3 YQ=HS3 YQ=HD1"},
    {std::nullopt, "VS4",
     "G1=VG2 G2=HS1 G3=VD4 G4=HS7 F1=VL2 F2=HS2 F3=VS4 F4=HD3 C1=VS8 C3=VS6 XQ=HS2 XQ=VS8 YQ=HS7 "
     "YQ=VS1 YQ=VD3"},
}};

struct Misreading {
  std::size_t tc;
  std::string_view pin;
  std::string_view scanned;
};

// In each, the scanned row is shifted by a column.
constexpr std::array<Misreading, 4> kMisreadings = {
    {{5, "C3", "VG4"}, {6, "F4", "HL1"}, {6, "G4", "HL2"}, {13, "C2", "HL1"}}};

bool is_broadcast(const PrintedTc& tc, Track track) {
  return track.line <= Line::Double && tc.driver_of(track) == nullptr;
}

void add_missing(PrintedTc& tc, const std::string& pin, std::string_view what,
                 const std::vector<Track>& choices) {
  if (tc.selections.contains(pin)) return;
  const auto is_free = [&](Track track) {
    return track.line >= Line::Long &&
           std::none_of(tc.selections.begin(), tc.selections.end(),
                        [&](const auto& selection) { return selection.second == track; });
  };
  tc.selections[pin] = *std::find_if(choices.begin(), choices.end(), is_free);
  tc.repairs.push_back(
      fmt::format("no {} is printed, so {} takes {}", what, pin, tc.selections[pin].name()));
}

// A diagonal uses both directions of a cross-point, and takes one signal to every column.
void straighten(PrintedTc& tc) {
  if (tc.modes.usual == MatrixMode::Orthogonal) return;
  for (const auto& selection : tc.selections) {
    const Track track = selection.second;
    if (!is_broadcast(tc, track)) continue;
    const auto in_the_way = std::find_if(
        tc.drivers.begin(), tc.drivers.end(),
        [&](const auto& driver) { return cross_point_of(driver.first) == cross_point_of(track); });
    if (selection.first != "CTB" && in_the_way == tc.drivers.end()) continue;
    if (!tc.modes.straight.insert(cross_point_of(track)).second) continue;
    tc.repairs.push_back(fmt::format(
        "{} runs straight, since {}", track.name(),
        selection.first == "CTB" ? "each column needs its own select"
                                 : fmt::format("{} drives {}, which its diagonal would use",
                                               in_the_way->second, in_the_way->first.name())));
  }
}

void add_sources(PrintedTc& tc, std::string_view matrix_wires) {
  std::vector<std::string_view> listed = split_words(matrix_wires);
  std::set<std::string> added;
  for (const auto& [pin, track] : tc.selections) {
    if (is_broadcast(tc, track) &&
        std::find(listed.begin(), listed.end(), track.name()) == listed.end())
      added.insert(track.name());
  }
  if (added.empty()) return;
  tc.repairs.push_back(fmt::format("Table 4.6 gives no source for {}, so the matrices supply one",
                                   fmt::join(added, ", ")));
}

PrintedTc repair(const PrintedRow& row, std::size_t number) {
  PrintedTc tc{{row.mode.value_or(MatrixMode::Orthogonal)}};
  for (const std::string_view word : split_words(row.selections)) {
    const std::vector<std::string_view> sides = split(word, '=');
    if (word[0] == 'X' || word[0] == 'Y') {
      tc.drivers[track_named(sides[1])] = sides[0];
    } else {
      tc.selections[std::string(sides[0])] = track_named(sides[1]);
    }
  }
  for (const auto& [in_tc, pin, scanned] : kMisreadings) {
    if (in_tc != number) continue;
    tc.repairs.push_back(fmt::format("{} takes {}, where the scan shows {}", pin,
                                     tc.selections.at(std::string(pin)).name(), scanned));
  }
  if (!row.mode) tc.repairs.emplace_back("no matrix mode is printed, so it is orthogonal");
  add_missing(tc, "CTB", "column select", xc4000e::tbuf_muxes()[1].tracks);
  add_missing(tc, "K", "clock", xc4000e::clb_muxes()[xc4000e::clb::K].tracks);
  straighten(tc);
  add_sources(tc, row.matrix_wires);
  return tc;
}

}  // namespace

const std::string* PrintedTc::driver_of(Track track) const {
  auto found = drivers.find(track);
  if (found == drivers.end() && track.line == Line::Double)
    found = drivers.find(xc4000e::twin_track(track));
  return found == drivers.end() ? nullptr : &found->second;
}

std::vector<PrintedTc> printed_tcs() {
  std::vector<PrintedTc> tcs;
  tcs.reserve(kPrintedRows.size());
  for (const PrintedRow& row : kPrintedRows) tcs.push_back(repair(row, tcs.size() + 1));
  return tcs;
}

}  // namespace fabfault::published
