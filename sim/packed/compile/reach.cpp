#include "sim/packed/compile/reach.h"

namespace fabfault::packed {

Reach::Reach(const Graph& graph) : rank(graph.nodes.size(), kUnobservable) {
  std::vector<std::uint32_t> roots;
  for (const std::uint32_t output : graph.outputs) {
    if (graph.sinks[output] != Sink::Ignored) roots.push_back(output);
  }
  std::uint32_t next = 0;
  std::vector<std::uint32_t> waiting;
  for (std::size_t root = 0; root < roots.size(); ++root) {
    for (waiting.push_back(roots[root]); !waiting.empty();) {
      const std::uint32_t node = waiting.back();
      waiting.pop_back();
      if (node < kFirstInputNode || is_observable(node)) continue;
      rank[node] = next++;
      if (graph.is_register(node)) {
        roots.push_back(graph.data_sink(node));
        continue;
      }
      for (const Literal operand : graph.nodes[node].in) waiting.push_back(slot_of(operand));
    }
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
