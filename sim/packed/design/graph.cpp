#include "sim/packed/design/graph.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "netlist/truth_table.h"
#include "sim/packed/design/timing.h"

namespace fabfault::packed::design {
namespace {

constexpr Literal kNotLowered = UINT32_MAX;

// A literal on its way to an operand, and the pin of the design whose faults go with it.
struct Wire {
  Literal literal = kTrue;
  ReaderId reader;
  bool inverted = false;  // Against the value at that pin.

  [[nodiscard]] Wire invert_if(bool condition) const {
    return {packed::design::invert_if(literal, condition), reader, inverted != condition};
  }
  Wire operator!() const { return invert_if(true); }
};

class Lowering {
 public:
  Lowering(const DesignTest& test, const Fanout& fanout, Shape shape)
      : test_(test), design_(test.design), fanout_(fanout), shared_(design_.drivers.size()) {
    graph_.shape = shape;
    graph_.nets.assign(design_.drivers.size(), kNotLowered);
    graph_.stems.resize(design_.drivers.size());
    graph_.branches.resize(design_.reads.size());
    graph_.nodes.reserve(design_.drivers.size() + design_.outputs.size());
  }

  Graph lower(std::span<const std::uint32_t> order) && {
    add_sources();
    for (const std::uint32_t net : order) lower_net(NetId(net));
    add_sinks();
    for (auto net = passing_.rbegin(); net != passing_.rend(); ++net) place_passing(*net);
    for (Cut& cut : graph_.cuts) cut.net = graph_.nets[cut.net];
    return std::move(graph_);
  }

 private:
  [[nodiscard]] bool by_cycles() const { return graph_.shape == Shape::Cycles; }

  Wire add(Operation operation, Wire a, Wire b = {}, Wire c = {}) {
    const auto node = static_cast<std::uint32_t>(graph_.nodes.size());
    graph_.nodes.push_back(make_instruction(operation, node, a.literal, b.literal, c.literal));
    std::uint8_t pin = 0;
    for (const Wire& wire : {a, b, c}) {
      if (wire.reader.valid()) graph_.branches[wire.reader.index()] = {node, pin, wire.inverted};
      ++pin;
    }
    return {literal_of(node)};
  }
  Wire buffer(Wire wire) { return add(Operation::And, wire); }

  // Always ends in a new node.
  Wire combine(Operation operation, std::vector<Wire>& wires) {
    const Wire neutral{operation == Operation::And ? kTrue : kFalse};
    std::size_t next = 0;
    for (; wires.size() - next > 3; next += 3) {
      wires.push_back(add(operation, wires[next], wires[next + 1], wires[next + 2]));
    }
    wires.resize(next + 3, neutral);
    return add(operation, wires[next], wires[next + 1], wires[next + 2]);
  }

  Wire read(ReaderId reader) {
    const NetId net = design_.net_of(reader);
    if (graph_.nets[net.index()] != kNotLowered) return {graph_.nets[net.index()], reader};
    const Literal cut = buffer({literal_of(graph_.nodes.size())}).literal;
    graph_.cuts.push_back({slot_of(cut), net.index()});
    return {cut, reader};
  }
  Wire pin(NetId net, std::size_t n) { return read(ReaderId(design_[net].first_pin + n)); }

  void define(NetId net, Wire value) {
    graph_.nets[net.index()] = value.literal;
    graph_.stems[net.index()] = {slot_of(value.literal), Site::kResult, is_inverted(value.literal)};
  }

  void add_sources() {
    for (std::uint32_t node = 0; node < kFirstInputNode; ++node) buffer({});
    if (design_.clock.valid()) {
      define(design_.clock, {literal_of(kClockNode)});
      graph_.reads_clock = !fanout_.readers_of(design_.clock).empty();
    }
    for (const NetId input : design_.inputs) define(input, buffer({}));
    graph_.first_register = static_cast<std::uint32_t>(graph_.nodes.size());
    for (const NetId net : design_.nets()) {
      if (design_[net].kind != DriverKind::Register) continue;
      define(net, buffer({}));
      graph_.registers.push_back({.net = net,
                                  .start = test_.start_of(net),
                                  .falling_edge = design_.register_of(net).falling_edge});
    }
    graph_.first_gate = static_cast<std::uint32_t>(graph_.nodes.size());
    if (by_cycles()) controls_.resize(graph_.registers.size(), {kFalse, kFalse});
  }

  void lower_net(NetId net) {
    const DriverKind kind = design_[net].kind;
    switch (kind) {
      case DriverKind::Input:
      case DriverKind::Clock:
        return;
      case DriverKind::Register:
        if (by_cycles()) lower_controls(net);
        return;
      case DriverKind::Buffer:
      case DriverKind::Not:
        return lower_passage(net, kind == DriverKind::Not);
      case DriverKind::Mux:
        return define(net, add(Operation::Mux, pin(net, 0), pin(net, 1), pin(net, 2)));
      case DriverKind::Cover:
        return define(
            net, is_sum_of_products(design_.cover_of(net)) ? sum_of_products(net) : mux_tree(net));
      case DriverKind::Unknown:
        graph_.has_unknown = true;
        return define(net, buffer({kUnknown}));
      default:
        return define(net, primitive(net, kind));
    }
  }

  Wire primitive(NetId net, DriverKind kind) {
    const bool is_or = kind == DriverKind::Or || kind == DriverKind::Nor;
    const bool is_xor = kind == DriverKind::Xor || kind == DriverKind::Xnor;
    wires_.clear();
    for (std::size_t n = 0; n < design_[net].pin_count; ++n) {
      wires_.push_back(pin(net, n).invert_if(is_or));
    }
    return combine(is_xor ? Operation::Xor : Operation::And, wires_)
        .invert_if(kind == DriverKind::Or || kind == DriverKind::Nand || kind == DriverKind::Xnor);
  }

  // An inverter or buffer needs no node if its faults are those of the line before or after it.
  void lower_passage(NetId net, bool inverts) {
    const NetId from = design_.pins_of(net)[0];
    const Wire value = pin(net, 0).invert_if(inverts);
    if (by_cycles() && !shared_[from.index()] && fanout_.readers_of(from).size() == 1) {
      define(net, value);
      graph_.branches[value.reader.index()] = graph_.stems[from.index()];
    } else if (by_cycles() && fanout_.readers_of(net).size() == 1) {
      graph_.nets[net.index()] = value.literal;
      shared_[net.index()] = true;
      passing_.push_back(net);
    } else {
      define(net, buffer(value));
    }
  }

  void place_passing(NetId net) {
    Site site = graph_.branches[fanout_.readers_of(net)[0].index()];
    graph_.stems[net.index()] = site;
    site.inverted = site.inverted != (design_[net].kind == DriverKind::Not);
    graph_.branches[design_[net].first_pin] = site;
  }

  // A pin's faults need one place, so a pin that is not used exactly once gets a buffer.
  std::vector<Wire> cover_pins(NetId net, std::span<const std::size_t> uses) {
    std::vector<Wire> pins;
    for (std::size_t n = 0; n < uses.size(); ++n) {
      pins.push_back(uses[n] == 1 ? pin(net, n) : buffer(pin(net, n)));
    }
    return pins;
  }

  Wire sum_of_products(NetId net) {
    const Cover& cover = design_.cover_of(net);
    std::vector<std::size_t> uses(design_[net].pin_count);
    for (const std::string& cube : cover.cubes) {
      for (std::size_t n = 0; n < uses.size(); ++n) uses[n] += cube[n] == '-' ? 0 : 1;
    }
    const std::vector<Wire> pins = cover_pins(net, uses);
    std::vector<Wire> misses;
    for (const std::string& cube : cover.cubes) {
      wires_.clear();
      for (std::size_t n = 0; n < pins.size(); ++n) {
        if (cube[n] != '-') wires_.push_back(pins[n].invert_if(cube[n] == '0'));
      }
      const bool is_one_literal = wires_.size() == 1 && cover.cubes.size() > 1;
      misses.push_back(!(is_one_literal ? wires_[0] : combine(Operation::And, wires_)));
    }
    const Wire no_match = misses.size() == 1 ? misses[0] : combine(Operation::And, misses);
    return no_match.invert_if(cover.value_on_match);
  }

  Wire mux_tree(NetId net) {
    const Cover& cover = design_.cover_of(net);
    const std::uint32_t count = design_[net].pin_count;
    netlist::OpList ops;
    ops.restart(netlist::kFirstInput + count);
    const netlist::Operand result = netlist::lower_table(
        ops, table_of_cubes(cover.cubes, cover.value_on_match, count),
        [](std::size_t n) { return netlist::kFirstInput + static_cast<netlist::Signal>(n); });

    std::vector<std::size_t> uses(ops.end());
    ++uses[result.signal()];
    for (netlist::Signal signal = ops.first(); signal < ops.end(); ++signal) {
      for (const netlist::Operand operand : ops[signal].operands()) ++uses[operand.signal()];
    }
    std::vector<Wire> signals(netlist::kFirstInput, Wire{kFalse});
    signals[netlist::kOne] = {kTrue};
    for (const Wire& wire : cover_pins(net, std::span(uses).subspan(netlist::kFirstInput, count))) {
      signals.push_back(wire);
    }
    const auto wire_of = [&](netlist::Operand operand) {
      return signals[operand.signal()].invert_if(operand.inverted() != 0);
    };
    for (netlist::Signal signal = ops.first(); signal < ops.end(); ++signal) {
      wires_.clear();
      for (const netlist::Operand operand : ops[signal].operands()) {
        wires_.push_back(wire_of(operand));
      }
      const netlist::OpKind kind = ops[signal].kind;
      signals.push_back(combine(kind == netlist::OpKind::And   ? Operation::And
                                : kind == netlist::OpKind::Xor ? Operation::Xor
                                                               : Operation::Mux,
                                wires_));
    }
    return result.signal() >= ops.first() ? wire_of(result) : buffer(wire_of(result));
  }

  // The reset and the set, active high.
  std::array<Literal, 2> read_controls(NetId net) {
    const Register& kind = design_.register_of(net);
    const auto control = [&](Control polarity, std::size_t n) {
      if (polarity == Control::Absent) return kFalse;
      return buffer(pin(net, n).invert_if(polarity == Control::ActiveLow)).literal;
    };
    return {control(kind.reset, 1), control(kind.set, design_[net].pin_count - 1)};
  }

  Wire controlled(std::array<Literal, 2> controls, Wire value) {
    const auto [reset, set] = controls;
    if (set != kFalse) value = !add(Operation::And, !value, !Wire{set});
    return reset == kFalse ? value : add(Operation::And, value, !Wire{reset});
  }

  void lower_controls(NetId net) {
    const Literal stored = graph_.nets[net.index()];
    std::array<Literal, 2>& controls = controls_[slot_of(stored) - graph_.first_register];
    controls = read_controls(net);
    define(net, controlled(controls, {stored}));
  }

  std::uint32_t add_sink(Wire value, Sink role) {
    const std::uint32_t node = slot_of(buffer(value).literal);
    graph_.sinks.resize(graph_.nodes.size());
    graph_.sinks[node] = role;
    return node;
  }

  void add_sinks() {
    for (std::size_t n = 0; n < graph_.registers.size(); ++n) {
      RegisterNodes& nodes = graph_.registers[n];
      Wire data = pin(nodes.net, 0);
      if (by_cycles()) {
        data = controlled(controls_[n], data);
      } else {
        const auto [reset, set] = read_controls(nodes.net);
        nodes.reset = reset;
        nodes.set = set;
      }
      const Literal sink = literal_of(add_sink(data, Sink::Data));
      graph_.nodes[graph_.first_register + n].in[0] = sink;
    }
    for (std::size_t n = 0; n < design_.outputs.size(); ++n) {
      const OutputRole role = test_.roles[n];
      graph_.outputs.push_back(
          add_sink(read(design_.outputs[n]), role == OutputRole::Observed ? Sink::Observed
                                             : is_alarm(role)             ? Sink::Alarm
                                                                          : Sink::Ignored));
    }
  }

  const DesignTest& test_;
  const Design& design_;
  const Fanout& fanout_;
  Graph graph_;
  std::vector<bool> shared_;  // By net: its node also stands for a net with other readers.
  std::vector<NetId> passing_;
  std::vector<std::array<Literal, 2>> controls_;
  std::vector<Wire> wires_;
};

// Neighbours in a level do not wait for one another, which keeps the processor's pipelines full.
std::vector<std::uint32_t> numbers_by_level(const Graph& graph) {
  std::vector<std::uint32_t> levels(graph.nodes.size());
  std::vector<std::uint32_t> starts(graph.nodes.size() + 2);
  for (std::uint32_t node = 0; node < graph.nodes.size(); ++node) {
    if (node >= graph.first_gate) {
      const auto [a, b, c] = graph.nodes[node].in;
      levels[node] = 1 + std::max({levels[slot_of(a)], levels[slot_of(b)], levels[slot_of(c)]});
    }
    ++starts[levels[node] + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (std::uint32_t& level : levels) level = starts[level]++;
  return levels;
}

void renumber(Graph& graph, std::span<const std::uint32_t> numbers) {
  const auto move = [&](Literal& literal) {
    literal = literal_of(numbers[slot_of(literal)], is_inverted(literal));
  };
  std::vector<Instruction> nodes(graph.nodes.size());
  std::vector<Sink> sinks(graph.nodes.size());
  for (Instruction& node : graph.nodes) {
    for (Literal& operand : node.in) move(operand);
    const std::uint32_t number = numbers[node.out];
    nodes[number] = make_instruction(node.operation, number, node.in[0], node.in[1], node.in[2]);
    sinks[number] = graph.sinks[node.out];
  }
  graph.nodes = std::move(nodes);
  graph.sinks = std::move(sinks);
  for (RegisterNodes& each : graph.registers) {
    move(each.reset);
    move(each.set);
  }
  for (Cut& cut : graph.cuts) {
    cut.node = numbers[cut.node];
    move(cut.net);
  }
  for (std::uint32_t& output : graph.outputs) output = numbers[output];
  for (Literal& net : graph.nets) move(net);
  for (Site& site : graph.stems) site.node = numbers[site.node];
  for (Site& site : graph.branches) site.node = numbers[site.node];
}

}  // namespace

Graph lower(const DesignTest& test, const Fanout& fanout, Shape wanted) {
  const StrongComponents order = order_nets(test.design);
  const Shape shape = has_sampled_timing(test.design, fanout, order) ? wanted : Shape::Rounds;
  Graph graph = Lowering(test, fanout, shape).lower(order.order);
  renumber(graph, numbers_by_level(graph));
  for (std::size_t n = 0; n < graph.outputs.size(); ++n) {
    if (is_alarm(test.roles[n])) graph.alarm_roles[graph.outputs[n]] = test.roles[n];
  }
  return graph;
}

}  // namespace fabfault::packed::design
