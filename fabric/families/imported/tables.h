// FABulous's own account of a fabric: bitStreamSpec.csv and pips.txt. They give the names for FASM.
// The Verilog is the truth, and they are checked against it.
#pragma once

#include <string>
#include <vector>

#include "fabric/families/imported/fabric.h"

namespace fabfault::imported {

// A line of the specification that sets bits.
struct Feature {
  TileId tile;
  std::string name;
  std::size_t line = 0;
  // A bit for which the Verilog has no cell is not valid.
  std::vector<std::pair<BitId, bool>> bits;
};

// There are none if the description names no specification. Throws an InputError.
std::vector<Feature> read_features(const ImportedFabric& fabric);
std::string write_features(const ImportedFabric& fabric, const std::vector<Feature>& features,
                           const Bitstream& bitstream);

struct TableCheck {
  std::size_t pips = 0;
  std::size_t features = 0;
  std::vector<std::string> disagreements;  // Each has its file, and its line if it has one.
};

// Throws an InputError for a line that cannot be read.
TableCheck check_tables(const ImportedFabric& fabric);

}  // namespace fabfault::imported
