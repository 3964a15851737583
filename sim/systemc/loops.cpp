#include "sim/systemc/loops.h"

#include <unordered_map>
#include <utility>

namespace fabfault::systemc {
namespace {

struct Vertex {
  LoopCut place{};
  std::vector<Vertex*> depends_on;
  bool visited = false;
  bool on_path = false;
  bool cut = false;
};

// A depth-first search. Every loop has an edge that leads back to the current path.
void search_from(Vertex& start, std::vector<LoopCut>& cuts) {
  if (start.visited) return;
  std::vector<std::pair<Vertex*, std::size_t>> path = {{&start, 0}};
  start.visited = start.on_path = true;
  while (!path.empty()) {
    auto& [vertex, followed] = path.back();
    if (followed == vertex->depends_on.size()) {
      vertex->on_path = false;
      path.pop_back();
      continue;
    }
    Vertex& next = *vertex->depends_on[followed++];
    if (!next.visited) {
      next.visited = next.on_path = true;
      path.emplace_back(&next, 0);
    } else if (next.on_path && !next.cut) {
      next.cut = true;
      cuts.push_back(next.place);
    }
  }
}

}  // namespace

std::vector<LoopCut> find_loop_cuts(std::span<const std::unique_ptr<Cell>> cells) {
  std::unordered_map<const Signal*, Vertex> vertices;
  std::vector<Vertex*> starts;
  for (const std::unique_ptr<Cell>& cell : cells) {
    for (const Cell::Path& path : cell->paths()) {
      Signal& output = cell->output(path.output);
      Vertex& vertex = vertices[&output];
      if (vertex.depends_on.empty()) starts.push_back(&vertex);
      vertex.place = {cell.get(), &output};
      vertex.depends_on.push_back(&vertices[cell->inputs()[path.input]]);
    }
  }
  std::vector<LoopCut> cuts;
  for (Vertex* start : starts) search_from(*start, cuts);
  return cuts;
}

}  // namespace fabfault::systemc
