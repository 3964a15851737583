// Which way values flow through connected wire segments, here called points.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace fabfault::netlist {

enum class LinkKind : std::uint8_t { None, SameWire, TwoWay, OneWay };

struct Link {
  std::uint32_t from = 0;
  std::uint32_t to = 0;
  LinkKind kind = LinkKind::None;
};

// One tree per net, rooted at a driver or else upstream of all one-way links.
struct Forest {
  struct Point {
    std::uint32_t position = 0;  // In `order`.
    std::uint32_t end = 0;       // The point's subtree fills the positions up to this one.
    std::uint32_t parent = 0;
    std::uint32_t root = 0;
    // The topmost point of the wire, or of all the wires that count as one with it.
    std::uint32_t head = 0;
    LinkKind link = LinkKind::None;  // To the parent; None for a root.
    bool above_driver = false;       // A driver sits at this point or in its subtree.
  };

  std::vector<Point> points;
  std::vector<std::uint32_t> order;  // Depth first, parents before children.
};

// The links and drivers must be those of a legal configuration, or a subset of them.
Forest grow_forest(std::size_t points, std::span<const Link> links,
                   std::span<const std::uint32_t> drivers);

}  // namespace fabfault::netlist
