#include "netlist/formats/verilog/storage.h"

#include <fmt/format.h>

#include <bit>

#include "netlist/design/design_builder.h"
#include "netlist/formats/verilog/operators.h"

namespace fabfault::verilog {
namespace {

bool is_idle(const Level& level) {
  return level.node == (level.is_active_high ? kZero : kOne);
}

Node unless(GateGraph& graph, const Level& level, Node idle, Node active) {
  return level.is_active_high ? graph.mux(level.node, idle, active)
                              : graph.mux(level.node, active, idle);
}

}  // namespace

Node add_register(GateGraph& graph) {
  return graph.kept(DriverKind::Register, {},
                    graph.site().is_in_cell ? Provenance::Hidden : Provenance::Written);
}

void connect_register(GateGraph& graph, Node node, const FlipFlopPins& pins) {
  Node data = unless(graph, pins.enable, node, pins.data);
  Level reset = pins.reset;
  Level set = pins.set;
  if (pins.loaded == node) {
    data = unless(graph, pins.load, data, node);
  } else if (!is_idle(pins.load) && is_constant(pins.loaded)) {
    (pins.loaded == kOne ? set : reset) = pins.load;
  } else if (!is_idle(pins.load)) {
    const Node loads = pins.load.is_active_high ? pins.load.node : graph.invert(pins.load.node);
    reset = {graph.all({loads, graph.invert(pins.loaded)})};
    set = {graph.all({loads, pins.loaded})};
  }
  GateGraph::Entry& entry = graph[node];
  entry.pins = {pins.clock.node, data};
  entry.state.falling_edge = !pins.clock.is_active_high;
  for (const auto& [level, control] :
       {std::pair(reset, &entry.state.reset), {set, &entry.state.set}}) {
    if (is_idle(level)) continue;
    *control = level.is_active_high ? Control::ActiveHigh : Control::ActiveLow;
    entry.pins.push_back(level.node);
  }
}

Memory::Memory(std::int64_t first_address, std::size_t words, std::size_t width)
    : first_address_(first_address), width_(width) {
  // Each bit takes a register, and a multiplexer each to write it and to read it.
  if (words * width > kMostDesignNets / 3) {
    throw InputError(
        fmt::format("a memory of {} words of {} bits makes more than the limit of {} nets", words,
                    width, kMostDesignNets));
  }
  words_.assign(words, Word(width, kUnknown));
}

void Memory::fill(std::int64_t address, const Word& data, const Word& enable) {
  for (std::size_t n = 0; n < data.size(); ++n) {
    const std::int64_t word = address - first_address_ + static_cast<std::int64_t>(n / width_);
    const bool is_enabled = enable.empty() || enable[n % enable.size()] == kOne;
    if (word >= 0 && word < std::ssize(words_) && is_enabled)
      words_[word][n % width_] = data[n] <= kOne ? data[n] : kUnknown;
  }
}

void Memory::make_writable(GateGraph& graph) {
  for (Word& word : words_) {
    for (Node& bit : word) {
      const Logic start = bit == kUnknown ? Logic::X : static_cast<Logic>(bit == kOne);
      bit = add_register(graph);
      graph[bit].state.start = start;
    }
  }
}

Word Memory::read(GateGraph& graph, const Word& address) const {
  // So many consecutive addresses differ in their low bits, wherever they start.
  const std::size_t ring = std::bit_ceil(words_.size());
  Word result;
  for (std::size_t bit = 0; bit < width_; ++bit) {
    Word column(ring, kUnknown);
    for (std::size_t n = 0; n < words_.size(); ++n)
      column[(static_cast<std::size_t>(first_address_) + n) % ring] = words_[n][bit];
    result.push_back(pick(graph, std::move(column), address));
  }
  return result;
}

void Memory::connect(GateGraph& graph, std::span<const WritePort> ports) const {
  for (std::size_t n = 0; n < words_.size(); ++n) {
    Word next = words_[n];
    for (const WritePort& port : ports) {
      const Node is_addressed =
          equals(graph, port.address, first_address_ + static_cast<std::int64_t>(n));
      for (std::size_t bit = 0; bit < width_; ++bit)
        next[bit] =
            graph.mux(graph.all({is_addressed, port.enable.at(bit)}), next[bit], port.data.at(bit));
      if (port.clock.node != ports[0].clock.node ||
          port.clock.is_active_high != ports[0].clock.is_active_high)
        next.assign(
            width_,
            graph.refusal("a memory that is written on several clocks or edges is not supported"));
    }
    for (std::size_t bit = 0; bit < width_; ++bit)
      connect_register(graph, words_[n][bit], {next[bit], ports[0].clock});
  }
}

}  // namespace fabfault::verilog
