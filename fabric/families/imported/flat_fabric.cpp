#include "fabric/families/imported/flat_fabric.h"

#include <fmt/format.h>

#include <array>
#include <utility>

#include <algorithm>
#include <map>
#include "netlist/formats/verilog/tokens.h"
#include "support/text/text.h"

namespace fabfault::imported {
namespace {

using Direction = verilog::Signal::Direction;

// Each net takes some 100 bytes in the steps that follow.
constexpr std::size_t kMostFabricNets = 40'000'000;
// A module that has more instances than this is a cell of the fabric, and no block beside it.
constexpr std::size_t kMostBlackBoxes = 256;
constexpr std::size_t kLongestBufferChain = 100'000;

}  // namespace

FlatFabric::FlatFabric(verilog::Hierarchy hierarchy) : hierarchy_(std::move(hierarchy)) {
  while (net_count() < kFirstNet) add_net();
  add_scope({&hierarchy_.modules.front()}, nullptr);
  refuse_missing_cells();
  turn_assignments();
  join_drivers();
  for (std::uint32_t scope = 0; scope < scopes.size(); ++scope) {
    if (scope == 0 || !scopes[scope].module->has_body) add_ports(scope);
  }
  refuse_hidden_pads();
}

Net FlatFabric::add_net() {
  if (net_count() == kMostFabricNets)
    throw InputError(fmt::format("the fabric has more than the limit of {} nets", kMostFabricNets));
  drivers_.push_back(kNone);
  names_.emplace_back();
  return static_cast<Net>(net_count() - 1);
}

Net FlatFabric::add_gate(Gate gate, std::span<const Net> pins) {
  gate.first_pin = static_cast<std::uint32_t>(pins_.size());
  gate.pin_count = static_cast<std::uint32_t>(pins.size());
  pins_.insert(pins_.end(), pins.begin(), pins.end());
  if (gate.output >= kFirstNet) drivers_[gate.output] = static_cast<std::uint32_t>(gates.size());
  gates.push_back(gate);
  return gate.output;
}

void FlatFabric::add_scope(const Scope& scope, const verilog::Instance* instance) {
  const auto number = static_cast<std::uint32_t>(scopes.size());
  const verilog::Module& module = *scope.module;
  const std::size_t first = scopes.emplace_back(scope).first_net = scope_nets_.size();
  scope_nets_.insert(scope_nets_.end(), {kZero, kOne, kUnknown});
  scope_nets_.resize(first + module.net_count, kNone);
  // A port and what is connected to it are one net, as in a simulator. One that is tied off is a
  // net of its own, which can be stuck.
  for (std::size_t n = 0; instance != nullptr && n < instance->connections.size(); ++n) {
    const auto& [port, outer] = instance->connections[n];
    const verilog::Word& inner = module.signals[port].nets;
    for (std::size_t bit = 0; bit < std::min(outer.size(), inner.size()); ++bit) {
      Net net = net_in(scope.parent, outer[bit]);
      if (net < kFirstNet) net = add_gate({.scope = number, .output = add_net()}, std::array{net});
      if (inner[bit] >= kFirstNet) scope_nets_[first + inner[bit]] = net;
    }
  }
  for (std::size_t n = first; n < scope_nets_.size(); ++n) {
    if (scope_nets_[n] == kNone) scope_nets_[n] = add_net();
  }
  for (std::uint32_t signal = 0; signal < module.signals.size(); ++signal) {
    const verilog::Word& word = module.signals[signal].nets;
    for (std::uint32_t bit = 0; bit < word.size(); ++bit) {
      const Net net = net_in(number, word[bit]);
      if (net >= kFirstNet && !is_named(net)) names_[net] = {number, signal, bit};
    }
  }
  verilog::Word pins;
  for (const verilog::Primitive& each : module.primitives) {
    pins.clear();
    for (const verilog::Node pin : each.pins) pins.push_back(net_in(number, pin));
    add_gate({.type = each.type,
              .inverts = each.inverts,
              .scope = number,
              .output = net_in(number, each.output),
              .detail = each.detail},
             pins);
  }
  for (const verilog::Instance& inner : module.instances)
    add_scope({inner.module, &inner.name, number}, &inner);
}

void FlatFabric::refuse_missing_cells() const {
  std::map<std::string, std::size_t> counts;
  for (const Scope& scope : scopes) {
    if (!scope.module->has_body) ++counts[scope.module->name];
  }
  std::vector<std::string> missing;
  for (const auto& [name, count] : counts) {
    if (count > kMostBlackBoxes)
      missing.push_back(fmt::format("{} ({} instances)", quote(name), count));
  }
  if (missing.empty()) return;
  throw InputError(
      scopes.front().module->place,
      fmt::format(
          "the fabric is built of cells that have no body: {}; add a file with their models",
          fmt::join(missing, ", ")));
}

// Nobody could tell when such a block drives its pad, and so when the tester may.
void FlatFabric::refuse_hidden_pads() const {
  std::map<Net, const FlatPort*> two_way;
  for (const FlatPort& port : ports) {
    const Direction direction = signal_of(port.origin).direction;
    if (port.origin.scope == 0 && direction == Direction::Inout) two_way[port.net] = &port;
    const auto pad = two_way.find(port.net);
    if (port.origin.scope == 0 || direction == Direction::Input || pad == two_way.end()) continue;
    throw InputError(
        scopes.front().module->place,
        fmt::format("{} has no body, but may drive the pad {}; add a file with its model",
                    describe(port.origin.scope), quote(pad->second->name)));
  }
}

// These are the nets that something other than an assignment drives.
std::vector<Net> FlatFabric::find_sources() const {
  std::vector<Net> sources = {kZero, kOne, kUnknown};
  for (const Gate& gate : gates) {
    if (gate.type != GateType::Buffer) sources.push_back(gate.output);
  }
  for (std::uint32_t scope = 0; scope < scopes.size(); ++scope) {
    if (scope != 0 && scopes[scope].module->has_body) continue;
    for (const verilog::Signal& signal : scopes[scope].module->signals) {
      if (signal.direction == Direction::Inner ||
          signal.direction == (scope == 0 ? Direction::Output : Direction::Input))
        continue;
      for (const verilog::Node net : signal.nets) sources.push_back(net_in(scope, net));
    }
  }
  return sources;
}

// To a layout tool an assignment only joins two nets, so a netlist that one has written may assign
// from a floating net to a driven one. The chip has the signal on both.
void FlatFabric::turn_assignments() {
  const Adjacency<std::uint32_t> readers = find_readers();
  const Adjacency<std::uint32_t> assignments(net_count(), [&](auto&& add) {
    for (std::uint32_t gate = 0; gate < gates.size(); ++gate) {
      if (gates[gate].type == GateType::Buffer) add(gates[gate].output, gate);
    }
  });
  std::vector<bool> is_driven(net_count());
  std::vector<Net> driven;
  const auto spread = [&](std::vector<Net> waiting) {
    while (!waiting.empty()) {
      const Net net = waiting.back();
      waiting.pop_back();
      if (is_driven[net]) continue;
      is_driven[driven.emplace_back(net)] = true;
      for (const std::uint32_t reader : readers[net]) waiting.push_back(gates[reader].output);
    }
  };
  spread(find_sources());
  for (std::size_t next = 0; next < driven.size();) {
    for (const std::uint32_t number : assignments[driven[next++]]) {
      Gate& gate = gates[number];
      if (gate.output < kFirstNet || is_driven[pins_of(gate)[0]]) continue;
      std::swap(gate.output, pins_of(gate)[0]);
      if (readers[gate.output].size() > 1) turned_nets.push_back(gate.output);
      spread({gate.output});
    }
  }
}

// A driver that is not tri-state is always enabled.
void FlatFabric::join_drivers() {
  std::map<Net, std::vector<std::uint32_t>> shared;
  std::ranges::fill(drivers_, kNone);
  for (std::uint32_t gate = 0; gate < gates.size(); ++gate) {
    const Net net = gates[gate].output;
    if (net < kFirstNet) continue;
    if (const std::uint32_t earlier = std::exchange(drivers_[net], gate); earlier != kNone)
      shared.try_emplace(net, std::vector{earlier}).first->second.push_back(gate);
  }
  const auto origin_of = [&](std::uint32_t driver) {
    for (std::size_t steps = 0;
         gates[driver].type == GateType::Buffer && steps < kLongestBufferChain; ++steps) {
      const Net from = pins_of(gates[driver])[0];
      if (drivers_[from] == kNone || shared.contains(from)) return from;
      driver = drivers_[from];
    }
    return gates[driver].type == GateType::Buffer || !shared.contains(gates[driver].output)
               ? gates[driver].output
               : kNone;
  };
  for (const auto& [net, drivers] : shared) {
    // OpenFPGA sometimes assigns one signal to a net twice, by two ways. One of them is enough.
    const Net origin = origin_of(drivers.back());
    if (origin != kNone && std::ranges::all_of(drivers, [&](std::uint32_t driver) {
          return origin_of(driver) == origin;
        })) {
      for (const std::uint32_t driver : std::span(drivers).subspan(1))
        gates[driver].output = kUnknown;
      drivers_[net] = drivers.front();
      continue;
    }
    verilog::Word pins;
    for (const std::uint32_t driver : drivers) {
      const Net own = gates[driver].output = add_net();
      drivers_[own] = driver;
      const Net root = root_of(own);
      const std::array always = {kOne, own};
      const std::span<const Net> pair = is_driven_by(root, GateType::Bus)
                                            ? pins_of(gates[drivers_[root]])
                                            : std::span<const Net>(always);
      pins.insert(pins.end(), pair.begin(), pair.end());
    }
    add_gate({.type = GateType::Bus, .scope = gates[drivers.front()].scope, .output = net}, pins);
  }
}

// To the fabric, a black box is outside: its inputs are outputs, and its outputs are inputs.
void FlatFabric::add_ports(std::uint32_t scope) {
  const std::vector<verilog::Signal>& signals = scopes[scope].module->signals;
  for (std::uint32_t number = 0; number < signals.size(); ++number) {
    const verilog::Signal& signal = signals[number];
    for (std::uint32_t n = 0; signal.direction != Direction::Inner && n < signal.nets.size(); ++n) {
      const auto bit =
          static_cast<std::uint32_t>(signal.is_ascending ? signal.nets.size() - 1 - n : n);
      FlatPort port{{(scope == 0 ? "" : path_of(scope) + '.') + signal.name_of(bit)},
                    net_in(scope, signal.nets[bit]),
                    {scope, number, bit}};
      const Net root = root_of(port.net);
      Gate gate{.scope = scope, .detail = static_cast<std::uint32_t>(ports.size())};
      const Direction outward = scope == 0 ? Direction::Output : Direction::Input;
      if (signal.direction == Direction::Inout && scope == 0 && is_driven_by(root, GateType::Bus)) {
        port.direction = FabricPort::Direction::Pad;
        const Gate bus = gates[drivers_[root]];
        if (bus.pin_count != 2)
          throw InputError(scopes[bus.scope].module->place,
                           "the pad " + quote(port.name) + " needs one driver, which is tri-state");
        add_gate(
            {.type = GateType::Pad, .scope = bus.scope, .output = port.net, .detail = gate.detail},
            verilog::Word(pins_of(bus).begin(), pins_of(bus).end()));
      } else if (drivers_[port.net] != kNone || signal.direction == outward) {
        port.direction = FabricPort::Direction::Output;
        gate.type = GateType::Output;
        add_gate(gate, std::array{port.net});
      } else {
        gate.type = GateType::Input;
        gate.output = port.net;
        add_gate(gate);
      }
      ports.push_back(std::move(port));
    }
  }
}

Net FlatFabric::root_of(Net net) const {
  for (std::size_t steps = 0; is_driven_by(net, GateType::Buffer); ++steps) {
    if (steps == kLongestBufferChain) return kUnknown;
    net = pins_[gates[drivers_[net]].first_pin];
  }
  return net;
}

FlatFabric::RestingInput FlatFabric::input_behind(Net net) const {
  bool level = false;
  net = root_of(net);
  for (std::size_t steps = 0; is_driven_by(net, GateType::Not) && steps < kLongestBufferChain;
       ++steps) {
    net = root_of(pins_of(gates[drivers_[net]])[0]);
    level = !level;
  }
  if (!is_driven_by(net, GateType::Input) || gates[drivers_[net]].scope != 0) return {};
  return {gates[drivers_[net]].detail, level};
}

// Yosys joins the scopes of a generate block with dots, which an escaped name may have too.
std::string FlatFabric::spell(const std::string& name) const {
  for (std::size_t at = 0; at < name.size(); at = std::min(name.find('.', at), name.size()) + 1) {
    if (hierarchy_.escaped_names.contains(name.substr(at)))
      return fmt::format("{}\\{} ", name.substr(0, at), name.substr(at));
  }
  return name;
}

Adjacency<std::uint32_t> FlatFabric::find_readers(const std::vector<bool>& counts) const {
  return {net_count(), [&](auto&& add) {
            for (std::uint32_t gate = 0; gate < gates.size(); ++gate) {
              if (!counts.empty() && !counts[gate]) continue;
              for (const Net pin : pins_of(gates[gate])) add(pin, gate);
            }
          }};
}

std::string FlatFabric::path_of(std::uint32_t scope, std::uint32_t from) const {
  if (scope == from || scope == 0) return "";
  const std::string outer = path_of(scopes[scope].parent, from);
  return (outer.empty() ? "" : outer + '.') + spell(*scopes[scope].name);
}

std::string FlatFabric::name_of(Net net, std::uint32_t from) const {
  if (!is_named(net)) return "";
  const std::string path = path_of(names_[net].scope, from);
  const verilog::Signal& signal = signal_of(names_[net]);
  return (path.empty() ? "" : path + '.') + spell(signal.name) +
         signal.name_of(names_[net].bit).substr(signal.name.size());
}

std::string FlatFabric::describe(std::uint32_t scope) const {
  const std::string module = "module '" + scopes[scope].module->name + '\'';
  return scope == 0 ? module : fmt::format("instance '{}' of {}", path_of(scope), module);
}

}  // namespace fabfault::imported
