// A gate-level netlist, as BLIF describes one.
#pragma once

#include <string>
#include <vector>

#include "netlist/logic.h"
#include "support/id.h"

namespace fabfault {

struct Net {
  std::string name;
  friend bool operator==(const Net&, const Net&) = default;
};
using NetId = Id<Net>;

// A single-output function given as a cover.
struct Gate {
  static constexpr std::size_t kMostInputs = 16;

  std::vector<NetId> inputs;
  NetId output;
  // Each cube has '0', '1' or '-' for every input.
  std::vector<std::string> cubes;
  // The output's value where a cube matches; elsewhere it is the opposite.
  bool value_on_match = true;

  friend bool operator==(const Gate&, const Gate&) = default;
};

// An edge-triggered register.
struct FlipFlop {
  NetId data;
  NetId output;
  NetId clock;
  bool falling_edge = false;
  Logic start = Logic::X;

  friend bool operator==(const FlipFlop&, const FlipFlop&) = default;
};

// Every net is exactly one of: an input, a gate's output, a flip-flop's output. Gates may come in
// any order and may form loops.
struct Netlist {
  std::string name;
  std::vector<Net> nets;
  std::vector<NetId> inputs;
  std::vector<NetId> outputs;
  std::vector<Gate> gates;
  std::vector<FlipFlop> flip_flops;

  NetId add_net(std::string net_name) {
    nets.push_back({std::move(net_name)});
    return NetId(nets.size() - 1);
  }
  NetId add_input(std::string net_name) {
    inputs.push_back(add_net(std::move(net_name)));
    return inputs.back();
  }
  [[nodiscard]] const std::string& name_of(NetId net) const { return nets[net.index()].name; }

  friend bool operator==(const Netlist&, const Netlist&) = default;
};

}  // namespace fabfault
