#include "fabric/common_sites.h"

#include "fabric/sites/description.h"

namespace fabfault {

const SiteKind& pullup::kind() {
  static const auto kind = site::make_kind({.name = "pullup",
                                            .pins = {{"O", PinRole::BusOutput, Enable}},
                                            .settings = {{"ENABLE", {}, 1}},
                                            .drivers = {{"O", "ENABLE", "1", true}}});
  return *kind;
}

const SiteKind& tie::kind(bool level) {
  const auto make = [](const std::string& digit) {
    return site::make_kind({.name = "tie" + digit,
                            .pins = {{"O", PinRole::Output, pullup::Enable}},
                            .settings = {{"ENABLE", {}, 1}},
                            .gates = {{.output = "O", .inputs = {digit}}}});
  };
  static const auto low = make("0");
  static const auto high = make("1");
  return level ? *high : *low;
}

const SiteKind& buffer::kind() {
  static const auto kind = site::make_kind({.name = "buffer",
                                            .pins = {{"I"}, {"O", PinRole::Output, Enable}},
                                            .settings = {{"ENABLE", {}, 1}},
                                            .gates = {{.output = "O", .inputs = {"I"}}}});
  return *kind;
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
