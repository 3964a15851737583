#include "sim/packed/vector/word_ops.h"

#include "sim/packed/vector/targets.h"

// Highway includes this file again for each target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/packed/vector/word_ops.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fabfault::packed {
namespace HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using netlist::Op;
using netlist::OpKind;
using Tag = hn::CappedTag<std::uint64_t, kLimbs>;
using Bits = hn::Vec<Tag>;

HWY_INLINE Bits load(const Rail& rail, std::size_t at) {
  return hn::Load(Tag(), rail.limbs.data() + at);
}

HWY_INLINE void store(Bits bits, Rail& rail, std::size_t at) {
  hn::Store(bits, Tag(), rail.limbs.data() + at);
}

HWY_INLINE bool any(Bits bits) {
  return !hn::AllTrue(Tag(), hn::Eq(bits, hn::Zero(Tag())));
}

HWY_INLINE Bits unequal(Bits zero, Bits one, const Word& word, std::size_t at) {
  return hn::Or(hn::Xor(zero, load(word.can_be[0], at)), hn::Xor(one, load(word.can_be[1], at)));
}

// One vector's worth of an operation's operands.
struct Operands {
  const Op& op;
  const Inputs& in;
  std::size_t at;

  // The lanes in which operand n can have this level.
  HWY_INLINE Bits operator()(std::size_t n, unsigned level) const {
    return load(in[n]->can_be[level ^ op.in[n].inverted()], at);
  }
};

// An AND if `dominant` is 0, an OR if it is 1. Undriven operands are left out.
HWY_INLINE void gate(const Operands& can, unsigned dominant, Bits& strong, Bits& weak) {
  strong = can(0, dominant);
  weak = can(0, dominant ^ 1);
  Bits forced = hn::AndNot(weak, strong);
  for (std::size_t n = 1; n < can.op.count; ++n) {
    const Bits this_strong = can(n, dominant);
    const Bits this_weak = can(n, dominant ^ 1);
    forced = hn::Or(forced, hn::AndNot(this_weak, this_strong));
    strong = hn::Or(strong, this_strong);
    weak = hn::Or(weak, this_weak);
  }
  weak = hn::AndNot(forced, weak);
}

HWY_INLINE void compute(const Operands& can, Bits& zero, Bits& one) {
  zero = can(0, 0);
  one = can(0, 1);
  switch (can.op.kind) {
    case OpKind::Pin: {
      const Bits driven = hn::Or(zero, one);
      zero = hn::Or(zero, hn::AndNot(driven, can(1, 0)));
      one = hn::Or(one, hn::AndNot(driven, can(1, 1)));
      return;
    }
    case OpKind::And:
    case OpKind::WiredAnd:
      gate(can, 0, zero, one);
      return;
    case OpKind::Or:
    case OpKind::WiredOr:
      gate(can, 1, one, zero);
      return;
    case OpKind::Xor:
      for (std::size_t n = 1; n < can.op.count; ++n) {
        const Bits same = hn::OrAnd(hn::And(zero, can(n, 0)), one, can(n, 1));
        one = hn::OrAnd(hn::And(zero, can(n, 1)), one, can(n, 0));
        zero = same;
      }
      return;
    case OpKind::Mux: {
      const Bits low = zero;
      zero = hn::OrAnd(hn::And(low, can(1, 0)), one, can(2, 0));
      one = hn::OrAnd(hn::And(low, can(1, 1)), one, can(2, 1));
      return;
    }
    case OpKind::Offer:
      zero = hn::And(one, can(1, 0));
      one = hn::And(one, can(1, 1));
      return;
    case OpKind::Merge:
      for (std::size_t n = 1; n < can.op.count; ++n) {
        zero = hn::Or(zero, can(n, 0));
        one = hn::Or(one, can(n, 1));
      }
      return;
    case OpKind::PulledBus:
      one = hn::Or(one, can(1, 0));
      return;
    case OpKind::FloatingBus: {
      const Bits maybe_undriven = hn::And(hn::Or(zero, one), can(1, 0));
      zero = hn::Or(zero, maybe_undriven);
      one = hn::Or(one, maybe_undriven);
      return;
    }
    case OpKind::Source:
    case OpKind::Register:
      return;
  }
}

bool evaluate(const Op& op, const Inputs& in, const Word& before, Word& out) {
  Bits changed = hn::Zero(Tag());
  for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag())) {
    Bits zero;
    Bits one;
    compute({op, in, at}, zero, one);
    changed = hn::Or(changed, unequal(zero, one, before, at));
    store(zero, out.can_be[0], at);
    store(one, out.can_be[1], at);
  }
  return any(changed);
}

void remember(const Op& op, const Inputs& in, RegisterMemory& memory) {
  for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag())) {
    const Operands can{op, in, at};
    for (const unsigned level : {0U, 1U}) {
      store(can(netlist::Clock, level), memory.clock.can_be[level], at);
      store(can(netlist::Data, level), memory.data.can_be[level], at);
      store(can(netlist::Enable, level), memory.enable.can_be[level], at);
    }
  }
}

// The lanes in which a register can have this level after set/reset has acted on `otherwise`.
HWY_INLINE Bits after_set_reset(const Operands& can, unsigned level, Bits otherwise) {
  if (can.op.count > netlist::Set) {
    otherwise = hn::And(otherwise, can(netlist::Set, 0));
    if (level == 1) otherwise = hn::Or(otherwise, can(netlist::Set, 1));
  }
  return hn::OrAnd(hn::And(can(netlist::SetReset, 1), can(netlist::SetResetValue, level)),
                   can(netlist::SetReset, 0), otherwise);
}

// The lanes in which it may be that no asynchronous control acts.
HWY_INLINE Bits may_be_left_alone(const Operands& can) {
  const Bits lanes = can(netlist::SetReset, 0);
  return can.op.count > netlist::Set ? hn::And(lanes, can(netlist::Set, 0)) : lanes;
}

HWY_INLINE Bits next_level(const Operands& can, unsigned level, Bits may_load, Bits may_hold,
                           const RegisterMemory& memory, const Word& value) {
  const Bits loaded = hn::And(may_load, load(memory.data.can_be[level], can.at));
  return after_set_reset(can, level,
                         hn::OrAnd(loaded, may_hold, load(value.can_be[level], can.at)));
}

bool clock_round(const Op& op, const Inputs& in, RegisterMemory& memory, Word& value) {
  Bits changed = hn::Zero(Tag());
  for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag())) {
    const Operands can{op, in, at};
    const Bits may_rise = hn::And(load(memory.clock.can_be[0], at), can(netlist::Clock, 1));
    const Bits may_not_rise = hn::Or(load(memory.clock.can_be[1], at), can(netlist::Clock, 0));
    const Bits may_load = hn::And(may_rise, load(memory.enable.can_be[1], at));
    const Bits may_hold = hn::Or(may_not_rise, load(memory.enable.can_be[0], at));
    Bits zero = next_level(can, 0, may_load, may_hold, memory, value);
    Bits one = next_level(can, 1, may_load, may_hold, memory, value);

    const Bits moves = unequal(zero, one, value, at);
    const Bits once = load(memory.changes[0], at);
    const Bits twice = load(memory.changes[1], at);
    const Bits thrice = hn::OrAnd(load(memory.changes[2], at), twice, moves);
    store(hn::Or(once, moves), memory.changes[0], at);
    store(hn::OrAnd(twice, once, moves), memory.changes[1], at);
    store(thrice, memory.changes[2], at);
    zero = hn::Or(zero, thrice);
    one = hn::Or(one, thrice);

    const Bits may_survive = hn::And(may_hold, may_be_left_alone(can));
    store(hn::Or(load(memory.written, at), hn::Not(may_survive)), memory.written, at);
    changed = hn::Or(changed, unequal(zero, one, value, at));
    store(zero, value.can_be[0], at);
    store(one, value.can_be[1], at);
  }
  remember(op, in, memory);
  return any(changed);
}

// Returns the lanes in which a cell changes.
HWY_INLINE Bits write_row(const RowWrite& write, Bits loads, Bits holds, std::size_t at, Word* row,
                          Rail& is_unknown) {
  Bits moves = hn::Zero(Tag());
  Bits unknown = hn::Not(moves);
  for (std::size_t n = 0; n < write.data.size(); ++n) {
    const Bits may_load = hn::And(loads, load(*write.columns[n][1], at));
    const Bits may_hold = hn::Or(holds, load(*write.columns[n][0], at));
    for (const unsigned level : {0U, 1U}) {
      Rail& cell = row[n].can_be[level];
      const Bits before = load(cell, at);
      const Bits after =
          hn::OrAnd(hn::And(may_hold, before), may_load, load(*write.data[n][level], at));
      moves = hn::Or(moves, hn::Xor(before, after));
      unknown = hn::And(unknown, after);
      store(after, cell, at);
    }
  }
  store(unknown, is_unknown, at);
  return moves;
}

// An uncertain write cannot change a row that is all X.
void write_rows(const RowWrite& write, Word* cells, Rail* is_unknown, Rail& changed) {
  for (std::size_t n = 0; n < write.rows.size(); ++n) {
    for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag())) {
      const Bits loads = hn::And(load(write.may_rise, at), load(*write.rows[n][1], at));
      if (!any(loads)) continue;
      const Bits holds = hn::Or(load(write.may_stay, at), load(*write.rows[n][0], at));
      if (!any(hn::AndNot(hn::And(holds, load(is_unknown[n], at)), loads))) continue;
      const Bits moves =
          write_row(write, loads, holds, at, cells + n * write.data.size(), is_unknown[n]);
      store(hn::Or(load(changed, at), moves), changed, at);
    }
  }
}

// A lane that has read X in every column so far needs no further rows.
void read_selected(Bits lanes, std::size_t at, std::span<const Rails> address, const Word* cells,
                   std::span<Word> out, Rail& is_unknown) {
  if (!any(hn::AndNot(load(is_unknown, at), lanes))) return;
  if (address.empty()) {
    Bits unknown = hn::Not(hn::Zero(Tag()));
    for (std::size_t n = 0; n < out.size(); ++n) {
      for (const unsigned level : {0U, 1U}) {
        Rail& rail = out[n].can_be[level];
        const Bits read = hn::OrAnd(load(rail, at), lanes, load(cells[n].can_be[level], at));
        unknown = hn::And(unknown, read);
        store(read, rail, at);
      }
    }
    store(unknown, is_unknown, at);
    return;
  }
  const std::span<const Rails> lower = address.first(address.size() - 1);
  for (const unsigned level : {0U, 1U}) {
    read_selected(hn::And(lanes, load(*address.back()[level], at)), at, lower,
                  cells + (level * out.size() << lower.size()), out, is_unknown);
  }
}

void read_rows(std::span<const Rails> address, const Word* cells, std::span<Word> out) {
  std::fill(out.begin(), out.end(), Word::undriven());
  Rail is_unknown = Rail::all(false);
  for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag()))
    read_selected(hn::Not(hn::Zero(Tag())), at, address, cells, out, is_unknown);
}

// Solves out[t + 1] = set[t] | (keep[t] & out[t]) from out[0] = carry, and returns out[kLanes].
// These are the carries of an addition, so the processor's adder does the scan.
HWY_INLINE bool scan(const Rail& set, const Rail& keep, bool carry, Rail& out) {
  for (std::size_t i = 0; i < kLimbs; ++i) {
    const std::uint64_t generate = set.limbs[i];
    const std::uint64_t either = generate | keep.limbs[i];
    const std::uint64_t carries = (generate + either + (carry ? 1 : 0)) ^ generate ^ either;
    out.limbs[i] = carries;
    carry = (generate | (either & carries)) >> 63 != 0;
  }
  return carry;
}

void clock_cycles(const Op& op, const Inputs& in, Logic& carry, Word& out) {
  Word set;
  Rail keep;
  for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag())) {
    const Operands can{op, in, at};
    store(hn::And(may_be_left_alone(can), can(netlist::Enable, 0)), keep, at);
    for (const unsigned level : {0U, 1U}) {
      const Bits loaded = hn::And(can(netlist::Enable, 1), can(netlist::Data, level));
      store(after_set_reset(can, level, loaded), set.can_be[level], at);
    }
  }
  const bool ends_zero = scan(set.can_be[0], keep, can_be(carry, 0), out.can_be[0]);
  const bool ends_one = scan(set.can_be[1], keep, can_be(carry, 1), out.can_be[1]);
  carry = logic_of(ends_zero, ends_one);
  for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag())) {
    for (const unsigned level : {0U, 1U}) {
      Rail& rail = out.can_be[level];
      store(after_set_reset({op, in, at}, level, load(rail, at)), rail, at);
    }
  }
}

std::uint32_t reconcile(const Word& end, const Rail& written, Logic carry, Word& start) {
  Word set;
  Rail keep;
  for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag())) {
    const Bits zero = load(end.can_be[0], at);
    const Bits one = load(end.can_be[1], at);
    const Bits sets = hn::Or(unequal(zero, one, start, at), load(written, at));
    store(hn::Not(sets), keep, at);
    store(hn::And(sets, zero), set.can_be[0], at);
    store(hn::And(sets, one), set.can_be[1], at);
  }
  // Up to the first broken link the scan gives the old starts, and there it gives the right one.
  Word better;
  for (const unsigned level : {0U, 1U})
    scan(set.can_be[level], keep, can_be(carry, level), better.can_be[level]);
  Rail moved;
  for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag())) {
    const Bits zero = load(better.can_be[0], at);
    const Bits one = load(better.can_be[1], at);
    store(unequal(zero, one, start, at), moved, at);
    store(zero, start.can_be[0], at);
    store(one, start.can_be[1], at);
  }
  return moved.first();
}

Difference compare(const Word& expected, const Word& actual) {
  Rail wrong;
  Rail unknown;
  for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag())) {
    const Bits want_zero = load(expected.can_be[0], at);
    const Bits want_one = load(expected.can_be[1], at);
    const Bits zero = load(actual.can_be[0], at);
    const Bits one = load(actual.can_be[1], at);
    store(hn::Or(hn::AndNot(zero, want_zero), hn::AndNot(one, want_one)), wrong, at);
    store(hn::And(hn::Or(want_zero, want_one), hn::And(zero, one)), unknown, at);
  }
  return {wrong.first(), unknown.first()};
}

bool differ(const Word& a, const Word& b) {
  Bits changed = hn::Zero(Tag());
  for (std::size_t at = 0; at < kLimbs; at += hn::Lanes(Tag())) {
    changed = hn::Or(changed, unequal(load(a.can_be[0], at), load(a.can_be[1], at), b, at));
  }
  return any(changed);
}

}  // namespace

const WordOps* target_word_ops() {
  static constexpr WordOps kOps = {evaluate, remember, clock_round, clock_cycles, reconcile,
                                   compare,  differ,   write_rows,  read_rows};
  return &kOps;
}

}  // namespace HWY_NAMESPACE
}  // namespace fabfault::packed
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fabfault::packed {

HWY_EXPORT(target_word_ops);

const WordOps& word_ops_for(std::string_view target) {
  return *for_target(HWY_DISPATCH_TABLE(target_word_ops), target)();
}

}  // namespace fabfault::packed
#endif
