// The Virtex family. docs/virtex.md describes the model.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "fabric/combine/floorplan.h"
#include "fabric/family.h"

namespace fabfault::virtex {

constexpr std::string_view kFamily = "virtex";

const Family& family();

constexpr int kSingles = 24;  // On each side of a tile.
constexpr int kOutputMuxes = 8;
constexpr int kBusLines = 4;
constexpr int kRamRows = 4;  // The height of a block RAM.

// From the west: the I/O ring, block RAM, the CLBs, block RAM and the ring again.
constexpr int kFirstClbColumn = 2;
inline int clb_rows(const Device& device) {
  return device.rows() - 2;
}
inline int clb_columns(const Device& device) {
  return device.columns() - 2 * kFirstClbColumn;
}
inline std::array<int, 2> ram_columns(const Device& device) {
  return {1, device.columns() - 2};
}

std::vector<std::string> part_names();
// `name` must be one of part_names().
Device make_part(std::string_view name);
// With the built-in pattern. The CLBs' rows must be a multiple of four, and their columns of two.
Device make_array(std::string name, int rows, int columns);

ConfigurationMemory configuration_memory(const Device& device);

Device expand_chip(const combine::DeviceTitle& title, const combine::Chip& chip,
                   combine::Database& database);

}  // namespace fabfault::virtex
