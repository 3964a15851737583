// What each configuration bit of an iCE40 does, and where its pads lead.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "fabric/configuration.h"
#include "fabric/device.h"
#include "fabric/families/ice40/chipdb.h"

namespace fabfault::ice40 {

// Bits count tile by tile and row by row. Those that lie in no tile come last.
using BitId = Id<struct BitTag>;

// The last table of a logic tile cascades into the tile above, where its wire has this name.
// Project Combine documents that wire, and IceStorm does not.
constexpr std::string_view kCascadeIn = "CASCADE_IN";

struct Layout final : FamilyDetails {
  struct TileArea {
    std::string type;  // As a bitstream spells it, such as "logic_tile". Empty at the corners.
    int columns = 0;
    BitId first;
  };
  struct ExtraBit {
    std::string name;
    std::array<int, 3> address;
    TileId tile;  // Of the pad that it concerns.
  };
  // It turns on the switch whose code its bits hold, if there is one.
  struct Mux {
    std::vector<BitId> bits;
    IdRange<SwitchId> inputs;
    std::uint32_t overriding = 0;  // While this bit of the code is set, the others do not count.
  };
  struct SiteBit {
    SiteId site;
    std::uint32_t setting = 0;
    std::uint32_t position = 0;
    bool is_inverted = false;
    // If not empty, the bit is no part of the setting. It hands the site to this, which is not
    // modelled, and so leaves it as undefined as clearing the setting would.
    std::string_view hands_over_to;
    WireId only_with;  // If valid, such a bit does nothing unless the design connects this wire.

    [[nodiscard]] bool is_idle_in(const Device& device, const Configuration& configuration) const {
      return only_with.valid() && !configuration.connects(device, only_with);
    }
  };
  struct HardBlock {
    std::string name;
    std::vector<WireId> wires;
  };

  std::string die;
  std::vector<TileArea> tiles;
  BitId first_extra;
  std::vector<ExtraBit> extra_bits;
  std::vector<Mux> muxes;
  std::vector<std::uint8_t> codes;  // By switch.
  std::vector<Id<Mux>> mux_of_bit;  // Invalid for a bit of none.
  std::multimap<BitId, SiteBit> site_bits;
  std::vector<HardBlock> hard_blocks;
  std::vector<WireId> wire_of_net;  // By the database's number, which a bitstream's symbols use.
  std::map<std::string, std::map<std::string, SiteId>> packages;  // In lower case; pins in upper.
  std::string usual_package;
  std::set<SiteId> spi_pads;  // The chip is configured through these.

  [[nodiscard]] std::size_t bit_count() const { return mux_of_bit.size(); }
  [[nodiscard]] BitId bit_at(TileId tile, TileBit bit) const {
    const TileArea& area = tiles[tile.index()];
    return BitId(area.first.index() + bit.row * area.columns + bit.column);
  }
  [[nodiscard]] TileId tile_of(BitId bit) const;
  // Within its tile, such as "B3:41".
  [[nodiscard]] std::string name_of(BitId bit) const;
  // Invalid if the code turns none on.
  [[nodiscard]] SwitchId input_at(const Mux& mux, std::uint32_t code) const;
};

// Null for a device of another family.
inline const Layout* layout_of(const Device& device) {
  return dynamic_cast<const Layout*>(device.details());
}

}  // namespace fabfault::ice40
