#include "fabric/families/xc4000e/tile_pattern.h"

#include <algorithm>

#include "support/text/text.h"

namespace fabfault::xc4000e {
namespace {

constexpr std::string_view kLineLetters = "SDLG";

// "HS1-8 HL3" gives nine tracks.
std::vector<Track> tracks(std::string_view list) {
  std::vector<Track> result;
  for (const std::string_view word : split_words(list)) {
    const auto line = static_cast<Line>(kLineLetters.find(word[1]));
    for (int number = word[2] - '0'; number <= word.back() - '0'; ++number) {
      result.push_back({word[0] == 'H', line, number});
    }
  }
  return result;
}

}  // namespace

Track track_named(std::string_view name) {
  return tracks(name).front();
}

std::string Track::name() const {
  return {horizontal ? 'H' : 'V', kLineLetters[static_cast<int>(line)],
          static_cast<char>('0' + number)};
}

const std::vector<Track>& channel_tracks(bool horizontal) {
  static const std::vector<Track> across = tracks("HL1-3 HD1-2 HS1-8 HD3-4 HL4-6");
  static const std::vector<Track> down = tracks("VL1-3 VD1-2 VS1-8 VD3-4 VL4-6 VG1-4");
  return horizontal ? across : down;
}

int track_position(Track track) {
  const std::vector<Track>& channel = channel_tracks(track.horizontal);
  const auto position = std::find(channel.begin(), channel.end(), track) - channel.begin();
  return static_cast<int>(position) + (track.horizontal ? 0 : 100);
}

Track starting_track(Track track) {
  if (track.line == Line::Double) track.number = track.number <= 2 ? 2 : 3;
  return track;
}

Track twin_track(Track track) {
  track.number += track.number % 2 == 1 ? 1 : -1;
  return track;
}

// Each line has a primary buffer of its own, and shares the four secondary ones.
std::vector<int> global_buffers(Track track) {
  return {2 * track.number - 1, 2, 4, 6, 8};
}

std::string global_buffer_name(int buffer) {
  return "GB" + std::to_string(buffer);
}

std::string decoder_line_name(bool horizontal, std::uint32_t line) {
  return (horizontal ? "HE" : "VE") + std::to_string(line + 1);
}

const std::vector<InputMux>& clb_muxes() {
  static const std::vector<InputMux> muxes = [] {
    std::vector<InputMux> made;
    for (const std::string table : {"F", "G"}) {
      made.push_back({table + "1", Side::West, tracks("VS1-8 VD1-4 VL1-2 VL4-5 VG2")});
      made.push_back({table + "2", Side::South, tracks("HS1-8 HD1-4 HL1 HL3-5")});
      made.push_back({table + "3", Side::East, tracks("VS1-8 VD1-4 VL2-3 VL5-6 VG1")});
      made.push_back({table + "4", Side::North, tracks("HS1-8 HD1-4 HL2-4 HL6")});
    }
    made.push_back({"C1", Side::West, tracks("VS1-8 VD1-4 VL3-4 VG4")});
    made.push_back({"C2", Side::South, tracks("HS1-8 HD1-4 HL1-2 HL5-6")});
    made.push_back({"C3", Side::East, tracks("VS1-8 VD1-4 VL3-4 VG3")});
    made.push_back({"C4", Side::North, tracks("HS1-8 HD1-4 HL1-2 HL5-6")});
    made.push_back({"K", Side::West, tracks("VS2-3 VS5 VS8 VG1-4")});
    return made;
  }();
  return muxes;
}

const std::vector<InputMux>& tbuf_muxes() {
  static const std::vector<InputMux> muxes = {
      {"ITB1", Side::West, tracks("VS4 VS7"), true},
      {"CTB1", Side::West, tracks("VS1 VS6 VL1 VL6")},
      {"ITB2", Side::West, tracks("VS2 VS5"), true},
      {"CTB2", Side::West, tracks("VS1 VS6 VL1 VL6")},
  };
  return muxes;
}

const std::vector<OutputSwitch>& output_switches() {
  static const std::vector<OutputSwitch> switches = [] {
    std::vector<OutputSwitch> made;
    const auto add = [&](const char* pin, Side across, Side down, std::string_view list) {
      for (const Track to : tracks(list)) made.push_back({pin, to.horizontal ? across : down, to});
    };
    add("X", Side::South, Side::West, "HS1 HS5 HD4 VS3 VS7 VD2");
    add("Y", Side::North, Side::East, "HS4 HS8 HD2 VS2 VS6 VD4");
    add("XQ", Side::South, Side::West, "HS2 HS6 HD3 VS4 VS8 VD1");
    add("YQ", Side::North, Side::East, "HS3 HS7 HD1 VS1 VS5 VD3");
    return made;
  }();
  return switches;
}

const std::vector<LongTap>& long_taps() {
  static const std::vector<LongTap> taps = {
      {track_named("HL1"), 1, track_named("VS5"), 0, false},
      {track_named("HL2"), 1, track_named("VS6")},
      {track_named("HL3"), 1, track_named("VS7")},
      {track_named("HL4"), 0, track_named("VS2")},
      {track_named("HL5"), 0, track_named("VS3")},
      {track_named("HL6"), 0, track_named("VS4"), 0, false},
      {track_named("VL1"), 0, track_named("HS7"), -1},
      {track_named("VL2"), 0, track_named("HS6"), -1},
      {track_named("VL3"), 0, track_named("HS5"), -1},
      {track_named("VL4"), 0, track_named("HS4")},
      {track_named("VL5"), 0, track_named("HS3")},
      {track_named("VL6"), 0, track_named("HS2")},
  };
  return taps;
}

const std::vector<CarryInput>& carry_inputs() {
  static const std::vector<CarryInput> inputs = {{"CIN", "F4"}, {"CIN", "G3"}, {"COUT0", "G2"}};
  return inputs;
}

std::vector<IobPin> iob_pins(int number, bool horizontal) {
  std::vector<IobPin> pins = {{"O1", tracks("HD1-4 HL1-5")},
                              {"O2", tracks("HS1-8 HD1-4 HL2-5")},
                              {"T", tracks("HS1-8 HL2-4")},
                              {"IK", tracks("HS3-6 HL2-5")},
                              {"OK", tracks("HS3-6 HL2-5")},
                              {"I1", tracks(number == 1 ? "HS1 HS5 HD1" : "HS3 HS7 HD3")},
                              {"I2", tracks(number == 1 ? "HS2 HS6 HD2" : "HS4 HS8 HD4")}};
  for (IobPin& pin : pins) {
    for (Track& each : pin.tracks) each.horizontal = horizontal;
  }
  return pins;
}

std::string iob_wire_name(int number, const std::string& pin) {
  return "IOB" + std::to_string(number) + "_" + pin;
}

MuxBus mux_bus(int buffer) {
  return buffer == 0 ? MuxBus{track_named("HL6"), Side::North}
                     : MuxBus{track_named("HL1"), Side::South};
}

}  // namespace fabfault::xc4000e
