#include "fabric/families/xc4000e/parts.h"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "fabric/device_builder.h"
#include "fabric/families/xc4000e/switches.h"
#include "fabric/families/xc4000e/wires.h"
#include "support/error.h"

namespace fabfault::xc4000e {
namespace {

struct PartSize {
  std::string_view name;
  int size;
};

constexpr std::array<PartSize, 8> kParts = {{{"xc4003e", 10},
                                             {"xc4005e", 14},
                                             {"xc4006e", 16},
                                             {"xc4008e", 18},
                                             {"xc4010e", 20},
                                             {"xc4013e", 24},
                                             {"xc4020e", 28},
                                             {"xc4025e", 32}}};

}  // namespace

std::vector<std::string> part_names() {
  std::vector<std::string> names;
  names.reserve(kParts.size());
  for (const PartSize& part : kParts) names.emplace_back(part.name);
  return names;
}

Device make_part(std::string_view name) {
  for (const PartSize& part : kParts) {
    if (part.name == name) return make_array(std::string(name), part.size);
  }
  throw InternalError(fmt::format("{} is not an XC4000E part", name));
}

Device make_array(std::string name, int size) {
  const int last = size + 1;
  DeviceBuilder builder(
      std::move(name), std::string(kFamily), last + 1, last + 1, [&](int row, int column) {
        const bool ring = row == 0 || row == last || column == 0 || column == last;
        return Tile{fmt::format("R{}C{}", row, column), row, column, ring};
      });
  add_wires(builder);
  add_switches_and_sites(builder);
  return std::move(builder).finish();
}

// The data sheet's frames, loaded serially at 10 MHz. There is no block RAM, so a recorder takes
// the tables of half the CLBs that are not under test.
ConfigurationMemory configuration_memory(const Device& device) {
  const std::uint64_t size = device.rows() - 2;
  const std::uint64_t frame = 10 * size + 26;
  ConfigurationMemory made{std::vector(device.columns(), 36 * frame), 10e6};
  made.bits_by_column.front() = 26 * frame;
  made.bits_by_column.back() = 42 * frame;
  made.record_bits = size * size / 4 * 32;
  return made;
}

}  // namespace fabfault::xc4000e
