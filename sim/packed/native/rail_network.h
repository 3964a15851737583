// A list of gates as Boolean functions of single rails, mapped so that each function is one vector
// instruction. Buffers, inverters, constants and the second rail of a slot without X all vanish.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "sim/packed/vector/instruction.h"

namespace fabfault::packed {

// What is known of a slot while its gates are mapped.
struct SlotUse {
  bool is_shared = false;  // Something outside the gates reads it, so it has to be stored.
  // These two concern ternary values. A slot is binary if it is 0 or 1 in each lane. That of the
  // second is a guess, which the network checks.
  bool is_binary = false;
  bool seems_binary = false;
};

class RailNetwork {
 public:
  static constexpr std::uint32_t kNoRail = UINT32_MAX;
  // This stands for a rail of its own, which gets the lanes in which a guess was wrong.
  static constexpr std::uint32_t kDoubtRail = UINT32_MAX - 1;
  // A truth table is indexed as for vpternlog: these are the tables of its three operands.
  static constexpr std::array<std::uint8_t, 3> kOperandTables = {0xf0, 0xcc, 0xaa};

  struct Function {
    std::array<std::uint32_t, 3> in{};  // Earlier functions.
    std::uint8_t count = 0;
    std::uint8_t table = 0;
    bool is_input = false;
    bool is_flipped = false;       // Its readers were made before it was inverted.
    std::uint32_t rail = kNoRail;  // Where an input is found, or where a result is stored.
    std::uint32_t uses = 0;        // Its readers and its store. Without any it is left out.
  };

  // With a width of 2, a function is a constant, a copy, an inverse, or one of AND, AND with one
  // operand inverted, OR and XOR. With 3 it is any.
  explicit RailNetwork(unsigned width) : width_(width) {}

  // No gate may write a slot that it, or an earlier one, has read before any wrote it.
  void map(std::span<const Instruction> gates, bool ternary, std::span<const SlotUse> slots);
  [[nodiscard]] std::span<const Function> functions() const { return functions_; }
  [[nodiscard]] bool has_guesses() const { return doubt_ != kFalse; }

  // The table of a function whose operands have these tables.
  static constexpr std::uint8_t compose(unsigned table, std::array<std::uint8_t, 3> in) {
    const auto choose = [](unsigned select, unsigned low, unsigned high) {
      return low ^ (select & (low ^ high));
    };
    const auto pair = [&](unsigned n) {
      return choose(in[2], 0U - (table >> n & 1), 0U - (table >> (n + 1) & 1));
    };
    return static_cast<std::uint8_t>(
        choose(in[0], choose(in[1], pair(0), pair(2)), choose(in[1], pair(4), pair(6))));
  }

 private:
  // The lanes in which a slot can be 1 and can be 0, as literals of the functions.
  struct Value {
    Literal one = kFalse;
    Literal zero = kTrue;

    [[nodiscard]] bool is_binary() const { return zero == (one ^ 1); }
  };
  struct Slot {
    Value value;
    bool is_known = false;
    bool is_written = false;
  };

  Literal add_input(std::uint32_t rail);
  Literal add(unsigned table, Literal a, Literal b, Literal c);
  Literal both(Literal a, Literal b, Literal c = kTrue);
  Literal parity(Literal a, Literal b, Literal c);
  Literal either_pair(Literal a, Literal b, Literal c, Literal d);
  Value read(Literal literal, bool ternary, std::span<const SlotUse> slots);
  Value evaluate(Operation operation, Value a, Value b, Value c);
  void store(Literal value, std::uint32_t rail);
  void count_uses();
  void release(std::uint32_t function);
  bool absorb(Function& reader, unsigned operands, unsigned most);
  void merge_functions();

  unsigned width_;
  std::vector<Function> functions_;
  std::vector<Slot> slots_;
  std::vector<std::uint32_t> known_;  // The slots to forget afterwards.
  Literal doubt_ = kFalse;
};

}  // namespace fabfault::packed
