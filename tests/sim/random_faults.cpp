#include "tests/sim/random_faults.h"

#include <algorithm>
#include <cstdlib>

#include "faults/universe.h"
#include "support/graph/disjoint_sets.h"

namespace fabfault {
namespace {

// The routing faults of the universe that touch a wire. A large device has too many to list all.
std::vector<Fault> faults_touching(const Device& device, WireId wire) {
  std::vector<Fault> faults = {StuckWire{wire, false}, StuckWire{wire, true}};
  for (const SegmentId segment : device.segments_of(wire)) {
    if (device[segment].previous.valid()) faults.emplace_back(OpenWire{segment});
    for (const SegmentId other : device.segments_in(device[segment].tile)) {
      if (std::abs(device[other].track - device[segment].track) != 1) continue;
      const auto site = bridge_site(device, wire, device.wire_of(other));
      if (!site || (site->first != segment && site->second != segment)) continue;
      for (const bool is_and : {true, false})
        faults.emplace_back(WireBridge{site->first, site->second, is_and});
    }
  }
  for (const SwitchId id : device.switches_at(wire)) {
    faults.insert(faults.end(),
                  {StuckOffSwitch{id}, StuckOnSwitch{id, true}, StuckOnSwitch{id, false}});
  }
  return faults;
}

Onset random_onset(const Test& test, Random& random) {
  // Half of the onsets come near the end, which in a long test lies beyond its first word.
  const std::uint32_t span = random.one_in(2) ? test.cycles : 1 + test.cycles / 8;
  return Onset{test.cycles - static_cast<std::uint32_t>(random.below(span))};
}

// A third of them are repaired, and some of those act from the first cycle.
Fault random_spell(const Test& test, Random& random) {
  Onset onset = random_onset(test, random);
  if (onset.cycle == test.cycles || onset.cycle % 3 != 0) return onset;
  onset.repair = std::min(test.cycles, onset.cycle + 1 + onset.cycle % 11);
  if (onset.cycle % 4 == 0) onset.cycle = 1;
  return onset;
}

std::vector<SiteId> sites_in_use(const Test& test) {
  std::vector<SiteId> sites;
  for (const auto& [site, settings] : test.configuration.sites) sites.push_back(site);
  return sites;
}

// The defects that stand for a mux whose code has changed. It may also lose its input and get none.
std::vector<Fault> random_mux_flip(const Device& device, const Test& test, Random& random) {
  const std::set<SwitchId>& on = test.configuration.switches;
  const SwitchId before = *std::next(on.begin(), static_cast<long>(random.below(on.size())));
  const WireId output = device.wire_of(device[before].to);
  std::vector<SwitchId> others;
  std::vector<SwitchId> busy;
  for (const SwitchId id : device.switches_at(output)) {
    if (id == before || device.wire_of(device[id].to) != output) continue;
    others.push_back(id);
    if (test.configuration.connects(device, device.wire_of(device[id].from))) busy.push_back(id);
  }
  std::vector<Fault> parts;
  // Without this part, the flip is one of another mux that drives the same wire.
  if (others.empty() || !random.one_in(4)) parts.emplace_back(StuckOffSwitch{before});
  if (others.empty()) return parts;
  const SwitchId after = random.pick(busy.empty() ? others : busy);
  parts.insert(parts.end(), {StuckOnSwitch{after, true}, StuckOnSwitch{after, false}});
  return parts;
}

class FaultPicker {
 public:
  FaultPicker(const Device& device, const Test& test, Random& random)
      : device_(device),
        configuration_(test.configuration),
        random_(random),
        is_used_(device.wires().size()),
        nets_(device.wires().size()) {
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
      const auto defect = near.get_if<SiteDefect>();
      const Fault part = random_.one_in(10) ? single()
                         : defect && !random_.one_in(3)
                             ? fault_in(defect->site, &defect->inside)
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
  Fault fault_in(SiteId site, const SiteFault* near = nullptr) {
    const SiteKind& kind = *device_[site].kind;
    std::vector<SiteFault> faults = site_faults(kind);
    const bool in_ram = !kind.memory_defects.empty() && random_.one_in(2);
    constexpr std::array kInRam = {FaultKind::RamStuck, FaultKind::RamTransition,
                                   FaultKind::RamDecoder, FaultKind::RamCoupling};
    constexpr std::array kOnPart = {FaultKind::CellSa0, FaultKind::CellSa1};
    const FaultKind wanted = in_ram ? random_.pick(kInRam) : random_.pick(kOnPart);
    std::erase_if(faults, [&](SiteFault fault) {
      const bool is_far = near != nullptr && near->is_in_ram() && in_ram &&
                          wanted != FaultKind::RamDecoder && near->kind != FaultKind::RamDecoder &&
                          std::abs(static_cast<int>(fault.index - near->index)) > 16;
      return fault.kind != wanted || is_far;
    });
    return SiteDefect{site, random_.pick(faults)};
  }

  WireId in_net_of(WireId wire) {
    std::vector<WireId> net = {wire};
    for (const WireId other : used_) {
      if (nets_.find(other.index()) == nets_.find(wire.index())) net.push_back(other);
    }
    return random_.pick(net);
  }

  [[nodiscard]] bool is_busy(const Fault& fault) const {
    if (const auto off = fault.get_if<StuckOffSwitch>()) {
      return configuration_.switches.contains(off->id);
    }
    const std::vector<WireId> wires = touched_wires(device_, fault);
    return std::all_of(wires.begin(), wires.end(),
                       [&](WireId wire) { return is_used_[wire.index()]; });
  }

  // The kind is drawn first, because switch faults far outnumber the rest.
  Fault fault_at(WireId wire) {
    const std::vector<Fault> all = faults_touching(device_, wire);
    std::vector<Fault> candidates;
    while (candidates.empty()) {
      const auto kind = static_cast<FaultKind>(random_.below(kRoutingKinds.count()));
      const bool only_busy = !random_.one_in(4);
      for (const Fault& fault : all) {
        if (fault.kind() == kind && (!only_busy || is_busy(fault))) candidates.push_back(fault);
      }
    }
    return random_.pick(candidates);
  }

  const Device& device_;
  const Configuration& configuration_;
  Random& random_;
  std::vector<bool> is_used_;
  std::vector<WireId> used_;
  std::vector<SiteId> sites_;
  DisjointSets nets_;
};

}  // namespace

std::vector<WireId> touched_wires(const Device& device, const Fault& fault) {
  using Wires = std::vector<WireId>;
  if (const auto defect = fault.get_if<SiteDefect>()) {
    Wires wires;
    for (const SegmentId pin : device.pins(defect->site)) wires.push_back(device.wire_of(pin));
    return wires;
  }
  const auto at = [&](SegmentId a, SegmentId b) {
    return Wires{device.wire_of(a), device.wire_of(b)};
  };
  // A type that is new here also needs drawing, in faults_touching().
  return fault.visit_routing<Wires>(
      [](StuckWire stuck) { return Wires{stuck.wire}; },
      [&](OpenWire open) { return Wires{device.wire_of(open.segment)}; },
      [&](WireBridge bridge) { return at(bridge.first, bridge.second); },
      [&](StuckOffSwitch off) { return at(device[off.id].from, device[off.id].to); },
      [&](StuckOnSwitch on) { return at(device[on.id].from, device[on.id].to); });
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

void add_late_faults(const Device& device, const Test& test, Random& random, std::size_t count,
                     FaultList& faults) {
  FaultPicker picker(device, test, random);
  while (count > 0) {
    const Fault fault = picker.single();
    if (fault.is<SiteDefect>()) continue;
    faults.add(std::array{fault, random_spell(test, random)});
    --count;
  }
}

void add_ram_defects(const Device& device, SiteId ram, const CellPicker& pick_cell, Random& random,
                     std::size_t count, FaultList& faults) {
  const std::vector<MemoryDefect>& defects = device[ram].kind->memory_defects;
  for (; count > 0; --count) {
    const auto type = static_cast<MemoryDefect::Type>(random.below(4));
    const std::uint32_t cell = pick_cell();
    std::vector<std::uint32_t> candidates;
    for (std::uint32_t n = 0; n < defects.size(); ++n) {
      if (defects[n].type == type &&
          (type == MemoryDefect::Type::Decoder || defects[n].position == cell))
        candidates.push_back(n);
    }
    const std::uint32_t index = random.pick(candidates);
    faults.add(Fault(SiteDefect{ram, {kind_of(defects[index]), index}}));
  }
}

void add_configuration_flips(const Device& device, const Test& test, Random& random,
                             std::size_t count, FaultList& faults) {
  const std::vector<SiteId> sites = sites_in_use(test);
  for (; count > 0; --count) {
    std::vector<Fault> parts;
    if (random.one_in(2)) {
      parts = random_mux_flip(device, test, random);
    } else {
      const SiteId site = random.pick(sites);
      const SiteKind& kind = *device[site].kind;
      const std::size_t setting = random.below(kind.first_bits.size());
      const auto bit = static_cast<std::uint32_t>(random.below(kind.settings[setting].width()));
      const bool is_high = (test.configuration.sites.at(site)[setting] >> bit & 1) != 0;
      parts.emplace_back(SiteDefect{
          site,
          {is_high ? FaultKind::CellSa0 : FaultKind::CellSa1, kind.first_bits[setting] + bit}});
    }
    parts.push_back(random_spell(test, random));
    faults.add(parts);
  }
}

void add_register_flips(const Device& device, const Test& test, Random& random, std::size_t count,
                        FaultList& faults) {
  std::vector<Fault> flips;
  for (const auto& [site, settings] : test.configuration.sites) {
    const std::vector<RegisterKind>& registers = device[site].kind->registers;
    for (std::uint32_t n = 0; n < registers.size(); ++n) {
      if (!registers[n].is_memory_cell && settings[registers[n].enabled_by.value()] != 0)
        flips.emplace_back(SiteDefect{site, {FaultKind::StateFlip, n}});
    }
  }
  for (; count > 0; --count) {
    std::vector<Fault> parts = {random.pick(flips)};
    if (const Fault other = random.pick(flips); random.one_in(4) && other != parts.front())
      parts.push_back(other);
    parts.emplace_back(random_onset(test, random));
    faults.add(parts);
  }
}

void add_cell_flips(const Device& device, const Test& test, SiteId ram, const CellPicker& pick_cell,
                    Random& random, std::size_t count, FaultList& faults) {
  const std::vector<RegisterKind>& registers = device[ram].kind->registers;
  const auto first_cell = static_cast<std::uint32_t>(
      std::ranges::find_if(registers, &RegisterKind::is_memory_cell) - registers.begin());
  for (; count > 0; --count) {
    faults.add(std::array{Fault(SiteDefect{ram, {FaultKind::StateFlip, first_cell + pick_cell()}}),
                          Fault(random_onset(test, random))});
  }
}

}  // namespace fabfault
