// How the defects of a memory change the writes to its cells.
#pragma once

#include "sim/systemc/site_condition.h"

namespace fabfault::systemc {

struct CellWrite {
  Logic enable = Logic::Zero;
  Logic data = Logic::Zero;
};

// `writes[n]` is the write to cell n, and `held(n)` its value. Only a write to a cell sets off its
// couplings, so none sets off another.
template <typename Writes, typename Held>
void disturb_writes(const SiteCondition& site, std::uint32_t memory, Writes& writes, Held&& held) {
  using Type = MemoryDefect::Type;
  if (site.is_sound()) return;
  Writes sound = writes;
  for (const MemoryDefect* defect : site.defects(memory, Type::Transition)) {
    CellWrite& write = writes[defect->position];
    write = {both(write.enable, is(sound[defect->position].data, !defect->value)),
             to_logic(!defect->value)};
  }
  Writes own = writes;
  for (const MemoryDefect* defect : site.defects(memory, Type::Stuck))
    own[defect->position].enable = Logic::Zero;
  for (const MemoryDefect* defect : site.defects(memory, Type::Coupling)) {
    const CellWrite aggressor = own[defect->position];
    const Logic moves = both(both(aggressor.enable, is(aggressor.data, defect->rises)),
                             is(held(defect->position), !defect->rises));
    CellWrite& victim = writes[defect->victim];
    victim = {choose(moves, victim.enable, Logic::One),
              choose(moves, victim.data, to_logic(defect->value))};
  }
}

}  // namespace fabfault::systemc
