#include "fabric/families/xc4000e/switches.h"

#include <array>
#include <string>
#include <vector>

#include "fabric/families/xc4000e/carry_logic.h"
#include "fabric/families/xc4000e/grid.h"
#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/sites.h"

namespace fabfault::xc4000e {
namespace {

// Adds what lies in one tile.
class TileContents {
 public:
  TileContents(DeviceBuilder& builder, TileId tile)
      : builder_(builder),
        grid_(builder.device()),
        tile_(tile),
        row_(builder.device()[tile].row),
        column_(builder.device()[tile].column) {}

  void add_all() {
    for (const InputMux& mux : clb_muxes()) add_mux("pin-mux", mux);
    for (const InputMux& mux : tbuf_muxes()) add_mux("tbuf-mux", mux);
    add_output_switches();
    if (row_ > 0 && column_ > 0) {
      add_matrix();
      add_long_taps();
    }
    if (column_ == grid_.middle()) add_splitters(true);
    if (row_ == grid_.middle()) add_splitters(false);
    if (row_ == grid_.middle() && column_ > 0) add_global_muxes();
    if (grid_.has_clb(row_, column_)) {
      add_logic();
      add_carry_logic();
    }
    if (grid_.is_edge(row_, column_)) {
      add_decoders();
      for (int number = 1; number <= iob::kPerTile; ++number) add_iob(number);
    }
    add_pullups();
  }

 private:
  template <typename Name>
  [[nodiscard]] SegmentId here(const Name& name) const {
    return grid_.segment(row_, column_, name);
  }
  [[nodiscard]] bool on_west_or_east() const { return column_ == 0 || column_ > grid_.size(); }
  [[nodiscard]] bool on_north_or_south() const { return row_ == 0 || row_ > grid_.size(); }
  // The pin that reaches this tile's channels from the given side of its CLB, if there is one.
  [[nodiscard]] SegmentId pin_from(Side side, const std::string& name) const {
    return here(name + Grid::suffix(side));
  }
  [[nodiscard]] SegmentId bus(int buffer) const {
    return grid_.beside(row_, column_, mux_bus(buffer).side, mux_bus(buffer).track);
  }

  void add(std::string_view resource_class, SwitchKind kind, SegmentId from, SegmentId to) {
    builder_.add_switch(resource_class, kind, tile_, from, to);
  }

  void add_mux(std::string_view resource_class, const InputMux& mux) {
    const SegmentId pin = pin_from(mux.side, mux.pin);
    if (!pin.valid()) return;
    for (const Track track : mux.tracks)
      add(resource_class, SwitchKind::MuxInput, here(track), pin);
    if (!mux.takes_clb_outputs) return;
    for (const char* output : {"X", "Y", "XQ", "YQ"}) {
      add(resource_class, SwitchKind::MuxInput, here(output), pin);
    }
  }

  void add_output_switches() {
    for (const OutputSwitch& pass : output_switches()) {
      const SegmentId pin = pin_from(pass.side, pass.pin);
      if (pin.valid()) add("output-switch", SwitchKind::OneWay, pin, here(pass.track));
    }
  }

  void add_matrix() {
    for (const Track track : channel_tracks(true)) {
      if (track.line == Line::Long || track != starting_track(track)) continue;
      const CrossPoint point = grid_.cross_point(row_, column_, track);
      const std::array ends = {point.north, point.west, point.east, point.south};
      for (std::size_t a = 0; a < ends.size(); ++a) {
        for (std::size_t b = a + 1; b < ends.size(); ++b) {
          add("matrix", SwitchKind::TwoWay, ends[a], ends[b]);
        }
      }
    }
  }

  void add_long_taps() {
    for (const LongTap& tap : long_taps()) {
      const SegmentId long_line = grid_.segment(row_ + tap.long_row_offset, column_, tap.long_line);
      if (!long_line.valid()) continue;  // No channel lies south of the last one.
      const SegmentId single = tap.single_column_offset == 0
                                   ? here(tap.single)
                                   : here(tap.single.name() + Grid::suffix(Side::East));
      add("long-to-single", SwitchKind::OneWay, long_line, single);
      if (tap.has_buffer_back) add("single-to-long", SwitchKind::OneWay, single, long_line);
    }
  }

  void add_splitters(bool horizontal) {
    std::vector<std::string> names;
    for (const Track track : channel_tracks(horizontal)) {
      if (track.line == Line::Long) names.push_back(track.name());
    }
    for (std::uint32_t line = 0; line < decoder::kLines; ++line) {
      names.push_back(decoder_line_name(horizontal, line));
    }
    for (const std::string& name : names) {
      if (!here(name).valid()) continue;
      add("splitter", SwitchKind::TwoWay, here(name),
          grid_.segment(row_ + (horizontal ? 0 : 1), column_ + (horizontal ? 1 : 0), name));
    }
  }

  void add_global_muxes() {
    for (const Track track : channel_tracks(false)) {
      if (track.line != Line::Global) continue;
      for (const int buffer : global_buffers(track)) {
        add("global-mux", SwitchKind::MuxInput, here(global_buffer_name(buffer)), here(track));
      }
    }
  }

  void add_logic() {
    std::vector<SegmentId> pins;
    for (const PinKind& pin : clb::kind().pins) pins.push_back(here(pin.name));
    builder_.add_site(clb::kind(), tile_, "CLB", pins);
    for (int buffer = 0; buffer < 2; ++buffer) {
      const std::string number = std::to_string(buffer + 1);
      builder_.add_site(tbuf::kind(), tile_, "TBUF" + number,
                        std::array{here("ITB" + number), here("CTB" + number), bus(buffer)});
    }
  }

  // A carry comes from above or below. In the top and bottom rows, the CLB to the west takes the
  // place of the one that is missing.
  void add_carry_logic() {
    for (const int row : {row_ - 1, row_ + 1}) {
      const SegmentId from = grid_.has_clb(row, column_) ? grid_.segment(row, column_, "COUT")
                                                         : grid_.segment(row_, column_ - 1, "COUT");
      if (from.valid()) add("carry-mux", SwitchKind::MuxInput, from, here("CIN"));
    }
    for (const CarryInput& input : carry_inputs()) {
      add("carry-mux", SwitchKind::MuxInput, here(input.carry), here(input.pin));
    }
    std::vector<SegmentId> pins;
    for (const PinKind& pin : clm::kind().pins) pins.push_back(here(pin.name));
    builder_.add_site(clm::kind(), tile_, "CLM", pins);
  }

  void add_iob(int number) {
    std::vector<SegmentId> pins;
    for (const IobPin& pin : iob_pins(number, on_west_or_east())) {
      const bool is_input = iob::kind().pins[pins.size()].role == PinRole::Input;
      pins.push_back(here(iob_wire_name(number, pin.pin)));
      for (const Track track : pin.tracks) {
        if (is_input) {
          add("iob-switch", SwitchKind::MuxInput, here(track), pins.back());
        } else {
          add("iob-switch", SwitchKind::OneWay, pins.back(), here(track));
        }
      }
    }
    pins.resize(iob::kind().pins.size(), here(iob_wire_name(number, "PAD")));
    builder_.add_site(iob::kind(), tile_, "IOB" + std::to_string(number), pins);
  }

  // Each input picks one of the six long lines that end beside it.
  void add_decoders() {
    for (int input = 1; input <= kDecoderInputs; ++input) {
      std::vector<SegmentId> pins = {here("DI" + std::to_string(input))};
      for (const Track track : channel_tracks(on_west_or_east())) {
        if (track.line != Line::Long) continue;
        const Side side = track.horizontal && track.number <= 3 ? Side::South : Side::North;
        add("decoder-mux", SwitchKind::MuxInput, grid_.beside(row_, column_, side, track), pins[0]);
      }
      for (std::uint32_t line = 0; line < decoder::kLines; ++line) {
        pins.push_back(here(decoder_line_name(on_north_or_south(), line)));
      }
      builder_.add_site(decoder::kind(), tile_, "DEC" + std::to_string(input), pins);
    }
  }

  void add_pullup(const std::string& name, SegmentId line) {
    builder_.add_site(pullup::kind(), tile_, "PULLUP_" + name, std::array{line});
  }

  void add_pullups() {
    if (!on_west_or_east()) return;
    if (!on_north_or_south()) {
      add_pullup("TBUF1", bus(0));
      add_pullup("TBUF2", bus(1));
      return;
    }
    for (const bool horizontal : {true, false}) {
      for (std::uint32_t line = 0; line < decoder::kLines; ++line) {
        const std::string name = decoder_line_name(horizontal, line);
        add_pullup(name, here(name));
      }
    }
  }

  DeviceBuilder& builder_;
  Grid grid_;
  TileId tile_;
  int row_;
  int column_;
};

}  // namespace

void add_switches_and_sites(DeviceBuilder& builder) {
  for (const TileId tile : builder.device().tiles()) TileContents(builder, tile).add_all();
}

}  // namespace fabfault::xc4000e
