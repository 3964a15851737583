#include "sim/packed/vector/word_ops.h"

#include "sim/packed/vector/targets.h"

// Highway includes this file again for each target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/packed/vector/word_ops.cpp"
#include <hwy/foreach_target.h>

#include "sim/packed/vector/rail_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fabfault::packed {
namespace HWY_NAMESPACE {
namespace {

using netlist::Op;
using netlist::OpKind;

// A word in the processor's registers: the lanes that can be 0, and those that can be 1.
struct Value {
  Bits zero;
  Bits one;

  HWY_INLINE Value operator|(Value other) const { return {zero | other.zero, one | other.one}; }
  HWY_INLINE Value operator!() const { return {one, zero}; }
  // The other lanes become undriven.
  [[nodiscard]] HWY_INLINE Value in(Bits lanes) const { return {zero & lanes, one & lanes}; }
  [[nodiscard]] HWY_INLINE Bits driven() const { return zero | one; }
  [[nodiscard]] HWY_INLINE Bits unequal(Value other) const {
    return (zero ^ other.zero) | (one ^ other.one);
  }
  // It is the select of a mux.
  [[nodiscard]] HWY_INLINE Value choose(Value low, Value high) const {
    return low.in(zero) | high.in(one);
  }
};

HWY_INLINE Value fetch(const Word& word, unsigned inverted = 0) {
  return {load(word.can_be[inverted]), load(word.can_be[inverted ^ 1])};
}

HWY_INLINE Value fetch(const Rails& rails) {
  return {load(*rails[0]), load(*rails[1])};
}

HWY_INLINE void put(Value value, Word& word) {
  store(value.zero, word.can_be[0]);
  store(value.one, word.can_be[1]);
}

struct Operands {
  const Op& op;
  const Inputs& in;

  HWY_INLINE Value operator[](std::size_t n) const { return fetch(*in[n], op.in[n].inverted()); }
};

// An AND, or with `inverted` an OR. Undriven operands are left out.
HWY_INLINE Value gate(const Operands& in, unsigned inverted) {
  Value any{spread(0), spread(0)};
  Bits forced = spread(0);
  for (std::size_t n = 0; n < in.op.count; ++n) {
    const Value each = fetch(*in.in[n], in.op.in[n].inverted() ^ inverted);
    forced = forced | (each.zero & ~each.one);
    any = any | each;
  }
  any.one = any.one & ~forced;
  return inverted != 0 ? !any : any;
}

HWY_INLINE Value compute(const Operands& in) {
  Value value = in[0];
  switch (in.op.kind) {
    case OpKind::Pin:
      return value | in[1].in(~value.driven());
    case OpKind::And:
    case OpKind::WiredAnd:
      return gate(in, 0);
    case OpKind::Or:
    case OpKind::WiredOr:
      return gate(in, 1);
    case OpKind::Xor:
      for (std::size_t n = 1; n < in.op.count; ++n) value = in[n].choose(value, !value);
      return value;
    case OpKind::Mux:
      return value.choose(in[1], in[2]);
    case OpKind::Offer:
      return in[1].in(value.one);
    case OpKind::Merge:
      for (std::size_t n = 1; n < in.op.count; ++n) value = value | in[n];
      return value;
    case OpKind::PulledBus:
      return {value.zero, value.one | in[1].zero};
    case OpKind::FloatingBus: {
      const Bits may_be_undriven = value.driven() & in[1].zero;
      return value | Value{may_be_undriven, may_be_undriven};
    }
    case OpKind::Source:
    case OpKind::Register:
      break;
  }
  return value;
}

bool evaluate(const Op& op, const Inputs& in, const Word& before, Word& out) {
  const Value value = compute({op, in});
  const bool has_changed = value.unequal(fetch(before)).any();
  put(value, out);
  return has_changed;
}

void remember(const Op& op, const Inputs& inputs, RegisterHistory& memory) {
  const Operands in{op, inputs};
  put(in[netlist::Clock], memory.clock);
  put(in[netlist::Data], memory.data);
  put(in[netlist::Enable], memory.enable);
}

// What a register has once its asynchronous controls have acted on `otherwise`.
HWY_INLINE Value controlled(const Operands& in, Value otherwise) {
  if (in.op.count > netlist::Set)
    otherwise = in[netlist::Set].choose(otherwise, {spread(0), spread(1)});
  return in[netlist::SetReset].choose(otherwise, in[netlist::SetResetValue]);
}

// The lanes in which it may be that no asynchronous control acts.
HWY_INLINE Bits may_be_left_alone(const Operands& in) {
  const Bits lanes = in[netlist::SetReset].zero;
  return in.op.count > netlist::Set ? lanes & in[netlist::Set].zero : lanes;
}

// The first three are those of the previous round.
HWY_INLINE Value clocked(Value clock, Value data, Value enable, const Operands& in, Value held,
                         Bits& may_hold) {
  const Bits may_load = clock.zero & in[netlist::Clock].one & enable.one;
  may_hold = clock.one | in[netlist::Clock].zero | enable.zero;
  return controlled(in, Value{may_hold, may_load}.choose(held, data));
}

// A register that changes for the third time in a settle is X.
HWY_INLINE Value count_change(Value held, Value next, std::array<Rail, 3>& changes) {
  const Bits moves = next.unequal(held);
  auto& [once, twice, thrice] = changes;
  const Bits oscillates = load(thrice) | (load(twice) & moves);
  store(oscillates, thrice);
  store(load(twice) | (load(once) & moves), twice);
  store(load(once) | moves, once);
  return next | Value{oscillates, oscillates};
}

bool clock_round(const Op& op, const Inputs& inputs, RegisterHistory& memory, Word& word) {
  const Operands in{op, inputs};
  const Value held = fetch(word);
  Bits may_hold = spread(0);
  const Value next =
      clocked(fetch(memory.clock), fetch(memory.data), fetch(memory.enable), in, held, may_hold);
  const Value result = count_change(held, next, memory.changes);
  store(load(memory.written) | ~(may_hold & may_be_left_alone(in)), memory.written);
  put(result, word);
  remember(op, inputs, memory);
  return result.unequal(held).any();
}

bool clock_signal(const Op& op, netlist::Signal own, const RoundValues& values, bool has_changed,
                  std::array<Rail, 3>& changes, Word& word) {
  Inputs inputs;
  for (std::size_t n = 0; n <= netlist::Set; ++n) inputs[n] = &values.now[op.in[n].signal()];
  const auto before = [&](std::size_t n) { return &values.before(op.in[n].signal()); };
  const Inputs earlier = {before(netlist::Clock), before(netlist::Data), before(netlist::Enable)};
  const Operands last{op, earlier};
  const Value held = fetch(values.now[own]);
  Bits may_hold = spread(0);
  Value next = clocked(last[netlist::Clock], last[netlist::Data], last[netlist::Enable],
                       {op, inputs}, held, may_hold);
  if (has_changed) {
    next = count_change(held, next, changes);
  } else {
    store(next.unequal(held), changes[0]);
    store(spread(0), changes[1]);
    store(spread(0), changes[2]);
  }
  put(next, word);
  return next.unequal(held).any();
}

// An uncertain edge can only add levels, so most registers under an X clock are soon left alone.
void foresee(std::span<const netlist::Signal> registers, const Op* ops, const RoundValues& values,
             const Rail& rises, const Rail& stays, Prospect* out) {
  for (const netlist::Signal own : registers) {
    const netlist::Operand enable = ops[own].in[netlist::Enable];
    const netlist::Operand input = ops[own].in[netlist::Data];
    const Bits was_enabled = fetch(values.before(enable.signal()), enable.inverted()).one;
    const Bits is_enabled = fetch(values.now[enable.signal()], enable.inverted()).one;
    const Value data = fetch(values.before(input.signal()), input.inverted());
    const Value held = fetch(values.now[own]);
    const Bits moves = (held | data).unequal(held) | (data.unequal(held) & ~load(stays));
    *out++ = static_cast<Prospect>(int{(was_enabled | is_enabled).any()} +
                                   int{(moves & was_enabled & load(rises)).any()});
  }
}

std::uint64_t commit(std::span<const netlist::Signal> signals, const Word* fresh,
                     RoundValues& values) {
  std::uint64_t changed = 0;
  for (std::size_t n = 0; n < signals.size(); ++n) {
    Word& own = values.now[signals[n]];
    const Value before = fetch(own);
    const Value after = fetch(fresh[n]);
    RoundValues::Past& past = values.pasts[signals[n]];
    if (past.place != RoundValues::kUnsampled && past.kept_in != values.round) {
      past.kept_in = values.round;
      put(before, values.earlier[past.place]);
    }
    put(after, own);
    changed |= std::uint64_t{after.unequal(before).any()} << n;
  }
  return changed;
}

void write_rows(const RowWrite& write, Word* cells, Rail* is_unknown, Rail& changed) {
  for (std::size_t row = 0; row < write.rows.size(); ++row) {
    const Bits loads = load(write.may_rise) & load(*write.rows[row][1]);
    if (!loads.any()) continue;
    // An uncertain write cannot change a row that is all X.
    const Bits holds = load(write.may_stay) | load(*write.rows[row][0]);
    if (!(loads & ~(holds & load(is_unknown[row]))).any()) continue;
    Bits unknown = spread(1);
    for (std::size_t n = 0; n < write.data.size(); ++n) {
      Word& cell = cells[row * write.data.size() + n];
      const Value column = fetch(write.columns[n]);
      const Value before = fetch(cell);
      const Value after =
          Value{holds | column.zero, loads & column.one}.choose(before, fetch(write.data[n]));
      store(load(changed) | after.unequal(before), changed);
      unknown = unknown & after.zero & after.one;
      put(after, cell);
    }
    store(unknown, is_unknown[row]);
  }
}

// A lane that has read X in every column so far needs no further rows.
void read_selected(const Rail& lanes, std::span<const Rails> address, const Word* cells,
                   std::span<Word> out, Rail& is_unknown) {
  if (address.empty()) {
    Bits unknown = spread(1);
    for (std::size_t n = 0; n < out.size(); ++n) {
      const Value read = fetch(out[n]) | fetch(cells[n]).in(load(lanes));
      unknown = unknown & read.zero & read.one;
      put(read, out[n]);
    }
    return store(unknown, is_unknown);
  }
  const std::span<const Rails> lower = address.first(address.size() - 1);
  for (const unsigned level : {0U, 1U}) {
    Rail selected;
    store(load(lanes) & load(*address.back()[level]), selected);
    if ((load(selected) & ~load(is_unknown)).any())
      read_selected(selected, lower, cells + (level * out.size() << lower.size()), out, is_unknown);
  }
}

void read_rows(const Rail& lanes, std::span<const Rails> address, const Word* cells,
               std::span<Word> out) {
  Rail is_unknown = ~lanes;
  std::fill(out.begin(), out.end(), Word{{is_unknown, is_unknown}});
  read_selected(lanes, address, cells, out, is_unknown);
}

// Solves out[t + 1] = set[t] | (keep[t] & out[t]) on each rail from out[0] = carry, and returns
// out[kLanes]. These are the carries of an addition, so the processor's adder does the scan.
HWY_INLINE Logic scan(Value set_lanes, Bits keep_lanes, Logic first, Word& out) {
  Word set;
  Rail keep;
  put(set_lanes, set);
  store(keep_lanes, keep);
  std::array carry = {can_be(first, 0), can_be(first, 1)};
  for (const unsigned level : {0U, 1U}) {
    for (std::size_t i = 0; i < kLimbs; ++i) {
      const std::uint64_t generate = set.can_be[level].limbs[i];
      const std::uint64_t either = generate | keep.limbs[i];
      const std::uint64_t carries =
          (generate + either + (carry[level] ? 1 : 0)) ^ generate ^ either;
      out.can_be[level].limbs[i] = carries;
      carry[level] = (generate | (either & carries)) >> 63 != 0;
    }
  }
  return logic_of(carry[0], carry[1]);
}

void clock_cycles(const Op& op, const Inputs& inputs, Logic& carry, Word& out) {
  const Operands in{op, inputs};
  const Value enable = in[netlist::Enable];
  carry = scan(controlled(in, in[netlist::Data].in(enable.one)),
               may_be_left_alone(in) & enable.zero, carry, out);
  put(controlled(in, fetch(out)), out);
}

std::uint32_t reconcile(const Word& end, const Rail& written, Logic carry, Word& start) {
  const Value guessed = fetch(start);
  const Bits sets = fetch(end).unequal(guessed) | load(written);
  // Up to the first broken link the scan gives the old starts, and there it gives the right one.
  scan(fetch(end).in(sets), ~sets, carry, start);
  return first_lane(fetch(start).unequal(guessed));
}

Difference compare(const Word& expected, const Word& actual) {
  const Value want = fetch(expected);
  const Value seen = fetch(actual);
  return {first_lane((want.zero & ~seen.zero) | (want.one & ~seen.one)),
          first_lane(want.driven() & seen.zero & seen.one)};
}

std::uint32_t first_difference(const Word& a, const Word& b) {
  return first_lane(fetch(a).unequal(fetch(b)));
}

}  // namespace

const WordOps* target_word_ops() {
  static constexpr WordOps kOps = {evaluate, remember,         clock_round,  clock_signal,
                                   foresee,  commit,           clock_cycles, reconcile,
                                   compare,  first_difference, write_rows,   read_rows};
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
