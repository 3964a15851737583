#include "sim/packed/compile/reach.h"

#include <utility>

namespace fabfault::packed {

Reach::Reach(const Graph& graph) : reaches_output(graph.nodes.size()) {
  std::vector<std::uint32_t> waiting;
  const auto meet = [&](std::uint32_t node) {
    if (node >= kFirstInputNode && std::exchange(reaches_output[node], 1) == 0)
      waiting.push_back(node);
  };
  for (const std::uint32_t output : graph.outputs) {
    if (graph.sinks[output] != Sink::Ignored) meet(output);
  }
  while (!waiting.empty()) {
    const Instruction& node = graph.nodes[waiting.back()];
    waiting.pop_back();
    for (const Literal operand : node.in) meet(slot_of(operand));
  }
  readers = Adjacency<std::uint32_t>(graph.nodes.size(), [&](auto&& add) {
    for (std::uint32_t node = graph.first_register; node < graph.nodes.size(); ++node) {
      if (!is_observable(node) && graph.form != GraphForm::Patches) continue;
      for (const Literal operand : graph.nodes[node].in) {
        if (slot_of(operand) >= kFirstInputNode) add(slot_of(operand), node);
      }
    }
  });
}

}  // namespace fabfault::packed
