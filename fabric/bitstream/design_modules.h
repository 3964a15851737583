// Which module of a user's RTL each cell and wire of a placed design belongs to.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "fabric/bitstream/placed_design.h"

namespace fabfault {

struct CellOrigin {
  std::string instance;  // Its path below the top module, which itself has none.
  std::string file;      // It is empty if it is not known.
  std::uint32_t line = 0;
};

// A cell is a site, or the part of one whose pins share a prefix.
using CellName = std::pair<SiteId, std::string>;

// What a netlist says of the cells. Without one, both are empty.
struct CellOrigins {
  std::map<CellName, CellOrigin> cells;
  std::set<std::string> blocks;  // These paths end in a generate block, and not in an instance.
};

// Synthesis names what it makes after a neighbouring net, whose name starts with the path of its
// instance. This gives that path, without any of `blocks` at its end. A made-up name has none.
std::optional<std::string> instance_in_name(std::string_view name,
                                            const std::set<std::string>& blocks);

class DesignModules {
 public:
  // Keeps a reference to the design. The path of every instance will start with `top`.
  DesignModules(const PlacedDesign& design, const std::string& top, CellOrigins known);
  DesignModules(const DesignModules&) = delete;
  DesignModules& operator=(const DesignModules&) = delete;

  // What belongs to no one module belongs to the top.
  [[nodiscard]] const CellOrigin& top() const { return top_; }
  [[nodiscard]] const CellOrigin& of_part(SiteId site, std::string_view part) const;
  // A wire belongs to the module that reads it, or else to the one that drives its net.
  [[nodiscard]] const CellOrigin& of_wire(WireId wire) const;
  [[nodiscard]] const CellOrigin& of_driver(WireId wire) const;

 private:
  template <typename Visit>
  void for_each_pin(Visit&& visit) const;
  void name_cells_by_nets(const std::set<std::string>& blocks);
  void name_shared_pins();
  void mark_wires();
  bool name_cells_by_readers();
  [[nodiscard]] const CellOrigin* find(SiteId site, std::string_view part) const;

  const PlacedDesign& design_;
  CellOrigin top_;
  CellOrigin several_;  // It stands for readers in different modules.
  std::map<CellName, CellOrigin> cells_;
  // These have an entry for each wire, which is null if no cell with a module is there.
  std::vector<const CellOrigin*> readers_;
  std::vector<const CellOrigin*> drivers_;
};

}  // namespace fabfault
