// Configurations as FASM, the FPGA assembly format. docs/file-formats.md lists the features.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "fabric/configuration.h"
#include "support/text/text_file.h"

namespace fabfault {

enum class FasmDialect : std::uint8_t {
  // As FASM's specification has it, a 0 changes nothing. A site is in use if one of its features is
  // on, and IN_USE is the feature for a site that needs no other.
  Standard,
  // A line with the value 0 puts its site in use too, so the canonical form of such a file can mean
  // something else. TC folders of format 1 are in this dialect, and stored hashes are of its text.
  ZeroUsesSite,
};

struct FasmFile {
  Configuration configuration;
  // The first line that turns on each switch, and that puts each site in use.
  std::map<SwitchId, std::size_t> switch_lines;
  std::map<SiteId, std::size_t> site_lines;
  // The sites that are in use although none of their features is on.
  std::set<SiteId> used_by_zeros;
};

// Throws an InputError with file and line. Whether the result is legal is not checked here.
FasmFile read_fasm(const Device& device, const TextFile& file,
                   FasmDialect dialect = FasmDialect::Standard);
std::string write_fasm(const Device& device, const Configuration& configuration,
                       FasmDialect dialect = FasmDialect::ZeroUsesSite);

// Every feature of the tile's sites, then every switch in it, as a FASM line would name them.
std::vector<std::string> tile_features(const Device& device, TileId tile);

}  // namespace fabfault
