#include "sim/packed/ppsfp/patch_probe.h"

#include <algorithm>
#include <utility>

namespace fabfault::packed {

void PatchProbe::apply(const netlist::Patch& patch, const Trace& good, std::uint32_t plane,
                       std::vector<StateDifference>* own) {
  if (patch.has_registers)
    carries_ = own != nullptr ? std::exchange(*own, {}) : decltype(carries_)();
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
      if (op.is_register()) {
        Logic carry = value_in(carries_, signal, op.start);
        word_ops_.clock_cycles(op, in, carry, out);
        if (own != nullptr && carry != op.start) own->push_back({signal, carry});
      } else if (word_ops_.evaluate(op, in, out, out)) {
        moved = patch.cyclic;
      }
    }
  }
}

bool PatchProbe::changes_a_wire(const netlist::Patch& patch, const GoodWord& word) {
  for (std::uint32_t plane = 0; plane < word.trace.planes(); ++plane) {
    apply(patch, word.trace, plane);
    for (const netlist::Patch::Effect& effect : patch.effects) {
      if (word_ops_.first_difference(value(effect.good), value(effect.faulty)) < word.lanes)
        return true;
    }
  }
  return false;
}

}  // namespace fabfault::packed
