// A fabric that was read from its Verilog, with all that its device keeps of the source.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "fabric/families/imported/storage.h"

namespace fabfault::imported {

constexpr std::string_view kFamily = "imported";

struct ImportedFabric final : EmbeddedFabric {
  ImportedFabric(Description its_description, FlatFabric its_flat, Storage its_storage)
      : description(std::move(its_description)),
        flat(std::move(its_flat)),
        storage(std::move(its_storage)) {}

  [[nodiscard]] TileId tile_of(BitId bit) const override { return bit_tiles[bit.index()]; }
  [[nodiscard]] std::string name_of(BitId bit) const override;
  [[nodiscard]] BitId find_bit(TileId tile, std::string name) const override;
  [[nodiscard]] std::string describe_bits(TileId tile) const override;

  [[nodiscard]] std::string verilog_name(WireId wire) const override;
  [[nodiscard]] std::string verilog_name(SiteId site, std::uint32_t part) const override;
  [[nodiscard]] Bitstream read_bitstream(const std::string& file) const override;
  [[nodiscard]] FileSet tester_files(std::span<const TesterProgram> programs,
                                     const std::string& folder, Logic undriven) const override;

  Description description;
  FlatFabric flat;
  Storage storage;
  int columns = 0;
  std::vector<TileId> bit_tiles;
  std::vector<std::vector<BitId>> tile_bits;
  // These give the nets of the source, or X for none. Those of a site are by part.
  std::vector<Net> wire_nets;
  std::vector<std::vector<Net>> part_nets;
  std::vector<Net> site_outputs;
  // For each port of the flat fabric, its place in `ports`. It is kNone for one that leads nowhere.
  std::vector<std::uint32_t> port_places;
  // These count the nets that have no faults, because they drive nothing or have no driver.
  std::size_t dead_nets = 0;
  std::vector<Net> undriven_nets;
};

// The device must be of this family.
inline const ImportedFabric& imported_fabric_of(const Device& device) {
  return dynamic_cast<const ImportedFabric&>(*device.details());
}

}  // namespace fabfault::imported
