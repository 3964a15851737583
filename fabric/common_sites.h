// Sites, and pieces of sites, that several families have.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "fabric/site_kind.h"

namespace fabfault {

namespace pullup {

const SiteKind& kind();

enum Pin : std::uint32_t { O };
enum Setting : std::uint32_t { Enable };

}  // namespace pullup

// A constant, with the pin and the setting of a pull-up.
namespace tie {

const SiteKind& kind(bool level);

}  // namespace tie

namespace buffer {

const SiteKind& kind();

enum Pin : std::uint32_t { I, O };
enum Setting : std::uint32_t { Enable };

}  // namespace buffer

// A table of four inputs that can be written.
namespace lut_ram {

constexpr std::uint32_t kAddressBits = 4;
constexpr std::uint32_t kCells = 1U << kAddressBits;

// Counted from the table's first net. The address bits and the outputs of the write decoder follow
// from the last two.
enum Net : std::uint32_t { WriteEnable, WriteData, WriteAddress, Strobe = WriteAddress + 4 };
constexpr std::uint32_t kNets = Strobe + kCells;

void add_nets(const std::string& table, std::vector<Part>& nets);

}  // namespace lut_ram

}  // namespace fabfault
