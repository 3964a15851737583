// The switch pattern of a CLB tile, under the track names of Xu's thesis. The facts are from
// Appendix 3 of that thesis and from Project Combine's XC4000E database.
//
// A tile holds a CLB, the horizontal channel north of it, the vertical channel west of it, and
// the switch matrix where the two meet. Rows count southwards and columns eastwards.
#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace fabfault::xc4000e {

enum class Line : std::uint8_t { Single, Double, Long, Global };

struct Track {
  bool horizontal = false;
  Line line = Line::Single;
  int number = 0;  // From 1.

  // HS2, VL6 and so on.
  [[nodiscard]] std::string name() const;
  friend auto operator<=>(const Track&, const Track&) = default;
};

// The opposite of Track::name().
Track track_named(std::string_view name);

// The tracks of a channel, side by side: north to south, or east to west.
const std::vector<Track>& channel_tracks(bool horizontal);

// As Segment::track. Those of different channels are far apart, so that none are neighbours.
int track_position(Track track);
constexpr int decoder_track(bool horizontal, std::uint32_t line) {
  return (horizontal ? 200 : 300) + static_cast<int>(line);
}

// A double line is track 2 or 3 in its first tile and track 1 or 4 in its second. This gives the
// track on which a single or double line starts.
Track starting_track(Track track);

// The other track of the same double lines: 1 and 2, or 3 and 4.
Track twin_track(Track track);

// The five global buffers, counted from 1, from which a global line picks.
std::vector<int> global_buffers(Track track);
std::string global_buffer_name(int buffer);
// `line` counts from 0.
std::string decoder_line_name(bool horizontal, std::uint32_t line);

// The channel beside a CLB. South and east belong to the neighbouring tile.
enum class Side : std::uint8_t { North, South, West, East };

constexpr int row_offset(Side side) {
  return side == Side::South ? 1 : 0;
}
constexpr int column_offset(Side side) {
  return side == Side::East ? 1 : 0;
}

struct InputMux {
  std::string pin;
  Side side = Side::West;
  std::vector<Track> tracks;
  bool takes_clb_outputs = false;
};

// The muxes of the CLB's inputs, in the order of clb::Pin.
const std::vector<InputMux>& clb_muxes();
// The muxes ITB1, CTB1, ITB2 and CTB2: data and control of the two tri-state buffers.
const std::vector<InputMux>& tbuf_muxes();

struct OutputSwitch {
  std::string pin;
  Side side = Side::West;
  Track track;
};

const std::vector<OutputSwitch>& output_switches();

// Where a long line can drive a single line that crosses it. Offsets are from the tile that holds
// the switch to the tile in which the track has this name.
struct LongTap {
  Track long_line;
  int long_row_offset = 0;
  Track single;
  int single_column_offset = 0;
  bool has_buffer_back = true;  // The single line can also drive the long line.
};

const std::vector<LongTap>& long_taps();

// The MUX-bus of TBUF1 (`buffer` 0) or TBUF2 (1), and the channel that it lies in.
struct MuxBus {
  Track track;
  Side side = Side::North;
};

MuxBus mux_bus(int buffer);

// The inputs of the CLB that can take a carry in place of a track.
struct CarryInput {
  std::string carry;
  std::string pin;
};

const std::vector<CarryInput>& carry_inputs();

// The tracks that a pin of an IOB reads or drives, in the channel that runs to its edge.
struct IobPin {
  std::string pin;
  std::vector<Track> tracks;
};

// In the order of iob::Pin, up to I2. `number` counts from 1.
std::vector<IobPin> iob_pins(int number, bool horizontal);
// IOB1_O2 and so on.
std::string iob_wire_name(int number, const std::string& pin);

}  // namespace fabfault::xc4000e
