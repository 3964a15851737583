// How every CLB tile under test is wired in one TC.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "fabric/families/xc4000e/sites.h"
#include "fabric/families/xc4000e/tile_pattern.h"

namespace fabfault::interconnect {

using xc4000e::Track;

// Which two switches of a cross-point are on: WE and NS, NW and SE, or NE and SW.
enum class MatrixMode : std::uint8_t { Orthogonal, LeftDiagonal, RightDiagonal };

// How a signal gets onto the track that a pin reads.
enum class Feed : std::uint8_t {
  Direct,    // The track is a long or global line, which the harness drives.
  Matrix,    // From tile to tile through the switch matrices.
  LongLine,  // From the long line that crosses it.
  Output,    // From an output of the CLB.
};

struct Reading {
  Track track;
  Feed feed = Feed::Direct;
  std::string output;  // For Feed::Output: X, Y, XQ or YQ.
};

// The plainest way for the harness to reach a track.
inline Reading broadcast_on(Track track) {
  return {track, track.line <= xc4000e::Line::Double ? Feed::Matrix : Feed::Direct};
}

// What a tri-state buffer puts on its MUX-bus.
struct BufferPlan {
  std::string output;  // X or Y for the parity checker, XQ or YQ for the flip-flop.
  bool over_track = false;
  Track track;  // If it comes over a single line rather than straight from the CLB.

  [[nodiscard]] bool carries_parity() const { return output.size() == 1; }
};

struct TilePlan {
  MatrixMode mode = MatrixMode::Orthogonal;
  std::array<Reading, xc4000e::clb::K + 1> pins;  // By clb::Pin.
  // The C pin that belongs to the parity group, as H1. The other three are the sequential group.
  std::uint32_t parity_c_pin = xc4000e::clb::C1;
  Reading column_select;
  std::array<BufferPlan, 2> buffers;

  [[nodiscard]] bool in_parity_group(std::uint32_t pin) const {
    return pin < xc4000e::clb::C1 || pin == parity_c_pin;
  }
  // Whether this output is fed back to an input of the CLB.
  [[nodiscard]] bool feeds_back(const std::string& output) const {
    for (const Reading& pin : pins) {
      if (pin.feed == Feed::Output && pin.output == output) return true;
    }
    return false;
  }
};

using PinSet = std::bitset<xc4000e::clb::K + 1>;

// What a TC needs if its CLBs hold something other than a parity checker and a flip-flop.
struct Demand {
  std::array<std::string, 2> outputs;          // For the buffers, in either order.
  std::map<std::string, PinSet> dependencies;  // By output.
  PinSet may_feed_back_to;
  bool needs_own_signals = false;  // No two pins may swap signals from tile to tile.
};

// Plans that together use every switch that the scheme can test, as few as the search finds. The
// first ones meet the demands.
std::vector<TilePlan> plan_tiles(std::uint64_t seed, std::span<const Demand> demands = {});

}  // namespace fabfault::interconnect
