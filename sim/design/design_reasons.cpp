#include "sim/design/design_reasons.h"

#include <algorithm>
#include <vector>

#include "faults/design_faults.h"

namespace fabfault {
namespace {

using packed::design::Graph;
using packed::design::Limb;
using packed::design::Values;

bool contains(const BridgedNets& group, NetId net) {
  return std::binary_search(group.nets.begin(), group.nets.end(), net);
}

bool returns_to(const BridgedNets& start, std::span<const BridgedNets> groups, const Design& design,
                const Fanout& fanout) {
  std::vector<bool> seen(design.drivers.size());
  for (std::vector<NetId> waiting = start.nets; !waiting.empty();) {
    const NetId net = waiting.back();
    waiting.pop_back();
    for (const ReaderId reader : fanout.readers_of(net)) {
      const NetId gate = fanout.owner_of(reader);
      if (!gate.valid() || design[gate].kind == DriverKind::Register || seen[gate.index()])
        continue;
      if (contains(start, gate)) return true;
      seen[gate.index()] = true;
      waiting.push_back(gate);
      for (const BridgedNets& group : groups) {
        if (contains(group, gate))
          waiting.insert(waiting.end(), group.nets.begin(), group.nets.end());
      }
    }
  }
  return false;
}

bool closes_loop(const Design& design, const Fanout& fanout, FaultSet parts) {
  const std::vector<BridgedNets> groups = bridged_groups(parts);
  return std::any_of(groups.begin(), groups.end(), [&](const BridgedNets& group) {
    return returns_to(group, groups, design, fanout);
  });
}

struct GoodWindow {
  const Graph& graph;
  const Values& values;
  std::uint32_t cycles_before;
  std::uint32_t cycles;

  [[nodiscard]] bool activates(const Fault& fault) const {
    const auto net = graph.nets[fault.net().index()];
    if (fault.kind() == FaultKind::Flip) {
      const std::uint32_t lane = fault.cycle() - cycles_before - 1;
      return lane < cycles && values.at(net, lane) != Logic::X;
    }
    for (std::uint32_t first = 0; first < cycles; first += 64) {
      const Limb own = values.limb(net, first / 64);
      // Only known values count. Otherwise the X at power-up would activate nearly every fault.
      std::uint64_t lanes = ~own[fault.kind() == FaultKind::Sa0 ? 0 : 1];
      if (fault.is_bridge()) {
        const Limb other = values.limb(graph.nets[fault.other_net().index()], first / 64);
        lanes = ~((own[0] & other[0]) | (own[1] & other[1]));
      }
      if ((lanes & packed::design::lanes_below(cycles - first)) != 0) return true;
    }
    return false;
  }
};

}  // namespace

void add_reasons(packed::design::PreparedDesign& prepared, const FaultList& faults,
                 std::span<Verdict> verdicts) {
  std::vector<std::uint32_t> idle;
  for (std::uint32_t i = 0; i < verdicts.size(); ++i) {
    if (verdicts[i].status == Status::PossiblyDetected) {
      const bool loops = closes_loop(prepared.test.design, prepared.fanout, faults[i]);
      verdicts[i].reason = loops ? Reason::Loop : Reason::Unknown;
    } else if (verdicts[i].status == Status::Undetected) {
      verdicts[i].reason = Reason::NotObserved;
      idle.push_back(i);
    }
  }
  for (std::size_t index = 0; index < prepared.good.windows() && !idle.empty(); ++index) {
    const GoodWindow window{prepared.graph, prepared.good.window(index),
                            static_cast<std::uint32_t>(index * packed::kLanes),
                            prepared.good.cycles_in(index)};
    std::erase_if(idle, [&](std::uint32_t i) {
      return std::any_of(faults[i].begin(), faults[i].end(),
                         [&](const Fault& part) { return window.activates(part); });
    });
  }
  for (const std::uint32_t i : idle) verdicts[i].reason = Reason::NotActivated;
}

}  // namespace fabfault
