#include "sim/systemc/fault_filter.h"

#include <algorithm>

#include "sim/systemc/terminals.h"
#include "support/graph/disjoint_sets.h"

namespace fabfault::systemc {

FaultFilter::FaultFilter(const Device& device, const Test& test)
    : device_(device),
      configuration_(test.configuration),
      driven_(device.wires().size()),
      read_(device.wires().size()) {
  DisjointSets nets(device.wires().size());
  for (const SwitchId id : configuration_.switches) {
    nets.join(device.wire_of(device[id].from).index(), device.wire_of(device[id].to).index());
  }
  for (const WireId wire : device.wires()) net_of_.push_back(nets.find(wire.index()));
  const Terminals terminals = find_terminals(device, test);
  for (const Terminal& driver : terminals.drivers) driven_[net_at(driver.segment)] = true;
  for (const Terminal& reader : terminals.readers) read_[net_at(reader.segment)] = true;
}

// However the parts combine, a net that is read stays as it is unless some part acts on it.
bool FaultFilter::may_show(FaultSet faults) const {
  faults = without_onset(faults);
  return std::any_of(faults.begin(), faults.end(),
                     [&](const Fault& part) { return may_show(part, faults.size() == 1); });
}

bool FaultFilter::may_show(const Fault& part, bool alone) const {
  // Alone, a short brings nothing from a net without a driver, or from the same net. Other parts
  // could give that net a value, or cut it in two.
  const auto may_pass = [&](SegmentId from, SegmentId to) {
    return read_[net_at(to)] && (!alone || (driven_[net_at(from)] && net_at(from) != net_at(to)));
  };
  return part.visit_device<bool>(
      [&](StuckWire stuck) { return read_[net_of_[stuck.wire.index()]]; },
      [&](OpenWire open) { return read_[net_at(open.segment)]; },
      [&](WireBridge bridge) {
        return may_pass(bridge.first, bridge.second) || may_pass(bridge.second, bridge.first);
      },
      [&](StuckOffSwitch off) {
        return configuration_.switches.contains(off.id) && read_[net_at(device_[off.id].to)];
      },
      [&](StuckOnSwitch on) {
        const Switch& stuck = device_[on.id];
        return may_pass(stuck.from, stuck.to) ||
               (stuck.two_way() && may_pass(stuck.to, stuck.from));
      },
      [&](SiteDefect defect) { return configuration_.sites.contains(defect.site); },
      [](Onset) { return false; });
}

}  // namespace fabfault::systemc
