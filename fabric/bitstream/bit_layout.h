// What each configuration bit of a device does, and where the pins of its packages lead.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "fabric/configuration.h"

namespace fabfault {

using BitId = Id<struct BitTag>;

constexpr const char* kClockSourceClass = "clock-source";

// A family fills in the tables, and says how its bits are named. It attaches the result to the
// device.
struct BitLayout : FamilyDetails {
  // A routing mux turns on the switch whose code its bits hold, if there is one.
  struct Mux {
    std::vector<BitId> bits;  // At most 32, the lowest bit of the code first.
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
  // A block that is not modelled. A design that connects one of its wires is refused.
  struct HardBlock {
    std::string name;
    std::vector<WireId> wires;
  };

  std::vector<Mux> muxes;            // In the order of their switches.
  std::vector<std::uint32_t> codes;  // By switch.
  std::vector<Id<Mux>>
      mux_of_bit;  // It has an entry for every bit, which is invalid for a bit of no mux.
  std::multimap<BitId, SiteBit> site_bits;
  std::vector<SiteId> sites_without_bits;
  std::vector<HardBlock> hard_blocks;
  // The tester gives clock sources their waveforms on these. The chip has no such wires.
  std::set<WireId> tester_wires;

  // The names of packages are in lower case, and those of pins in upper case.
  std::map<std::string, std::map<std::string, SiteId>> packages;
  std::string usual_package;
  std::string package_suffix;  // A user may leave this off the name of a package.
  std::set<SiteId> spi_pads;   // The chip is configured through these.

  [[nodiscard]] std::size_t bit_count() const { return mux_of_bit.size(); }
  // Invalid if the code turns none on.
  [[nodiscard]] SwitchId input_at(const Mux& mux, std::uint32_t code) const {
    if ((code & mux.overriding) != 0) code = mux.overriding;
    for (const SwitchId id : mux.inputs) {
      if (codes[id.index()] == code) return id;
    }
    return {};
  }

  [[nodiscard]] virtual TileId tile_of(BitId bit) const = 0;
  // The name of the bit within its tile, in upper case, such as "B3:41".
  [[nodiscard]] virtual std::string name_of(BitId bit) const = 0;
  // Invalid if the tile has no bit of that name.
  [[nodiscard]] virtual BitId find_bit(TileId tile, std::string name) const = 0;
  // The range of the tile's bits for a message, such as "B0:0 to B15:53". Empty if it has none.
  [[nodiscard]] virtual std::string describe_bits(TileId tile) const = 0;
};

// Null for a device whose bitstreams are not known.
inline const BitLayout* bit_layout_of(const Device& device) {
  return dynamic_cast<const BitLayout*>(device.details());
}

}  // namespace fabfault
