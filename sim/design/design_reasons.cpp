#include "sim/design/design_reasons.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "faults/design_faults.h"
#include "sim/design/rows_read.h"
#include "sim/lower/lowered_design.h"
#include "support/graph/adjacency.h"

namespace fabfault {
namespace {

using packed::Rail;
using packed::Word;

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

// Only known values count. Otherwise the X at power-up would activate nearly every fault.
bool activates(const LoweredDesign& design, const packed::SampledWindow& window, const Rail& cycles,
               const Fault& fault) {
  if (fault.is<MemoryFault>()) return false;
  const Word own = window.value_of(design.stem(net_of(fault)));
  return fault.visit_design<bool>(
      [&](StuckLine stuck) { return (~own.can_be[design.value_of(stuck) ? 1 : 0] & cycles).any(); },
      [&](NetBridge bridge) {
        const Word other = window.value_of(design.stem(bridge.second));
        return (~((own.can_be[0] & other.can_be[0]) | (own.can_be[1] & other.can_be[1])) & cycles)
            .any();
      },
      [&](RegisterFlip flip) {
        const std::uint32_t lane = flip.cycle - window.cycles_before - 1;
        return lane < window.cycles && own.at(lane) != Logic::X;
      },
      [](MemoryFault) { return false; });
}

}  // namespace

void add_reasons(std::span<packed::PreparedTest* const> tests, const FaultList& faults,
                 std::span<Verdict> verdicts) {
  const Design& design = dynamic_cast<const LoweredDesign&>(tests.front()->test).test.design;
  std::optional<Fanout> fanout;
  std::vector<std::uint32_t> idle;
  for (std::uint32_t i = 0; i < verdicts.size(); ++i) {
    if (verdicts[i].status == Status::PossiblyDetected) {
      if (!fanout) fanout.emplace(design);
      verdicts[i].reason = closes_loop(design, *fanout, faults[i]) ? Reason::Loop : Reason::Unknown;
    } else if (verdicts[i].status == Status::Undetected) {
      verdicts[i].reason = Reason::NotObserved;
      idle.push_back(i);
    }
  }
  // A lone flip can be activated in one window only, and in a campaign of one test.
  const auto flip_cycle = [&](std::uint32_t i) {
    const auto flip =
        faults[i].size() == 1 ? faults[i].front().get_if<RegisterFlip>() : std::nullopt;
    return flip ? flip->cycle : 0;
  };
  const Adjacency<std::uint32_t> by_window(tests.front()->test.stimulus.cycles / packed::kLanes + 1,
                                           [&](auto&& add) {
                                             for (const std::uint32_t i : idle) {
                                               if (flip_cycle(i) > 0)
                                                 add((flip_cycle(i) - 1) / packed::kLanes, i);
                                             }
                                           });
  std::erase_if(idle, [&](std::uint32_t i) { return flip_cycle(i) > 0; });
  std::size_t flips_left = by_window.items().size();
  for (packed::PreparedTest* const prepared : tests) {
    if (idle.empty() && flips_left == 0) return;
    const auto& lowered = dynamic_cast<const LoweredDesign&>(prepared->test);
    // This takes a pass over the good run, so it waits for a fault that needs it.
    std::optional<RowsRead> reads;
    std::erase_if(idle, [&](std::uint32_t i) {
      return std::ranges::any_of(faults[i], [&](const Fault& part) {
        return part.is<MemoryFault>() &&
               (reads ? *reads : reads.emplace(*prepared)).meet(part.as<MemoryFault>());
      });
    });
    prepared->visit_samples([&](const packed::SampledWindow& window) {
      const Rail cycles = Rail::below(window.cycles);
      std::erase_if(idle, [&](std::uint32_t i) {
        return std::any_of(faults[i].begin(), faults[i].end(), [&](const Fault& part) {
          return activates(lowered, window, cycles, part);
        });
      });
      if (flips_left == 0) return !idle.empty();
      for (const std::uint32_t i : by_window[window.cycles_before / packed::kLanes]) {
        if (!activates(lowered, window, cycles, faults[i].front()))
          verdicts[i].reason = Reason::NotActivated;
        --flips_left;
      }
      return !idle.empty() || flips_left > 0;
    });
  }
  for (const std::uint32_t i : idle) verdicts[i].reason = Reason::NotActivated;
}

}  // namespace fabfault
