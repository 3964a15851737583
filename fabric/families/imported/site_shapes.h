// The gates of one site, numbered so that sites which are built alike compare equal.
#pragma once

#include <cstdint>
#include <vector>

#include "fabric/families/imported/partition.h"

namespace fabfault::imported {

struct SiteShape {
  // A constant, an input pin or an element, which may be read inverted.
  struct Ref {
    enum class To : std::uint8_t { Constant, Pin, Element };

    To to = To::Constant;
    bool inverted = false;
    std::uint32_t index = 0;

    friend auto operator<=>(const Ref&, const Ref&) = default;
  };
  // A gate. A flip-flop has its enable as a fifth input.
  struct Element {
    GateType type = GateType::Buffer;
    bool inverts = false;
    bool has_faults = true;
    // A Bit has its place among the site's bits here. The others are as in a Gate.
    std::uint32_t detail = 0;
    std::vector<Ref> inputs;

    friend auto operator<=>(const Element&, const Element&) = default;
  };

  std::vector<Element> elements;
  std::vector<std::uint32_t> outputs;  // These are elements.
  std::vector<bool> reads_port;        // It has an entry for each input pin.

  friend auto operator<=>(const SiteShape&, const SiteShape&) = default;
};

// Where the parts of a shape lie in the fabric.
struct ShapedSite {
  SiteShape shape;
  std::uint32_t block = 0;
  std::vector<std::uint32_t> gates;  // It has one for each element.
  std::vector<Net> inputs;           // Each is the stem of what a pin reads.
  std::vector<std::uint32_t> bits;   // These are elements, in the order of the block's ports.
};

// Which port of a block leads to a net, or from it.
class BlockPorts {
 public:
  // Keeps the reference.
  explicit BlockPorts(const FlatFabric& fabric) : fabric_(fabric) {}

  // Buffers may lie between, and for a bit also an inverter. Null if there is no such port.
  const NetName* find(std::uint32_t block, Net net);

 private:
  const FlatFabric& fabric_;
  std::map<std::uint32_t, std::map<Net, NetName>> by_block_;
};

ShapedSite shape_site(const FlatFabric& fabric, const Storage& storage, const Partition& partition,
                      BlockPorts& ports, std::uint32_t site);

}  // namespace fabfault::imported
