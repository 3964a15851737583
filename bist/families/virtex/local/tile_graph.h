// The local routing of a Virtex CLB tile, as a graph that stands for every such tile.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "fabric/families/virtex/parts.h"
#include "fabric/families/virtex/sites.h"

namespace fabfault::local {

// The pins that the input matrix feeds: those of slice 0 up to CLK, those of slice 1, and then I
// and T of the two buffers.
constexpr int kSlicePins = virtex::slice::Clk + 1;
constexpr int kPins = 2 * kSlicePins + 4;
constexpr int slice_pin(int slice, std::uint32_t pin) {
  return slice * kSlicePins + static_cast<int>(pin);
}
constexpr int buffer_pin(int buffer, virtex::tbuf::Pin pin) {
  return 2 * kSlicePins + 2 * buffer + static_cast<int>(pin);
}

// The outputs that the output matrix takes: X to YB of each slice.
constexpr int kSliceOutputs = virtex::slice::Yb - virtex::slice::X + 1;
constexpr int kOutputs = 2 * kSliceOutputs;
constexpr int slice_output(int slice, std::uint32_t pin) {
  return slice * kSliceOutputs + static_cast<int>(pin - virtex::slice::X);
}

// All tiles are set alike, so a wire's two ends in one tile carry the same signal: each is the
// other's copy from next door. The wires that share a signal in this way are a line.
constexpr int kLines = 2 * virtex::kSingles + 16;

struct TileGraph {
  enum class Sort : std::uint8_t {
    Horizontal,
    Vertical,
    Hex,
    Global,
    OutputMux,
    NeighboursMux,
    Output,
    Pin
  };

  struct Node {
    Sort sort = Sort::Pin;
    int number = 0;            // Of its line, output or pin.
    bool is_far_side = false;  // The east or north end of a single, or the north end of a hex line.
    std::vector<int> in;
    std::vector<int> out;
  };

  // A switch in one direction.
  struct Hop {
    int from = 0;
    int to = 0;
    std::uint32_t position = 0;  // Among the tile's switches.
    bool is_reversed = false;
  };

  explicit TileGraph(const Device& device);

  [[nodiscard]] const Node& source(int hop) const { return nodes[hops[hop].from]; }
  [[nodiscard]] const Node& target(int hop) const { return nodes[hops[hop].to]; }
  // Whether it is a switch of the input or output matrix.
  [[nodiscard]] bool is_under_test(int hop) const {
    return target(hop).sort == Sort::Pin || target(hop).sort == Sort::OutputMux;
  }

  std::vector<Node> nodes;
  std::vector<Hop> hops;
  std::array<int, kPins> pins{};
  std::array<int, kOutputs> outputs{};
  std::vector<SwitchId> first_switches;  // By tile.
};

}  // namespace fabfault::local
