// What a Project Combine database says about a family's routing. It describes classes of tiles;
// where they go is for a Floorplan to say.
#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/text/text_file.h"

namespace fabfault::combine {

enum class Side : std::uint8_t { West, East, South, North };

using WireIndex = std::uint16_t;

// Every cell of the grid has a wire of each kind.
struct WireKind {
  std::string name;
  std::optional<Side> side;  // It continues through the connector on this side,
  std::string region;        // or is one with the others of its region.
};

struct WireRef {
  std::uint8_t cell = 0;  // Of the tile class.
  WireIndex wire = 0;
  friend auto operator<=>(WireRef, WireRef) = default;
};

struct Pip {
  enum class Kind : std::uint8_t { Mux, OneWay, TwoWay, Fixed };

  Kind kind = Kind::Mux;
  WireRef from;
  WireRef to;
};

struct Bel {
  std::string name;
  Place place;
  std::map<std::string, WireRef, std::less<>> pins;

  [[nodiscard]] WireRef pin(std::string_view pin_name) const;
};

struct TileClass {
  std::string name;
  Place place;
  std::vector<std::string> cells;
  std::vector<Pip> pips;
  std::vector<Bel> bels;

  [[nodiscard]] bool has_bel(std::string_view bel_name) const;
  // Takes names that blanks separate, and throws an InputError if one is missing.
  void require_bels(std::string_view names) const;
  // Adds the cell if it is new.
  std::uint8_t cell(std::string_view cell_name);
};

struct Continuation {
  WireIndex wire = 0;
  bool reflects = false;  // It stays in the same cell.
};
using Connector = std::map<WireIndex, Continuation>;

struct Chip {
  Place place;
  std::string kind;
  int columns = 0;
  int rows = 0;
  std::vector<int> ram_columns;
};

// Look-ups throw an InputError for what is missing.
class Database {
 public:
  explicit Database(Place end = {}) : end_(std::move(end)) {}

  WireIndex add_wire(WireKind kind);
  [[nodiscard]] WireIndex wire(std::string_view name) const;
  [[nodiscard]] std::optional<WireIndex> find_wire(std::string_view name) const;
  [[nodiscard]] const std::vector<WireKind>& wires() const { return wires_; }
  [[nodiscard]] const std::string& name_of(WireRef ref) const { return wires_[ref.wire].name; }

  TileClass& tile_class(std::string_view name);
  Connector& connector(std::string_view name);
  [[nodiscard]] const Chip& chip_of(std::string_view device) const;

  std::map<std::string, Chip, std::less<>> devices;
  std::map<std::string, TileClass, std::less<>> tile_classes;
  std::map<std::string, Connector, std::less<>> connectors;

 private:
  [[noreturn]] void lacks(std::string_view what, std::string_view name) const;

  Place end_;
  std::vector<WireKind> wires_;
  std::map<std::string, WireIndex, std::less<>> indexes_;
};

// The name without its index, and the index: HEX_H0[2] is HEX_H0 and 2.
struct IndexedName {
  std::string_view stem;
  std::optional<int> index;
};
IndexedName split_index(std::string_view name);
// As a device spells it: HEX_H0_2.
std::string plain_name(std::string_view name);

// Reads the text form. Throws an InputError with file and line.
Database read_database(const TextFile& file);

}  // namespace fabfault::combine
