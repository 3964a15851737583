#include "bist/families/xc4000e/interconnect/tile_wiring.h"

#include <algorithm>
#include <utility>

namespace fabfault::interconnect {

TileWiring::TileWiring(const Device& device, Region region, MatrixModes modes, bool on_east,
                       GlobalBuffers buffers, Test& test)
    : device_(device),
      grid_(device),
      region_(region),
      on_east_(on_east),
      test_(test),
      broadcast_(device, region, std::move(modes), on_east, std::move(buffers), test) {}

void TileWiring::turn_on(SegmentId from, SegmentId to) {
  test_.configuration.switches.insert(switch_between(device_, from, to));
}

Settings& TileWiring::use(int row, int column, const std::string& site) {
  return test_.configuration.use(device_, grid_.site(row, column, site));
}

void TileWiring::connect_pin(int row, int column, std::uint32_t pin, const Reading& reading,
                             NetId signal) {
  const xc4000e::InputMux& mux = xc4000e::clb_muxes()[pin];
  const SegmentId track = grid_.beside(row, column, mux.side, reading.track);
  if (reading.feed == Feed::Output) {
    turn_on(grid_.segment(row, column, reading.output), track);
  } else {
    broadcast_.supply(row + row_offset(mux.side), column + column_offset(mux.side), reading,
                      signal);
  }
  turn_on(track, grid_.segment(row, column, mux.pin));
}

// Where two pins read twin tracks, each wire keeps its signal, so they swap in every other tile.
void TileWiring::connect_pin(int row, int column, std::uint32_t pin, const TilePlan& plan,
                             const PinSignals& signals) {
  const Track track = plan.pins[pin].track;
  NetId signal = signals[pin];
  if (track.line == xc4000e::Line::Double && (track.horizontal ? column : row) % 2 == 1) {
    for (std::uint32_t other = 0; other < plan.pins.size(); ++other) {
      if (plan.pins[other].track == xc4000e::twin_track(track)) signal = signals[other];
    }
  }
  connect_pin(row, column, pin, plan.pins[pin], signal);
}

void TileWiring::connect_buffers(int row, int column, const TilePlan& plan,
                                 const Nets& column_selects) {
  broadcast_.supply(row, column, plan.column_select, column_selects[column - 1]);
  int number = 0;
  for (const BufferPlan& buffer : plan.buffers) {
    const std::string suffix = std::to_string(++number);
    use(row, column, "TBUF" + suffix)[xc4000e::tbuf::Control] = xc4000e::tbuf::ByPin;
    turn_on(grid_.segment(row, column, plan.column_select.track),
            grid_.segment(row, column, "CTB" + suffix));

    // Y and YQ reach the channel east of their CLB, so over a track a buffer shows the CLB to its
    // west. The first column has none there, and shows its own.
    const int source_column = buffer.output[0] == 'Y' ? column - 1 : column;
    SegmentId source = grid_.segment(row, column, buffer.output);
    if (buffer.over_track && source_column >= 1) {
      source = grid_.segment(row, column, buffer.track);
      turn_on(grid_.segment(row, source_column, buffer.output), source);
    }
    turn_on(source, grid_.segment(row, column, "ITB" + suffix));
  }
}

// The pull-up is at the far end, so that a break anywhere leaves the reader without it.
SegmentId TileWiring::complete_bus(int row, int buffer) {
  const auto [track, side] = xc4000e::mux_bus(buffer);
  broadcast_.join_halves(row + row_offset(side), 0, true, track.name());
  use(row, grid_.size() + 1 - near_column(),
      "PULLUP_TBUF" + std::to_string(buffer + 1))[pullup::Enable] = 1;
  return grid_.beside(row, near_column(), side, track);
}

std::vector<SegmentId> TileWiring::complete_buses() {
  std::vector<SegmentId> ends;
  for (int row = region_.top; row <= region_.bottom; ++row) {
    for (const int buffer : {0, 1}) ends.push_back(complete_bus(row, buffer));
  }
  return ends;
}

std::vector<GlobalBuffers> choose_global_buffers(std::span<const TilePlan> plans) {
  std::vector<GlobalBuffers> all(2 * plans.size());
  std::map<Track, std::size_t> uses;
  for (std::size_t i = 0; i < all.size(); ++i) {
    GlobalBuffers& chosen = all[i];
    for (const Reading& pin : plans[i % plans.size()].pins) {
      if (pin.track.line != xc4000e::Line::Global || chosen.contains(pin.track)) continue;
      const std::vector<int> choices = xc4000e::global_buffers(pin.track);
      const auto is_taken = [&](int buffer) {
        return std::any_of(chosen.begin(), chosen.end(),
                           [&](const auto& other) { return other.second == buffer; });
      };
      std::size_t turn = uses[pin.track]++;
      while (is_taken(choices[turn % choices.size()])) ++turn;
      chosen[pin.track] = choices[turn % choices.size()];
    }
  }
  return all;
}

}  // namespace fabfault::interconnect
