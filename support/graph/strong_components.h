// Tarjan's algorithm, without recursion, so that a graph of any depth can be ordered.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace fabfault {

struct StrongComponents {
  // Every node after those that it depends on, except within a component, which stays together.
  std::vector<std::uint32_t> order;
  // Per node: where its component starts in `order`, and whether the node lies on a cycle.
  std::vector<std::uint32_t> component;
  std::vector<bool> on_cycle;
};

// `dependencies(node)` gives a random-access range, and `index_of` turns its items into nodes.
// Indices of `count` or more are ignored.
template <typename Dependencies, typename IndexOf>
StrongComponents strong_components(std::size_t count, Dependencies&& dependencies,
                                   IndexOf&& index_of) {
  constexpr std::uint32_t kUnset = UINT32_MAX;
  struct Frame {
    std::uint32_t node;
    std::uint32_t lowest;
    std::uint32_t next;
  };
  StrongComponents result{{}, std::vector<std::uint32_t>(count, kUnset), std::vector<bool>(count)};
  result.order.reserve(count);
  std::vector<std::uint32_t> depth(count, kUnset);
  std::vector<std::uint32_t> open;
  std::vector<Frame> path;
  const auto enter = [&](std::uint32_t node) {
    depth[node] = static_cast<std::uint32_t>(open.size());
    open.push_back(node);
    path.push_back({node, depth[node], 0});
  };

  for (std::uint32_t root = 0; root < count; ++root) {
    if (depth[root] == kUnset) enter(root);
    while (!path.empty()) {
      Frame& frame = path.back();
      const auto& items = dependencies(frame.node);
      if (frame.next < items.size()) {
        const std::uint32_t other = index_of(items[frame.next++]);
        if (other >= count) continue;
        if (depth[other] == kUnset) {
          enter(other);
        } else if (result.component[other] == kUnset) {
          frame.lowest = std::min(frame.lowest, depth[other]);
          result.on_cycle[other] = true;
        }
        continue;
      }
      const Frame done = frame;
      path.pop_back();
      if (done.lowest < depth[done.node]) {
        result.on_cycle[done.node] = true;
        path.back().lowest = std::min(path.back().lowest, done.lowest);
        continue;
      }
      const auto start = static_cast<std::uint32_t>(result.order.size());
      for (; open.size() > done.lowest; open.pop_back()) {
        result.component[open.back()] = start;
        result.order.push_back(open.back());
      }
    }
  }
  return result;
}

}  // namespace fabfault
