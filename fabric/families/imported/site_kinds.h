// Makes a kind of site for each shape. Its behaviour comes from the gates alone, and the source
// lends it only names.
#pragma once

#include <map>
#include <memory>

#include "fabric/families/imported/site_shapes.h"

namespace fabfault::imported {

// Its pins are the shape's inputs, and then its outputs.
struct ShapeKind {
  std::shared_ptr<const SiteKind> kind;
  bool is_routing = false;  // It is a mux or a buffer.
  // By part, the element that drives it. It is kNone for an input pin.
  std::vector<std::uint32_t> part_elements;
  // For each of the shape's bits, its setting and its position there.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> bit_places;
};

class KindLibrary {
 public:
  // Keeps the references.
  KindLibrary(const FlatFabric& fabric, const Partition& partition, BlockPorts& ports)
      : fabric_(fabric), partition_(partition), ports_(ports) {}

  // Throws an InputError that names the instance, for one with a combinational loop.
  const ShapeKind& kind_of(const ShapedSite& site);

 private:
  const FlatFabric& fabric_;
  const Partition& partition_;
  BlockPorts& ports_;
  // Muxes are alike wherever they are. Other kinds take their names from their module.
  std::map<SiteShape, ShapeKind> routing_;
  std::map<std::pair<const verilog::Module*, SiteShape>, ShapeKind> others_;
};

}  // namespace fabfault::imported
