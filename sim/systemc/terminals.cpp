#include "sim/systemc/terminals.h"

#include <set>

namespace fabfault::systemc {

Terminals find_terminals(const Device& device, const Test& test) {
  Terminals found;
  std::set<WireId> pads;
  for (const auto& [site, settings] : test.configuration.sites) {
    const std::vector<PinKind>& pins = device[site].kind->pins;
    for (std::size_t i = 0; i < pins.size(); ++i) {
      const Terminal pin{device.pins(site)[i], site, i, pins[i].role != PinRole::Output};
      if (pins[i].role == PinRole::PadOutput) pads.insert(device.wire_of(pin.segment));
      if (pins[i].role == PinRole::Input) found.readers.push_back(pin);
      if (pin_drives(pins[i], settings)) found.drivers.push_back(pin);
    }
  }
  for (std::size_t i = 0; i < test.drives.size(); ++i) {
    const SegmentId segment = test.drives[i].segment;
    found.drivers.push_back({segment, {}, i, pads.contains(device.wire_of(segment))});
  }
  for (std::size_t i = 0; i < test.reads.size(); ++i) {
    found.readers.push_back({test.reads[i].segment, {}, i});
  }
  return found;
}

}  // namespace fabfault::systemc
