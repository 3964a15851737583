#include "netlist/formats/verilog/buses.h"

#include <algorithm>
#include <utility>

namespace fabfault::verilog {
namespace {

// A two-way port stays a net of its own, so whatever copies it gets its value and not its drivers.
bool has_drivers_to_share(GateGraph& graph, Node node) {
  const GateGraph::Entry& entry = graph[node];
  return entry.sort == GateGraph::Sort::Gate && entry.kind == DriverKind::Bus &&
         (entry.pins.empty() || graph[entry.pins[0]].provenance != Provenance::Tester);
}

bool is_lone_driver(GateGraph& graph, Node node) {
  return has_drivers_to_share(graph, node) && graph[node].pins.size() <= 2 &&
         graph[node].state.start == Logic::X;
}

// Pin 0 tells whether the node drives, and pin 1 with what.
Node pin_as_driver(GateGraph& graph, Node node, std::size_t pin) {
  if (!is_lone_driver(graph, node)) return pin == 0 && node != kUnselected ? kOne : node;
  if (graph[node].pins.empty()) return pin == 0 ? kZero : kUnselected;
  return graph.resolve(graph[node].pins[pin]);
}

// The buffer at the output of a library cell stands for that pin, and is no driver of its own.
Node behind_cell_output(GateGraph& graph, Node node) {
  if (graph[node].sort != GateGraph::Sort::Gate || graph[node].kind != DriverKind::Buffer)
    return node;
  const Node inner = graph.resolve(graph[node].pins[0]);
  return has_drivers_to_share(graph, inner) && graph[inner].provenance == Provenance::Hidden ? inner
                                                                                             : node;
}

}  // namespace

Node add_bus(GateGraph& graph, Word pins, Logic pull) {
  const Node bus = graph.kept(DriverKind::Bus, std::move(pins),
                              graph.site().is_in_cell ? Provenance::Hidden : Provenance::Written);
  graph[bus].state.start = pull;
  return bus;
}

void release_unknowns(GateGraph& graph, Operands& operands) {
  for (Word* const word : {&operands.a, &operands.b}) {
    for (Node& node : *word) {
      if (node == kUnknown) node = add_bus(graph, {});
    }
  }
}

std::optional<Word> build_tri_state(GateGraph& graph, std::string_view type,
                                    const Operands& operands) {
  const auto may_float = [&](const Word& word) {
    return std::ranges::any_of(word, [&](Node node) { return is_lone_driver(graph, node); });
  };
  const auto build_pin = [&](std::size_t pin) {
    Operands own = operands;
    for (Word* const word : {&own.a, &own.b}) {
      for (Node& node : *word) node = pin_as_driver(graph, node, pin);
    }
    return build_operator(graph, type, own).value_or(Word());
  };
  const bool is_buffer = type == "$tribuf";
  const bool is_mux = type == "$mux" || type == "$_MUX_" || type == "$bwmux" || type == "$pmux";
  if (!is_buffer && !(is_mux && (may_float(operands.a) || may_float(operands.b))))
    return std::nullopt;
  const Word enables = is_buffer ? Word(operands.width, operands.select.at(0)) : build_pin(0);
  Word result = is_buffer ? operands.a : build_pin(1);
  for (std::size_t n = 0; n < result.size(); ++n) {
    if (enables.at(n) == kOne || enables[n] == kUnselected) continue;
    result[n] = add_bus(graph, enables[n] == kZero ? Word() : Word{enables[n], result[n]});
  }
  return result;
}

std::optional<Node> join_drivers(GateGraph& graph, Word first, const Word& drivers) {
  Word pins = std::move(first);
  std::optional<Node> strong;
  std::optional<Logic> pull;
  for (const Node each : drivers) {
    const Node driver = behind_cell_output(graph, graph.resolve(each));
    if (!has_drivers_to_share(graph, driver)) {
      if (std::exchange(strong, driver)) return std::nullopt;
      continue;
    }
    pins.insert(pins.end(), graph[driver].pins.begin(), graph[driver].pins.end());
    const Logic level = graph[driver].state.start;
    if (level != Logic::X) pull = pull.value_or(level) == level ? level : Logic::X;
  }
  if (strong && pins.empty()) return strong;
  if (strong) pins.insert(pins.end(), {kOne, *strong});
  return add_bus(graph, std::move(pins), pull.value_or(Logic::X));
}

}  // namespace fabfault::verilog
