#include "sim/packed/native/rail_network.h"

#include <algorithm>
#include <utility>

#include "support/error.h"

namespace fabfault::packed {
namespace {

constexpr unsigned kA = RailNetwork::kOperandTables[0];
constexpr unsigned kB = RailNetwork::kOperandTables[1];
constexpr unsigned kC = RailNetwork::kOperandTables[2];

constexpr std::uint8_t inverse_if(unsigned table, bool condition) {
  return static_cast<std::uint8_t>(condition ? ~table : table);
}

constexpr bool table_depends_on(unsigned table, std::size_t operand) {
  const unsigned high = RailNetwork::kOperandTables[operand];
  return (table & high) >> (4 >> operand) != (table & ~high & 0xff);
}

// The distinct functions that some others read, if they are no more than three.
struct Support {
  std::array<std::uint32_t, 3> in{};
  std::uint8_t count = 0;
  bool is_too_wide = false;

  // Returns the table of the operand that the function becomes.
  std::uint8_t add(std::uint32_t function) {
    for (std::size_t n = 0; n < count; ++n) {
      if (in[n] == function) return RailNetwork::kOperandTables[n];
    }
    is_too_wide = is_too_wide || count == in.size();
    if (is_too_wide) return 0;
    in[count] = function;
    return RailNetwork::kOperandTables[count++];
  }
};

}  // namespace

Literal RailNetwork::add_input(std::uint32_t rail) {
  functions_.push_back({.is_input = true, .rail = rail});
  return literal_of(functions_.size() - 1);
}

// Function 0 is the constant 0. Each new one is 0 where all its operands are.
Literal RailNetwork::add(unsigned table, Literal a, Literal b, Literal c) {
  Support support;
  const auto table_of = [&](Literal operand) {
    return inverse_if(operand <= kTrue ? 0 : support.add(slot_of(operand)), is_inverted(operand));
  };
  table = compose(table, {table_of(a), table_of(b), table_of(c)});
  const bool is_inverse = (table & 1) != 0;
  if (support.count == 0) return invert_if(kFalse, is_inverse);
  for (std::size_t n = 0; n < support.count; ++n) {
    if (table_depends_on(table, n)) continue;
    support.in[n] = 0;
    return add(table, literal_of(support.in[0]), literal_of(support.in[1]),
               literal_of(support.in[2]));
  }
  if (support.count == 1) return literal_of(support.in[0], is_inverse);
  functions_.push_back({support.in, support.count, inverse_if(table, is_inverse)});
  return literal_of(functions_.size() - 1, is_inverse);
}

Literal RailNetwork::both(Literal a, Literal b, Literal c) {
  if (b == kTrue && c == kTrue) return a;
  if (width_ == 3 || c == kTrue) return add(kA & kB & kC, a, b, c);
  return both(both(a, b), c);
}

Literal RailNetwork::parity(Literal a, Literal b, Literal c) {
  if (width_ == 3) return add(kA ^ kB ^ kC, a, b, c);
  return add(kA ^ kB, add(kA ^ kB, a, b, kFalse), c, kFalse);
}

// It is (a AND b) OR (c AND d).
Literal RailNetwork::either_pair(Literal a, Literal b, Literal c, Literal d) {
  if (width_ == 3 && c == (a ^ 1)) return add((kA & kB) | (~kA & kC), a, b, d);
  const Literal first = both(a, b);
  if (width_ == 3) return add(kA | (kB & kC), first, c, d);
  return both(first ^ 1, both(c, d) ^ 1) ^ 1;
}

RailNetwork::Value RailNetwork::read(Literal literal, bool ternary,
                                     std::span<const SlotUse> slots) {
  const std::uint32_t number = slot_of(literal);
  Slot& slot = slots_[number];
  if (!slot.is_known) {
    slot.is_known = true;
    known_.push_back(number);
    const Literal one = add_input(ternary ? literal_of(number) : number);
    slot.value = {one, one ^ 1};
    if (ternary && !slots[number].is_binary) {
      const Literal zero = add_input(literal_of(number, true));
      if (!slots[number].seems_binary) {
        slot.value.zero = zero;
      } else if (width_ == 3) {
        doubt_ = add(kA | ~(kB ^ kC), doubt_, one, zero);
      } else {
        doubt_ = both(doubt_ ^ 1, parity(one, zero, kFalse)) ^ 1;
      }
    }
  }
  return is_inverted(literal) ? Value{slot.value.zero, slot.value.one} : slot.value;
}

// The formulas for two rails are those of GateOps::run().
RailNetwork::Value RailNetwork::evaluate(Operation operation, Value a, Value b, Value c) {
  const bool is_binary = a.is_binary() && b.is_binary() && c.is_binary();
  Literal one = kFalse;
  switch (operation) {
    case Operation::And:
      one = both(a.one, b.one, c.one);
      return {one, is_binary ? one ^ 1 : both(a.zero ^ 1, b.zero ^ 1, c.zero ^ 1) ^ 1};
    case Operation::Mux:
      one = either_pair(a.zero, b.one, a.one, c.one);
      return {one, is_binary ? one ^ 1 : either_pair(a.zero, b.zero, a.one, c.zero)};
    case Operation::Default:
      if (a.is_binary()) return a;
      return {either_pair(a.zero ^ 1, b.one, a.one, kTrue),
              either_pair(a.one ^ 1, b.zero, a.zero, kTrue)};
    case Operation::Xor:
      break;
  }
  one = parity(a.one, b.one, c.one);
  if (is_binary) return {one, one ^ 1};
  Literal unknown = kFalse;
  for (const Value each : {a, b, c}) {
    if (!each.is_binary()) unknown = either_pair(unknown, kTrue, each.one, each.zero);
  }
  return {both(one ^ 1, unknown ^ 1) ^ 1,
          both(parity(a.zero, b.zero, c.zero) ^ 1, unknown ^ 1) ^ 1};
}

void RailNetwork::store(Literal value, std::uint32_t rail) {
  Function& own = functions_[slot_of(value)];
  if (value <= kTrue) {
    functions_.push_back({.table = inverse_if(0, value == kTrue), .rail = rail});
  } else if (own.rail == kNoRail && (width_ == 3 || !is_inverted(value))) {
    own.rail = rail;
    own.is_flipped = is_inverted(value);
    own.table = inverse_if(own.table, own.is_flipped);
  } else {
    functions_.push_back({.in = {slot_of(value)},
                          .count = 1,
                          .table = inverse_if(kA, is_inverted(value)),
                          .rail = rail});
  }
}

void RailNetwork::count_uses() {
  for (auto function = functions_.rbegin(); function != functions_.rend(); ++function) {
    if (!function->is_input && function->rail != kNoRail) ++function->uses;
    if (function->uses == 0) continue;
    std::array<std::uint8_t, 3> tables = kOperandTables;
    for (std::size_t n = 0; n < function->count; ++n) {
      Function& operand = functions_[function->in[n]];
      ++operand.uses;
      tables[n] = inverse_if(tables[n], operand.is_flipped);
    }
    if (tables != kOperandTables) function->table = compose(function->table, tables);
  }
}

void RailNetwork::release(std::uint32_t function) {
  Function& own = functions_[function];
  if (--own.uses > 0) return;
  for (std::size_t n = 0; n < own.count; ++n) release(own.in[n]);
}

// Lets the reader compute the operands of a set itself, if it then has no more than `most`.
bool RailNetwork::absorb(Function& reader, unsigned operands, unsigned most) {
  Support support;
  std::array<std::array<std::uint8_t, 3>, 3> inner{};
  for (std::size_t n = 0; n < reader.count; ++n) {
    const Function& operand = functions_[reader.in[n]];
    if ((operands >> n & 1) == 0) {
      inner[n][0] = support.add(reader.in[n]);
      continue;
    }
    for (std::size_t k = 0; k < operand.count; ++k) inner[n][k] = support.add(operand.in[k]);
  }
  if (support.is_too_wide || support.count > most) return false;
  std::array<std::uint8_t, 3> tables{};
  for (std::size_t n = 0; n < reader.count; ++n) {
    tables[n] =
        (operands >> n & 1) != 0 ? compose(functions_[reader.in[n]].table, inner[n]) : inner[n][0];
  }
  for (std::size_t n = 0; n < support.count; ++n) ++functions_[support.in[n]].uses;
  for (std::size_t n = 0; n < reader.count; ++n) release(reader.in[n]);
  reader.table = compose(reader.table, tables);
  reader.in = support.in;
  reader.count = support.count;
  return true;
}

// Each function takes in the operands that nothing else needs. It takes in a shared one only where
// that costs nothing: if it gets no wider, or if it will stay a function of its own in any case.
void RailNetwork::merge_functions() {
  for (Function& reader : functions_) {
    for (bool has_grown = reader.uses > 0; has_grown;) {
      unsigned own = 0;
      unsigned shared = 0;
      for (std::size_t n = 0; n < reader.count; ++n) {
        const Function& operand = functions_[reader.in[n]];
        if (operand.rail == kNoRail) (operand.uses == 1 ? own : shared) |= 1U << n;
      }
      has_grown = (own & (own - 1)) != 0 && absorb(reader, own, 3);
      for (unsigned one = 1; one <= own && !has_grown; one *= 2)
        has_grown = (own & one) != 0 && absorb(reader, one, 3);
      const unsigned most = reader.uses > 1 || reader.rail != kNoRail ? 3 : reader.count;
      for (unsigned one = 1; one <= shared && !has_grown; one *= 2)
        has_grown = (shared & one) != 0 && absorb(reader, one, most);
    }
  }
}

void RailNetwork::map(std::span<const Instruction> gates, bool ternary,
                      std::span<const SlotUse> slots) {
  functions_.assign(1, {});
  doubt_ = kFalse;
  slots_.resize(std::max(slots_.size(), slots.size()));
  slots_[slot_of(kFalse)] = {{kFalse, kTrue}, true};
  slots_[slot_of(kX)] = {{kTrue, ternary ? kTrue : kFalse}, true};
  slots_[slot_of(kZ)] = {{kFalse, ternary ? kFalse : kTrue}, true};
  for (const Instruction& gate : gates) {
    std::array<Value, 3> in;
    for (std::size_t n = 0; n < in.size(); ++n) in[n] = read(gate.in[n], ternary, slots);
    Slot& out = slots_[gate.out];
    if (out.is_known && !out.is_written) throw InternalError("a gate overwrites an input");
    if (!out.is_known) known_.push_back(gate.out);
    out = {gate.is_buffer() ? in[0] : evaluate(gate.operation, in[0], in[1], in[2]), true, true};
  }
  for (const std::uint32_t number : known_) {
    const Slot slot = std::exchange(slots_[number], {});
    if (!slot.is_written || !slots[number].is_shared) continue;
    store(slot.value.one, ternary ? literal_of(number) : number);
    if (ternary) store(slot.value.zero, literal_of(number, true));
  }
  known_.clear();
  if (has_guesses()) store(doubt_, kDoubtRail);
  count_uses();
  if (width_ == 3) merge_functions();
}

}  // namespace fabfault::packed
