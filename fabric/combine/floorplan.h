// A family's rules for making a whole device from the tile classes of a database.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fabric/combine/database.h"
#include "fabric/device.h"

namespace fabfault::combine {

// Rows count southwards and columns eastwards, as in a Device.
struct Spot {
  int row = 0;
  int column = 0;
  friend Spot operator+(Spot a, Spot b) { return {a.row + b.row, a.column + b.column}; }
};

constexpr Spot step_to(Side side) {
  return {side == Side::South   ? 1
          : side == Side::North ? -1
                                : 0,
          side == Side::East   ? 1
          : side == Side::West ? -1
                               : 0};
}

// From a tile to its cell CELL, CELL_NE, CELL_W[2] and so on; an index counts northwards.
Spot cell_offset(const TileClass& tile, std::string_view cell);

struct Placement {
  std::string tile_class;
  Spot spot;
};

struct Exit {
  const Connector* connector = nullptr;  // Null where there is none.
  Spot target;
};

struct WireStyle {
  std::string name;
  std::string_view resource_class;
  int track = Segment::kNoTrack;
  int row_shift = 0;  // It is drawn this many rows south of its cell.
};

// Wires of one array, such as HEX_H0[1] and HEX_H0[2], are neighbours. No others are.
int track_in_array(WireIndex wire, int index);

struct SitePlan {
  const SiteKind* kind = nullptr;
  std::string name;
  std::vector<WireRef> pins;
};

// The wires of the bel's pins that have the names of the kind's first `count`.
std::vector<WireRef> pins_by_name(const Bel& bel, const SiteKind& kind,
                                  std::size_t count = SIZE_MAX);

class Floorplan {
 public:
  virtual ~Floorplan() = default;

  [[nodiscard]] virtual std::vector<Placement> placements() const = 0;
  [[nodiscard]] virtual Spot offset_of(const TileClass& tile, std::string_view cell) const {
    return cell_offset(tile, cell);
  }
  // Called once for each class that is placed. It may add the links that the database leaves out,
  // and it names the sites.
  virtual std::vector<SitePlan> complete(TileClass& tile) const = 0;

  [[nodiscard]] virtual Exit exit(Spot spot, Side side) const = 0;
  // The next cell on a regional wire's way to the root of its region. Empty at the root.
  [[nodiscard]] virtual std::optional<Spot> toward_root(std::string_view region,
                                                        Spot spot) const = 0;

  [[nodiscard]] virtual WireStyle style(WireIndex wire) const = 0;
  [[nodiscard]] virtual std::string_view switch_class(const TileClass& tile,
                                                      const Pip& pip) const = 0;
};

// The way of a wire that covers the die: along its column to the middle row, and then west.
std::optional<Spot> toward_spine(const Chip& chip, Spot spot);

struct DeviceTitle {
  std::string name;
  std::string_view family;
  std::string pattern;
  bool is_from_database = false;
};

// A wire exists where a switch or a bel touches it, and on the way between those places. What reads
// a fixed buffer reads the wire before it.
Device expand(const DeviceTitle& title, const Chip& chip, Database& database,
              const Floorplan& plan);

}  // namespace fabfault::combine
