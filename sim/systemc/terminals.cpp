#include "sim/systemc/terminals.h"

namespace fabfault::systemc {

Terminals find_terminals(const Device& device, const Test& test) {
  Terminals found;
  for (const auto& [site, settings] : test.configuration.sites) {
    const std::vector<PinKind>& pins = device[site].kind->pins;
    for (std::size_t i = 0; i < pins.size(); ++i) {
      const Terminal pin{device.pins(site)[i], site, i, pins[i].role == PinRole::BusOutput};
      if (pins[i].role == PinRole::Input) found.readers.push_back(pin);
      if (pin_drives(pins[i], settings)) found.drivers.push_back(pin);
    }
  }
  for (std::size_t i = 0; i < test.drives.size(); ++i) {
    found.drivers.push_back({test.drives[i].segment, {}, i});
  }
  for (std::size_t i = 0; i < test.reads.size(); ++i) {
    found.readers.push_back({test.reads[i].segment, {}, i});
  }
  return found;
}

}  // namespace fabfault::systemc
