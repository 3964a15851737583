#include "sim/lower/forest.h"

#include <algorithm>

#include "support/graph/adjacency.h"
#include "support/graph/disjoint_sets.h"

namespace fabfault::netlist {
namespace {

void walk_trees(Forest& forest, std::span<const Link> links,
                std::span<const std::uint32_t> drivers) {
  const std::size_t count = forest.points.size();
  const Adjacency<Link> leaving(count, [&](auto&& add) {
    for (const Link& link : links) {
      add(link.from, link);
      if (link.kind != LinkKind::OneWay) add(link.to, {link.to, link.from, link.kind});
    }
  });
  std::vector<bool> seen(count);
  std::vector<std::uint32_t> waiting;
  const auto walk = [&](std::uint32_t root) {
    if (seen[root]) return;
    seen[root] = true;
    forest.points[root].parent = root;
    waiting.push_back(root);
    while (!waiting.empty()) {
      const std::uint32_t point = waiting.back();
      waiting.pop_back();
      forest.points[point].root = root;
      forest.points[point].position = static_cast<std::uint32_t>(forest.order.size());
      forest.order.push_back(point);
      for (const Link& link : leaving[point]) {
        if (seen[link.to]) continue;
        seen[link.to] = true;
        forest.points[link.to].parent = point;
        forest.points[link.to].link = link.kind;
        waiting.push_back(link.to);
      }
    }
  };
  for (const std::uint32_t driver : drivers) walk(driver);

  DisjointSets joined(count);
  for (const Link& link : links) {
    if (link.kind != LinkKind::OneWay) joined.join(link.from, link.to);
  }
  std::vector<bool> fed(count);
  for (const Link& link : links) {
    if (link.kind == LinkKind::OneWay) fed[joined.find(link.to)] = true;
  }
  for (std::uint32_t point = 0; point < count; ++point) {
    if (!seen[point] && !fed[joined.find(point)]) walk(point);
  }
}

}  // namespace

Forest grow_forest(std::size_t points, std::span<const Link> links,
                   std::span<const std::uint32_t> drivers) {
  Forest forest{std::vector<Forest::Point>(points), {}};
  forest.order.reserve(points);
  walk_trees(forest, links, drivers);

  for (const std::uint32_t driver : drivers) forest.points[driver].above_driver = true;
  for (auto index = forest.order.rbegin(); index != forest.order.rend(); ++index) {
    Forest::Point& point = forest.points[*index];
    Forest::Point& parent = forest.points[point.parent];
    point.end = std::max(point.end, point.position + 1);
    parent.end = std::max(parent.end, point.end);
    parent.above_driver = parent.above_driver || point.above_driver;
  }
  for (const std::uint32_t index : forest.order) {
    Forest::Point& point = forest.points[index];
    const bool no_direction = point.above_driver || !forest.points[point.root].above_driver;
    const bool counts_as_one =
        point.link == LinkKind::SameWire || (point.link == LinkKind::TwoWay && no_direction);
    point.head = counts_as_one ? forest.points[point.parent].head : index;
  }
  return forest;
}

}  // namespace fabfault::netlist
