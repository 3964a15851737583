// Where the parts of a fabric lie, and what they are called there.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "fabric/families/imported/flat_fabric.h"

namespace fabfault::imported {

// Gives the name in capitals, digits and underscores, as FASM needs: "a.b[3]" is "A_B3".
std::string plain_name(std::string_view name);
// Gives the name, or if that is taken, the name with a number.
std::string unique_name(const std::string& name, std::set<std::string>& taken);

// A tile is an instance whose name has coordinates, as in Tile_X3Y4 or sb_3__4_. Several instances
// may share a place. Without any such names, each instance in the top module is a tile of one row.
class Floorplan {
 public:
  struct Alias {
    std::string name;
    // Neighbouring bits of one vector have neighbouring tracks. A scalar has none.
    int track = Segment::kNoTrack;
    bool is_port = false;
  };

  // Keeps the reference.
  explicit Floorplan(const FlatFabric& fabric);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  // Tiles are numbered row by row. It is kNone for a scope that lies in no tile.
  [[nodiscard]] std::uint32_t tile_of(std::uint32_t scope) const;
  // These are the instances that are tiles and hold no others.
  [[nodiscard]] const std::vector<std::uint32_t>& tile_scopes() const { return tile_scopes_; }

  // The name that the tile's own module has for the net, if any.
  [[nodiscard]] const Alias* alias_of(Net net, std::uint32_t tile) const;
  // A short name for an instance within its tile.
  [[nodiscard]] std::string local_name(std::uint32_t scope) const;

 private:
  struct Position {
    int x = 0;
    int y = 0;
    std::uint32_t scope = kNone;  // It is the instance that has the coordinates.
  };

  void place_scopes();
  void list_aliases();
  [[nodiscard]] std::string prefix_of(std::uint32_t tile_scope) const;

  const FlatFabric& fabric_;
  int rows_ = 1;
  int columns_ = 1;
  std::vector<Position> positions_;  // It has an entry for each scope.
  std::vector<std::uint32_t> tile_scopes_;
  std::vector<int> sharers_;  // By tile, it counts the instances there.
  std::unordered_map<std::uint64_t, Alias> aliases_;
};

}  // namespace fabfault::imported
