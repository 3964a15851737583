#include "fabric/common_sites.h"

#include <array>

namespace fabfault {

const SiteKind& pullup::kind() {
  static const SiteKind site{"pullup", {{"O", PinRole::BusOutput, Enable}}, {{"ENABLE", {}, 1}}};
  return site;
}

const SiteKind& tie::kind(bool level) {
  const auto make = [](const char* name) {
    return SiteKind{name, {{"O", PinRole::Output, pullup::Enable}}, {{"ENABLE", {}, 1}}};
  };
  static const std::array sites = {make("tie0"), make("tie1")};
  return sites[level ? 1 : 0];
}

const SiteKind& buffer::kind() {
  static const SiteKind site{
      "buffer", {{"I"}, {"O", PinRole::Output, Enable}}, {{"ENABLE", {}, 1}}};
  return site;
}

void lut_ram::add_nets(const std::string& table, std::vector<Part>& nets) {
  nets.push_back({table + "_WE", kMemoryClass});
  nets.push_back({table + "_WD", kMemoryClass});
  for (std::uint32_t bit = 0; bit < kAddressBits; ++bit)
    nets.push_back({table + "_WA" + std::to_string(bit), kMemoryClass});
  for (std::uint32_t cell = 0; cell < kCells; ++cell)
    nets.push_back({table + "_WS" + std::to_string(cell), kMemoryClass});
}

}  // namespace fabfault
