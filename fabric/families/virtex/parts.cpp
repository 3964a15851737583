#include "fabric/families/virtex/parts.h"

#include <fmt/format.h>

#include <utility>

#include "fabric/families/virtex/own_pattern.h"
#include "fabric/families/virtex/sites.h"

namespace fabfault::virtex {
namespace {

struct PartRows {
  std::string_view name;
  int rows;
};

// Each has one and a half times as many columns.
constexpr std::array<PartRows, 9> kRowsOfParts = {{{"xcv50", 16},
                                                   {"xcv100", 20},
                                                   {"xcv150", 24},
                                                   {"xcv200", 28},
                                                   {"xcv300", 32},
                                                   {"xcv400", 40},
                                                   {"xcv600", 48},
                                                   {"xcv800", 56},
                                                   {"xcv1000", 64}}};

}  // namespace

std::vector<std::string> part_names() {
  std::vector<std::string> names;
  names.reserve(kRowsOfParts.size());
  for (const PartRows& part : kRowsOfParts) names.emplace_back(part.name);
  return names;
}

Device make_part(std::string_view name) {
  for (const PartRows& part : kRowsOfParts) {
    if (part.name == name) return make_array(std::string(name), part.rows, part.rows * 3 / 2);
  }
  throw InternalError(fmt::format("{} is not a Virtex part", name));
}

Device make_array(std::string name, int rows, int columns) {
  combine::Database database = own_pattern();
  const int all_columns = columns + 2 * kFirstClbColumn;
  return expand_chip(
      {std::move(name), kFamily,
       "our own, with a Virtex's mux sizes and wire counts; --db gives the real one"},
      {.columns = all_columns, .rows = rows + 2, .ram_columns = {1, all_columns - 2}}, database);
}

// The numbers of frames are from Project Combine. A frame has 18 bits a row, in whole words of 32
// and one more. SelectMAP takes a byte at 50 MHz.
ConfigurationMemory configuration_memory(const Device& device) {
  constexpr std::uint64_t kClbFrames = 48;
  constexpr std::uint64_t kRingFrames = 54;
  constexpr std::uint64_t kRamRoutingFrames = 27;
  constexpr std::uint64_t kRamContentFrames = 64;
  constexpr int kColumnsForTwoBists = 36;
  const std::uint64_t frame = ((std::uint64_t{18} * device.rows() + 31) / 32 + 1) * 32;
  ConfigurationMemory made{std::vector(device.columns(), kClbFrames * frame), 8 * 50e6, true,
                           kRamContentFrames * frame};
  made.bits_by_column.front() = made.bits_by_column.back() = kRingFrames * frame;
  for (const int column : ram_columns(device))
    made.bits_by_column[column] = (kRamRoutingFrames + kRamContentFrames) * frame;
  // One block of the column plays the vectors.
  made.record_bits = std::uint64_t{ram::kCells} * (clb_rows(device) / kRamRows - 1);
  made.fits_two_recorders = clb_columns(device) >= kColumnsForTwoBists;
  made.test_clock_hertz = 100e6;  // As the thesis assumes.
  return made;
}

}  // namespace fabfault::virtex
