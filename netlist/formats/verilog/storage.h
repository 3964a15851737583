// Yosys's flip-flops, latches and memories as registers and gates.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "netlist/formats/verilog/gate_graph.h"

namespace fabfault::verilog {

// A control of a register, which is absent while it is a constant that does nothing.
struct Level {
  Node node = kZero;
  bool is_active_high = true;
};

struct FlipFlopPins {
  Node data = kUnknown;
  Level clock;
  Level enable = {kOne};
  Level reset;
  Level set;
  Level load;  // While it is active, the register takes `loaded`.
  Node loaded = kUnknown;
};

Node add_register(GateGraph& graph);
// Its pins can only be known once all that they read is built.
void connect_register(GateGraph& graph, Node node, const FlipFlopPins& pins);

// A memory is a register for each bit that can be written, a decoder for each write port, and a
// tree of multiplexers for each read port.
class Memory {
 public:
  struct WritePort {
    Level clock;
    Word address;
    Word enable;  // By bit.
    Word data;
  };

  Memory(std::int64_t first_address, std::size_t words, std::size_t width);

  // Later calls override earlier ones. `enable` is by bit of a word, and may be empty.
  void fill(std::int64_t address, const Word& data, const Word& enable);
  // Turns the contents into registers that start so.
  void make_writable(GateGraph& graph);
  [[nodiscard]] Word read(GateGraph& graph, const Word& address) const;
  // Where several write one bit at once, the last wins.
  void connect(GateGraph& graph, std::span<const WritePort> ports) const;

  [[nodiscard]] std::int64_t first_address() const { return first_address_; }
  [[nodiscard]] const std::vector<Word>& words() const { return words_; }

 private:
  std::int64_t first_address_;
  std::size_t width_;
  std::vector<Word> words_;
};

}  // namespace fabfault::verilog
