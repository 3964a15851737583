// The operations to which a test is lowered. Each defines the signal with its own index.
//
// A value is the set of levels that a signal can have: {0}, {1}, both for X, none for undriven.
#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include "netlist/logic.h"

namespace fabfault::netlist {

using Signal = std::uint32_t;

// Every circuit starts with these.
constexpr Signal kZero = 0;
constexpr Signal kOne = 1;
constexpr Signal kUnknown = 2;
constexpr Signal kUndriven = 3;
constexpr Signal kClock = 4;
constexpr Signal kFirstInput = 5;

constexpr Signal constant(Logic value) {
  return static_cast<Signal>(value);
}

// A signal or its inverse.
class Operand {
 public:
  constexpr Operand() = default;
  constexpr Operand(Signal signal)
      : bits_(signal << 1) {}  // Implicit: a signal is its own operand.

  [[nodiscard]] constexpr Signal signal() const { return bits_ >> 1; }
  [[nodiscard]] constexpr unsigned inverted() const { return bits_ & 1; }
  // Twice the signal, plus one if it is inverted.
  [[nodiscard]] constexpr std::uint32_t code() const { return bits_; }
  [[nodiscard]] constexpr Operand invert_if(bool condition) const {
    Operand result = *this;
    result.bits_ ^= condition ? 1 : 0;
    return result;
  }
  constexpr Operand operator!() const { return invert_if(true); }
  friend constexpr bool operator==(Operand, Operand) = default;

 private:
  std::uint32_t bits_ = 0;
};

enum class OpKind : std::uint8_t {
  Source,    // A constant, the clock or an input.
  Register,  // See RegisterOperand.
  Pin,       // (wire, what to read while the wire is undriven)
  And,
  Or,
  Xor,
  Mux,  // (select, value at 0, value at 1)
  // Only the rest can give undriven.
  Offer,        // (enable, data): the levels that a buffer may put on its bus.
  Merge,        // The union of its operands' levels.
  PulledBus,    // (merged offers, whether any buffer is enabled)
  FloatingBus,  // The same without a pull-up.
  WiredAnd,
  WiredOr,
};

// A register takes Data at the rising edge of Clock while Enable is high. While SetReset is high it
// has the value SetResetValue instead, so a latch is a register that is never enabled. Set is a
// second asynchronous control, which SetReset outranks and which a register need not have.
enum RegisterOperand : std::uint8_t { Clock, Data, Enable, SetReset, SetResetValue, Set };

struct Op {
  static constexpr std::size_t kMostOperands = 7;

  OpKind kind = OpKind::Source;
  std::uint8_t count = 0;
  Logic start = Logic::X;  // Of a register.
  std::array<Operand, kMostOperands> in{};

  Op() = default;
  Op(OpKind op_kind, std::span<const Operand> list) : kind(op_kind) {
    for (const Operand operand : list) in[count++] = operand;
  }
  Op(OpKind op_kind, std::initializer_list<Operand> list)
      : Op(op_kind, std::span(list.begin(), list.size())) {}

  [[nodiscard]] std::span<const Operand> operands() const { return {in.data(), count}; }
  [[nodiscard]] bool is_register() const { return kind == OpKind::Register; }
  // The operands of a register that act without its clock.
  [[nodiscard]] std::span<const Operand> controls() const { return operands().subspan(SetReset); }
  [[nodiscard]] bool has_controls() const { return in[SetReset] != kZero || in[Set] != kZero; }
  // What the value depends on within one round.
  [[nodiscard]] std::span<const Operand> combinational_operands() const {
    return is_register() ? std::span<const Operand>() : operands();
  }
  friend bool operator==(const Op&, const Op&) = default;
};

// The operations that define the signals from `first` on.
class OpList {
 public:
  void restart(Signal first) {
    first_ = first;
    ops_.clear();
  }

  void reserve(std::size_t count) { ops_.reserve(count); }
  [[nodiscard]] Signal first() const { return first_; }
  [[nodiscard]] Signal end() const { return first_ + static_cast<Signal>(ops_.size()); }
  [[nodiscard]] std::size_t size() const { return ops_.size(); }
  const Op& operator[](Signal signal) const { return ops_[signal - first_]; }
  Op& operator[](Signal signal) { return ops_[signal - first_]; }

  Signal add(const Op& op) {
    ops_.push_back(op);
    return end() - 1;
  }
  // An associative operation on one operand or more, as a tree if one op cannot hold them.
  Operand combine(OpKind kind, std::vector<Operand> operands);
  // A signal with the operand's value.
  Signal signal_of(Operand operand);

 private:
  Signal first_ = 0;
  std::vector<Op> ops_;
};

}  // namespace fabfault::netlist
