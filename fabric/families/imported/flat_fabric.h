// A fabric's Verilog as one netlist, in which every gate still knows its instance, and every net
// its names. The steps of an import change it in place.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "fabric/embedded_fabric.h"
#include "netlist/formats/verilog/hierarchy.h"
#include "support/graph/adjacency.h"

namespace fabfault::imported {

using Net = verilog::Node;
using GateType = verilog::PrimitiveType;
using verilog::kFirstNet;
using verilog::kOne;
using verilog::kUnknown;
using verilog::kZero;

// It stands for no gate, no scope, no site or no tile.
constexpr std::uint32_t kNone = UINT32_MAX;

struct Gate {
  GateType type = GateType::Buffer;
  bool inverts = false;
  bool is_outside = false;  // It is part of a pad of the package, and has no faults.
  // It is a buffer whose faults are counted elsewhere, so that its two nets are one.
  bool is_transparent = false;
  std::uint32_t scope = 0;
  Net output = kUnknown;
  std::uint32_t first_pin = 0;
  std::uint32_t pin_count = 0;
  // An Input or an Output has the number of its port here, and a Bit its own. The others are as in
  // a Primitive.
  std::uint32_t detail = 0;
};

// One instance of a module. It comes after the one that holds it.
struct Scope {
  const verilog::Module* module = nullptr;
  const std::string* name = nullptr;  // Null for the top.
  std::uint32_t parent = kNone;
  std::size_t first_net = 0;
};

// One bit of one signal of a scope.
struct NetName {
  std::uint32_t scope = kNone;
  std::uint32_t signal = 0;
  std::uint32_t bit = 0;
};

struct FlatPort : FabricPort {
  Net net = kUnknown;
  NetName origin;  // Its scope is the top, a black box, or none for a pad of the package.
  bool is_for_loading = false;
  // The pad of the package that it leads to, as a position in the description.
  std::uint32_t pad = kNone;
};

class FlatFabric {
 public:
  explicit FlatFabric(verilog::Hierarchy hierarchy);

  [[nodiscard]] const verilog::Hierarchy& hierarchy() const { return hierarchy_; }
  [[nodiscard]] std::size_t net_count() const { return drivers_.size(); }

  [[nodiscard]] std::span<const Net> pins_of(const Gate& gate) const {
    return {pins_.data() + gate.first_pin, gate.pin_count};
  }
  [[nodiscard]] std::span<Net> pins_of(const Gate& gate) {
    return {pins_.data() + gate.first_pin, gate.pin_count};
  }
  // It is kNone for a constant and for a net that nothing drives.
  [[nodiscard]] std::uint32_t driver_of(Net net) const { return drivers_[net]; }
  [[nodiscard]] bool is_driven_by(Net net, GateType type) const {
    return drivers_[net] != kNone && gates[drivers_[net]].type == type;
  }
  // The net from which only buffers lead to this one. It is X for a ring of buffers.
  [[nodiscard]] Net root_of(Net net) const;
  // The input of the top module that leads to the net through buffers and inverters alone, and its
  // level while the net is low. The port is kNone if there is no such input.
  struct RestingInput {
    std::uint32_t port = kNone;
    bool level = false;
  };
  [[nodiscard]] RestingInput input_behind(Net net) const;
  // By net, those of the gates that read it for which `counts` is true, or all if that is empty.
  [[nodiscard]] Adjacency<std::uint32_t> find_readers(const std::vector<bool>& counts = {}) const;

  [[nodiscard]] Net net_in(std::uint32_t scope, verilog::Node local) const {
    return scope_nets_[scopes[scope].first_net + local];
  }
  [[nodiscard]] bool is_named(Net net) const { return names_[net].scope != kNone; }
  // These two give the path from the top, or from the scope `from`. The second is that of the net's
  // outermost name, and is empty if it has none.
  [[nodiscard]] std::string path_of(std::uint32_t scope, std::uint32_t from = 0) const;
  [[nodiscard]] std::string name_of(Net net, std::uint32_t from = 0) const;
  // It gives a name as it must be written in Verilog.
  [[nodiscard]] std::string spell(const std::string& name) const;
  [[nodiscard]] const verilog::Signal& signal_of(NetName name) const {
    return scopes[name.scope].module->signals[name.signal];
  }
  // For a message: "instance 'a.b' of module 'm'".
  [[nodiscard]] std::string describe(std::uint32_t scope) const;

  Net add_net();
  // The gate takes the place of whatever drove its output.
  Net add_gate(Gate gate, std::span<const Net> pins = {});

  std::vector<Gate> gates;
  std::vector<Scope> scopes;
  std::vector<FlatPort> ports;
  // These nets have their value only through an assignment that is written the other way round.
  std::vector<Net> turned_nets;

 private:
  void add_scope(const Scope& scope, const verilog::Instance* instance);
  void refuse_missing_cells() const;
  void refuse_hidden_pads() const;
  [[nodiscard]] std::vector<Net> find_sources() const;
  void turn_assignments();
  void join_drivers();
  void add_ports(std::uint32_t scope);

  verilog::Hierarchy hierarchy_;
  std::vector<Net> pins_;
  std::vector<Net> scope_nets_;
  std::vector<std::uint32_t> drivers_;
  std::vector<NetName> names_;
};

}  // namespace fabfault::imported
