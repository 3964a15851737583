#include "fabric/families/imported/fabric.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/families/imported/bench.h"
#include "fabric/families/imported/loading.h"
#include "fabric/families/imported/tables.h"

namespace fabfault::imported {

// A bit of a frame is F3:17, for the fourth frame of its tile. One of a chain is C0:1234.
std::string ImportedFabric::name_of(BitId bit) const {
  const StoredBit& at = storage.bits[bit.index()];
  if (storage.protocol.type == Protocol::Type::Chain)
    return fmt::format("C{}:{}", at.line, at.frame);
  return fmt::format("F{}:{}", at.frame % storage.protocol.frames_per_column,
                     at.line % kBitsPerRow);
}

BitId ImportedFabric::find_bit(TileId tile, std::string name) const {
  const std::vector<BitId>& bits = tile_bits[tile.index()];
  const auto found = std::ranges::find_if(bits, [&](BitId bit) { return name_of(bit) == name; });
  return found == bits.end() ? BitId() : *found;
}

std::string ImportedFabric::describe_bits(TileId tile) const {
  const std::vector<BitId>& bits = tile_bits[tile.index()];
  if (bits.empty()) return "";
  const auto [first, last] = std::ranges::minmax(bits, {}, [&](BitId bit) {
    return std::pair(storage.bits[bit.index()].frame, storage.bits[bit.index()].line);
  });
  return fmt::format("some of {} to {}", name_of(first), name_of(last));
}

std::string ImportedFabric::verilog_name(WireId wire) const {
  return flat.name_of(wire_nets[wire.index()]);
}

std::string ImportedFabric::verilog_name(SiteId site, std::uint32_t part) const {
  return flat.name_of(part_nets[site.index()][part]);
}

Bitstream ImportedFabric::read_bitstream(const std::string& file) const {
  return imported::read_bitstream(storage, file);
}

FileSet ImportedFabric::tester_files(std::span<const TesterProgram> programs,
                                     const std::string& folder, Logic undriven) const {
  FileSet files = bench_files(*this, programs, folder, undriven);
  const std::vector<Feature> features = read_features(*this);
  for (const TesterProgram& program : programs) {
    files[program.name + ".bit"] = write_bitstream(storage, program.bitstream);
    if (!features.empty())
      files[program.name + ".fasm"] = write_features(*this, features, program.bitstream);
  }
  return files;
}

}  // namespace fabfault::imported
