#include "sim/systemc/fault_filter.h"

#include <algorithm>

#include "sim/systemc/terminals.h"
#include "support/disjoint_sets.h"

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
  if (part.is_stuck_at()) return read_[net_of_[part.wire().index()]];
  if (part.kind() == FaultKind::Open) return read_[net_at(part.segment())];
  if (part.is_bridge()) {
    return may_pass(part.segment(), part.other_segment()) ||
           may_pass(part.other_segment(), part.segment());
  }
  if (part.is_on_switch()) {
    const Switch& stuck = device_[part.switch_id()];
    if (part.is_stuck_on()) {
      return may_pass(stuck.from, stuck.to) || (stuck.two_way() && may_pass(stuck.to, stuck.from));
    }
    return configuration_.switches.contains(part.switch_id()) && read_[net_at(stuck.to)];
  }
  return configuration_.sites.contains(part.site());
}

}  // namespace fabfault::systemc
