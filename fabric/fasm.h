// Configurations as FASM, the FPGA assembly format. docs/file-formats.md lists the features.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "fabric/configuration.h"
#include "support/text_file.h"

namespace fabfault {

struct FasmFile {
  Configuration configuration;
  // The first line that names each switch and each site.
  std::map<SwitchId, std::size_t> switch_lines;
  std::map<SiteId, std::size_t> site_lines;
};

// Throws an InputError with file and line. Whether the result is legal is not checked here.
FasmFile read_fasm(const Device& device, const TextFile& file);
std::string write_fasm(const Device& device, const Configuration& configuration);

// Every setting of the tile's sites, then every switch in it, as a FASM line would name them.
std::vector<std::string> tile_features(const Device& device, TileId tile);

}  // namespace fabfault
