#include "sim/packed/ppsfp/patch_probe.h"

#include <algorithm>

namespace fabfault::packed {

std::uint32_t first_difference(const Word& a, const Word& b) {
  Rail unequal;
  for (std::size_t i = 0; i < kLimbs; ++i) {
    unequal.limbs[i] = (a.can_be[0].limbs[i] ^ b.can_be[0].limbs[i]) |
                       (a.can_be[1].limbs[i] ^ b.can_be[1].limbs[i]);
  }
  return unequal.first();
}

void PatchProbe::apply(const netlist::Patch& patch, const Trace& good, std::uint32_t plane) {
  good_ = &good;
  plane_ = plane;
  if (own_.size() < patch.ops.size()) own_.resize(patch.ops.size());
  if (patch.cyclic) std::fill_n(own_.begin(), patch.ops.size(), Word::all(Logic::X));
  for (bool moved = true; moved;) {
    moved = false;
    for (const Signal signal : patch.order) {
      const netlist::Op& op = patch.ops[signal];
      Inputs in;
      for (std::size_t n = 0; n < op.count; ++n) in[n] = &value(op.in[n].signal());
      Word& out = own_[signal - slots_.size()];
      if (word_ops_.evaluate(op, in, out, out)) moved = patch.cyclic;
    }
  }
}

bool PatchProbe::changes_a_wire(const netlist::Patch& patch, const GoodWord& word) {
  for (std::uint32_t plane = 0; plane < word.trace.planes(); ++plane) {
    apply(patch, word.trace, plane);
    for (const netlist::Patch::Effect& effect : patch.effects) {
      const Word& good = value(effect.good);
      const Word& faulty = value(effect.faulty);
      if (word_ops_.differ(good, faulty) && first_difference(good, faulty) < word.lanes)
        return true;
    }
  }
  return false;
}

}  // namespace fabfault::packed
