// How every tile under test is wired in one TC: one colour of the edge colouring.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "bist/families/virtex/local/tile_graph.h"
#include "support/random.h"

namespace fabfault::local {

// What a line carries: an output of a slice, by its number, or one of these.
enum Carried : std::uint8_t { Data = kOutputs, Enable, Reset, Clock, Select, Nothing };

// One table of each slice feeds the other, whose output is stored and then offered to a bus.
struct Colour {
  struct Line {
    int carried = Nothing;
    bool is_broadcast = false;  // It runs straight on from tile to tile, and the harness drives it.
  };

  std::vector<int> hops;
  std::vector<int> tested;  // Those whose failure to conduct reaches this tile's own buffers.
  std::array<Line, kLines> lines{};
  std::array<std::optional<int>, kPins> sources{};  // Nodes.
  std::array<bool, 2> ends_in_f{};                  // By slice.
  bool is_crossed = false;                          // Each slice uses the other's buffer.

  // Of the slice's last table, and of its register.
  [[nodiscard]] int parity_output(int slice) const {
    return slice_output(slice, ends_in_f[slice] ? virtex::slice::X : virtex::slice::Y);
  }
  [[nodiscard]] int stored_output(int slice) const {
    return parity_output(slice) + static_cast<int>(virtex::slice::Xq - virtex::slice::X);
  }
};

// Draws colours that take as much as they can of what is wanted.
class ColourMaker {
 public:
  // `worth` is by hop, and 0 for one that is tested already.
  ColourMaker(const TileGraph& graph, std::span<const int> worth, Random& random);

  // Empty if this attempt has run out of lines.
  std::optional<Colour> attempt();

 private:
  using Node = TileGraph::Node;
  struct Way {
    std::vector<int> hops;
    int score = INT32_MIN;
  };

  [[nodiscard]] bool is_free(const Node& node) const {
    return made_.lines[node.number].carried == Nothing;
  }
  [[nodiscard]] bool may_read(int pin, int output) const;
  [[nodiscard]] int gain(int hop) const;
  [[nodiscard]] int share(int hop) const;
  void weigh_lines(int for_output);
  void consider(int score);
  void take_best(int carried);
  void connect(int hop, int carried);

  bool route(int output, std::uint32_t to_pins, bool is_optional);
  void extend(int node, int score, int output, std::uint32_t to_pins);
  bool feed(int pin, int carried);
  void offer(int hop, int carried);
  bool feed_table(int pin);
  void pass_through(int slice, bool is_x);

  const TileGraph& graph_;
  std::span<const int> worth_;
  Random& random_;
  std::vector<int> wanted_;   // Hops.
  std::vector<int> choices_;  // By node: the wanted hops of its mux, or from its output.
  Colour made_;
  std::array<int, kLines> pressure_{};  // What others would lose if the line were taken.
  std::array<unsigned, 2> read_{};      // By slice: the outputs that it reads.
  std::array<unsigned, 4> upstream_{};  // By table: the tables that it depends on, and itself.
  std::vector<int> way_;
  Way best_;
};

}  // namespace fabfault::local
