#include "sim/design/design_reasons.h"

#include <algorithm>
#include <vector>

namespace fabfault {
namespace {

using packed::design::Graph;
using packed::design::Limb;
using packed::design::Values;

// Adds the nets that bridges join to those in `nets`.
void add_bridged(FaultSet parts, std::vector<NetId>& nets) {
  for (std::size_t next = 0; next < nets.size(); ++next) {
    for (const Fault& part : parts) {
      if (!part.is_bridge() || (part.net() != nets[next] && part.other_net() != nets[next]))
        continue;
      const NetId other = part.net() == nets[next] ? part.other_net() : part.net();
      if (std::find(nets.begin(), nets.end(), other) == nets.end()) nets.push_back(other);
    }
  }
}

bool returns_to_group(const Design& design, const Fanout& fanout, FaultSet parts, NetId member) {
  std::vector<NetId> group = {member};
  add_bridged(parts, group);
  std::vector<bool> seen(design.drivers.size());
  std::vector<NetId> reached;
  for (std::vector<NetId> waiting = group; !waiting.empty();) {
    const NetId net = waiting.back();
    waiting.pop_back();
    for (const ReaderId reader : fanout.readers_of(net)) {
      const NetId gate = fanout.owner_of(reader);
      if (!gate.valid() || design[gate].kind == DriverKind::Register || seen[gate.index()])
        continue;
      if (std::find(group.begin(), group.end(), gate) != group.end()) return true;
      seen[gate.index()] = true;
      reached = {gate};
      add_bridged(parts, reached);
      waiting.insert(waiting.end(), reached.begin(), reached.end());
    }
  }
  return false;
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
      std::uint64_t lanes = own[fault.kind() == FaultKind::Sa0 ? 1 : 0];
      if (fault.is_bridge()) {
        const Limb other = values.limb(graph.nets[fault.other_net().index()], first / 64);
        lanes = (own[0] ^ other[0]) | (own[1] ^ other[1]);
      }
      if (lanes << (64 - std::min(64U, cycles - first)) != 0) return true;
    }
    return false;
  }
};

}  // namespace

bool closes_loop(const Design& design, const Fanout& fanout, FaultSet parts) {
  return std::any_of(parts.begin(), parts.end(), [&](const Fault& part) {
    return part.is_bridge() && returns_to_group(design, fanout, parts, part.net());
  });
}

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
