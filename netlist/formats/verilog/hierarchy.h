// A source as modules of one-bit primitives, with its hierarchy kept. This form is for a fabric,
// which has what a user's design may not: latches, tri-state buses, two-way ports, and blocks
// without a body.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <span>
#include <string>
#include <vector>

#include <set>
#include "netlist/formats/verilog/gate_graph.h"
#include "netlist/formats/verilog_options.h"
#include "support/text/text_file.h"

namespace fabfault::verilog {

// The nets of a module are numbered. The first three are kZero, kOne and kUnknown.
constexpr Node kFirstNet = 3;

enum class PrimitiveType : std::uint8_t {
  Buffer,  // Each continuous assignment is one.
  Not,
  And,
  Or,
  Xor,
  Mux,  // Its pins are the select, the value for 0 and the value for 1.
  // Its pins are one result of an operator, and then the operands in which any X makes that X.
  Guard,
  Bus,       // Its pins are the enable and the data of each tri-state driver.
  FlipFlop,  // Its pins are the clock, the data, a reset and a set, all active high.
  Latch,     // Its pins are the gate and the data.
  // For each writer, its pins are the clock, the address, the enables and the data. Its output
  // stands for the contents.
  Memory,
  Read,  // Its pins are the contents and the address.
  // The rest occur only once a fabric is flattened.
  Input,
  Output,
  Pad,  // It drives a two-way port, and has the pins of a Bus.
  Bit,  // It is a bit of the configuration.
};

struct Primitive {
  PrimitiveType type = PrimitiveType::Buffer;
  bool inverts = false;  // Only an And, an Or or a Xor does.
  Node output = 0;
  Word pins;
  // A Memory has its place in Module::memories here. A Read has its column, plus the width times
  // the number of its port.
  std::uint32_t detail = 0;
};

// A wire, a register or a port that the source names.
struct Signal {
  // The ports of a module that no file defines are Unknown.
  enum class Direction : std::uint8_t { Inner, Input, Output, Inout, Unknown };

  std::string name;
  Word nets;
  Direction direction = Direction::Inner;
  std::int64_t lowest_index = 0;
  bool is_ascending = false;  // It is declared as [0:7], so its last net has the lowest index.
  bool has_start = false;     // The source gives it an initial value.

  [[nodiscard]] bool is_scalar() const { return nets.size() == 1 && lowest_index == 0; }
  [[nodiscard]] std::int64_t index_of(std::size_t n) const {
    return lowest_index + static_cast<std::int64_t>(is_ascending ? nets.size() - 1 - n : n);
  }
  // Such as "data[3]", or only the name for a scalar.
  [[nodiscard]] std::string name_of(std::size_t n) const;
};

struct MemoryShape {
  std::string name;
  std::uint32_t depth = 0;  // It is a power of two.
  std::uint32_t width = 0;
  bool has_start = false;
};

struct Module;

struct Instance {
  struct Connection {
    std::size_t port = 0;  // It is one of the signals of the instance's module.
    Word nets;
  };

  std::string name;
  const Module* module = nullptr;
  std::vector<Connection> connections;
};

struct Module {
  std::string name;
  Place place;
  bool is_defined = true;
  bool has_body = true;
  std::size_t net_count = kFirstNet;
  std::vector<Signal> signals;  // They are in the order of their names.
  std::vector<Primitive> primitives;
  std::vector<MemoryShape> memories;
  std::vector<Instance> instances;
  // These two have only the values that are whole numbers.
  std::map<std::string, std::uint64_t> attributes;
  std::map<std::string, std::uint64_t> parameters;
  // What the module has that cannot be simulated. The outputs of those things are undriven.
  std::vector<std::string> unmodelled;
};

struct Hierarchy {
  std::deque<Module> modules;  // The first is the top.
  InputHashes hashes;          // They are those of the included files.
  // The source writes these with a backslash, which Yosys drops.
  std::set<std::string> escaped_names;
};

// If a module is defined more than once, the first definition with a body counts. Throws as
// read_verilog() does.
Hierarchy read_hierarchy(std::span<const TextFile> files, const std::string& top,
                         const VerilogOptions& options);

}  // namespace fabfault::verilog
