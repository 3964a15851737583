#include "fabric/families/xc4000e/wires.h"

#include <string>
#include <vector>

#include "fabric/families/xc4000e/grid.h"
#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/sites.h"

namespace fabfault::xc4000e {
namespace {

// Adds the wires whose first tile is the given one.
class TileWires {
 public:
  TileWires(DeviceBuilder& builder, int row, int column)
      : builder_(builder), grid_(builder.device()), row_(row), column_(column) {}

  void add_all() {
    if (row_ > 0) add_channel(true);
    if (column_ > 0) add_channel(false);
    if (grid_.has_clb(row_, column_)) add_pins();
    if (row_ == 0 || row_ == last()) add_decoder_lines(true);
    if (column_ == 0 || column_ == last()) add_decoder_lines(false);
    if (grid_.is_edge(row_, column_)) add_edge_pins();
    if (row_ == grid_.middle() && column_ == 0) {
      for (int buffer = 1; buffer <= kGlobalBuffers; ++buffer) {
        add("global", true, std::vector<Step>(last() + 1, {global_buffer_name(buffer)}));
      }
    }
  }

 private:
  struct Step {
    std::string name;
    int track = Segment::kNoTrack;
  };

  [[nodiscard]] int last() const { return grid_.size() + 1; }
  [[nodiscard]] int along(bool horizontal) const { return horizontal ? column_ : row_; }
  [[nodiscard]] bool starts_half(bool horizontal) const {
    return along(horizontal) == 0 || along(horizontal) == grid_.middle() + 1;
  }
  static Step on_track(Track track) { return {track.name(), track_position(track)}; }

  // A wire that runs east or south from this tile, as far as the die goes.
  void add(std::string_view resource_class, bool horizontal, const std::vector<Step>& steps) {
    std::vector<DeviceBuilder::Stop> stops;
    for (const Step& step : steps) {
      const auto distance = static_cast<int>(stops.size());
      const TileId tile = horizontal ? builder_.device().tile_at(row_, column_ + distance)
                                     : builder_.device().tile_at(row_ + distance, column_);
      if (!tile.valid()) break;
      stops.push_back({tile, step.name, step.track});
    }
    builder_.add_wire(resource_class, stops);
  }

  void add_channel(bool horizontal) {
    for (const Track track : channel_tracks(horizontal)) {
      const Step far_end{starting_track(track).name() +
                         Grid::suffix(horizontal ? Side::East : Side::South)};
      if (track.line == Line::Single) {
        add("single", horizontal, {on_track(track), far_end});
      } else if (track.line == Line::Double) {
        add_double(track, far_end);
      } else if (track.line == Line::Long && starts_half(horizontal)) {
        add("long", horizontal, std::vector<Step>(grid_.middle() + 1, on_track(track)));
      } else if (track.line == Line::Global && row_ == 0) {
        add("global", horizontal, std::vector<Step>(last() + 1, on_track(track)));
      }
    }
  }

  void add_double(Track track, const Step& far_end) {
    if (track == starting_track(track)) {
      add("double", track.horizontal, {on_track(track), on_track(twin_track(track)), far_end});
    } else if (along(track.horizontal) == 0) {
      add("double", track.horizontal, {on_track(track), far_end});
    }
  }

  void add_pin(std::string_view resource_class, const std::string& name, Side side) {
    std::vector<Step> steps = {{name}};
    if (side == Side::South || side == Side::East) steps.push_back({name + Grid::suffix(side)});
    add(resource_class, side == Side::East, steps);
  }

  void add_pins() {
    for (const InputMux& mux : clb_muxes()) add_pin("input-pin", mux.pin, mux.side);
    for (const InputMux& mux : tbuf_muxes()) add_pin("input-pin", mux.pin, mux.side);
    for (const char* name : {"X", "XQ"}) add_pin("output-pin", name, Side::South);
    for (const char* name : {"Y", "YQ"}) add_pin("output-pin", name, Side::East);
    for (const char* name : {"CIN", "COUT0", "COUT"}) add("carry", true, {{name}});
  }

  void add_edge_pins() {
    for (int input = 1; input <= kDecoderInputs; ++input) {
      add("input-pin", true, {{"DI" + std::to_string(input)}});
    }
    for (int number = 1; number <= iob::kPerTile; ++number) {
      for (std::uint32_t pin = iob::O1; pin <= iob::I2; ++pin) {
        add("iob-pin", true, {{iob_wire_name(number, iob::kind().pins[pin].name)}});
      }
      add("pad", true, {{iob_wire_name(number, "PAD")}});
    }
  }

  void add_decoder_lines(bool horizontal) {
    if (!starts_half(horizontal)) return;
    for (std::uint32_t line = 0; line < decoder::kLines; ++line) {
      const Step step{decoder_line_name(horizontal, line), decoder_track(horizontal, line)};
      add("decoder-line", horizontal, std::vector<Step>(grid_.middle() + 1, step));
    }
  }

  DeviceBuilder& builder_;
  Grid grid_;
  int row_;
  int column_;
};

}  // namespace

void add_wires(DeviceBuilder& builder) {
  for (const TileId id : builder.device().tiles()) {
    const Tile& tile = builder.device()[id];
    TileWires(builder, tile.row, tile.column).add_all();
  }
  builder.finish_wires();
}

}  // namespace fabfault::xc4000e
