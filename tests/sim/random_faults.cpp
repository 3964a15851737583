#include "tests/sim/random_faults.h"

#include <algorithm>
#include <cstdlib>

#include "faults/universe.h"
#include "support/disjoint_sets.h"

namespace fabfault {
namespace {

class FaultPicker {
 public:
  FaultPicker(const Device& device, const Test& test, Random& random)
      : device_(device),
        configuration_(test.configuration),
        random_(random),
        faults_at_(device.wires().size()),
        is_used_(device.wires().size()),
        nets_(device.wires().size()) {
    const FaultList universe = fault_universe(device, kRoutingKinds);
    for (std::size_t i = 0; i < universe.size(); ++i) {
      const Fault& fault = universe[i].front();
      for (const WireId wire : touched_wires(device, fault)) {
        faults_at_[wire.index()].push_back(fault);
      }
    }
    for (const SwitchId id : configuration_.switches) {
      nets_.join(use(device[id].from), use(device[id].to));
    }
    for (const Connection& read : test.reads) use(read.segment);
    for (const auto& [site, settings] : configuration_.sites) {
      if (!device[site].kind->parts.empty()) sites_.push_back(site);
    }
  }

  Fault single() {
    if (!sites_.empty() && random_.one_in(2)) return fault_in(random_.pick(sites_));
    const bool anywhere = used_.empty() || random_.one_in(12);
    return fault_at(anywhere ? WireId(random_.below(device_.wires().size())) : random_.pick(used_));
  }

  std::vector<Fault> multiple() {
    std::vector<Fault> parts = {single()};
    for (const auto wanted = 2 + random_.below(4); parts.size() < wanted;) {
      const Fault near = random_.pick(parts);
      const WireId touched = random_.pick(touched_wires(device_, near));
      const Fault part = random_.one_in(10) ? single()
                         : near.is_in_site() && !random_.one_in(3)
                             ? fault_in(near.site(), &near)
                             : fault_at(random_.one_in(2) ? touched : in_net_of(touched));
      if (std::find(parts.begin(), parts.end(), part) == parts.end()) parts.push_back(part);
    }
    return parts;
  }

 private:
  std::uint32_t use(SegmentId segment) {
    const WireId wire = device_.wire_of(segment);
    if (!is_used_[wire.index()]) used_.push_back(wire);
    is_used_[wire.index()] = true;
    return wire.index();
  }

  // Faults of RAM interact only if they are within a cell or two of one another.
  Fault fault_in(SiteId site, const Fault* near = nullptr) {
    const SiteKind& kind = *device_[site].kind;
    std::vector<SiteFault> faults = site_faults(kind);
    const bool in_ram = !kind.memory_defects.empty() && random_.one_in(2);
    const auto wanted = static_cast<FaultKind>(
        static_cast<std::size_t>(in_ram ? FaultKind::RamStuck : FaultKind::CellSa0) +
        random_.below(in_ram ? 4 : 2));
    std::erase_if(faults, [&](SiteFault fault) {
      const bool is_far = near != nullptr && near->inside().is_in_ram() && in_ram &&
                          wanted != FaultKind::RamDecoder &&
                          near->kind() != FaultKind::RamDecoder &&
                          std::abs(static_cast<int>(fault.index - near->inside().index)) > 16;
      return fault.kind != wanted || is_far;
    });
    return {site, random_.pick(faults)};
  }

  WireId in_net_of(WireId wire) {
    std::vector<WireId> net = {wire};
    for (const WireId other : used_) {
      if (nets_.find(other.index()) == nets_.find(wire.index())) net.push_back(other);
    }
    return random_.pick(net);
  }

  [[nodiscard]] bool is_busy(const Fault& fault) const {
    if (fault.kind() == FaultKind::StuckOff) {
      return configuration_.switches.contains(fault.switch_id());
    }
    const std::vector<WireId> wires = touched_wires(device_, fault);
    return std::all_of(wires.begin(), wires.end(),
                       [&](WireId wire) { return is_used_[wire.index()]; });
  }

  // The kind is drawn first, because switch faults far outnumber the rest.
  Fault fault_at(WireId wire) {
    std::vector<Fault> candidates;
    while (candidates.empty()) {
      const auto kind = static_cast<FaultKind>(random_.below(kRoutingKinds.count()));
      const bool only_busy = !random_.one_in(4);
      for (const Fault& fault : faults_at_[wire.index()]) {
        if (fault.kind() == kind && (!only_busy || is_busy(fault))) candidates.push_back(fault);
      }
    }
    return random_.pick(candidates);
  }

  const Device& device_;
  const Configuration& configuration_;
  Random& random_;
  std::vector<std::vector<Fault>> faults_at_;
  std::vector<bool> is_used_;
  std::vector<WireId> used_;
  std::vector<SiteId> sites_;
  DisjointSets nets_;
};

}  // namespace

std::vector<WireId> touched_wires(const Device& device, const Fault& fault) {
  if (fault.is_in_site()) {
    std::vector<WireId> wires;
    for (const SegmentId pin : device.pins(fault.site())) wires.push_back(device.wire_of(pin));
    return wires;
  }
  if (fault.is_stuck_at()) return {fault.wire()};
  if (fault.is_on_switch()) {
    const Switch& stuck = device[fault.switch_id()];
    return {device.wire_of(stuck.from), device.wire_of(stuck.to)};
  }
  if (!fault.is_bridge()) return {device.wire_of(fault.segment())};
  return {device.wire_of(fault.segment()), device.wire_of(fault.other_segment())};
}

FaultList make_random_faults(const Device& device, const Test& test, Random& random,
                             std::size_t singles, std::size_t multiples) {
  FaultPicker picker(device, test, random);
  FaultList faults;
  for (std::size_t i = 0; i < singles; ++i) faults.add(picker.single());
  for (std::size_t i = 0; i < multiples; ++i) {
    const std::vector<Fault> parts = picker.multiple();
    if (!find_contradiction(device, parts)) faults.add(parts);
  }
  return faults;
}

}  // namespace fabfault
