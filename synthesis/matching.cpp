#include "synthesis/matching.h"

#include <lemon/matching.h>
#include <lemon/smart_graph.h>

namespace fabfault {

std::vector<std::size_t> heaviest_matching(std::size_t nodes,
                                           const std::vector<WeightedEdge>& edges) {
  using Graph = lemon::SmartGraph;
  Graph graph;
  for (std::size_t n = 0; n < nodes; ++n) graph.addNode();
  for (const WeightedEdge& edge : edges) {
    graph.addEdge(Graph::nodeFromId(static_cast<int>(edge.a)),
                  Graph::nodeFromId(static_cast<int>(edge.b)));
  }
  Graph::EdgeMap<std::int64_t> weights(graph);
  for (std::size_t n = 0; n < edges.size(); ++n)
    weights[Graph::edgeFromId(static_cast<int>(n))] = edges[n].weight;
  lemon::MaxWeightedMatching<Graph, Graph::EdgeMap<std::int64_t>> matching(graph, weights);
  matching.run();
  std::vector<std::size_t> chosen;
  for (std::size_t n = 0; n < edges.size(); ++n) {
    if (matching.matching(Graph::edgeFromId(static_cast<int>(n)))) chosen.push_back(n);
  }
  return chosen;
}

}  // namespace fabfault
