// State, which changes only between the evaluations of logic.
#pragma once

#include <cstdint>
#include <vector>

#include "sim/systemc/cell.h"

namespace fabfault::systemc {

class Register;

// State that is too large to be a Register for each bit. It keeps the same rules.
class Memory {
 public:
  virtual ~Memory() = default;
  virtual void restart() = 0;
  virtual void begin_settle() = 0;
  // Tells whether the settle needs another round.
  virtual bool end_round() = 0;
};

// A bit that changes this often in one settle is X for the rest of it.
constexpr int kOscillation = 3;

constexpr Logic rising_edge(Logic before, Logic now) {
  return both(invert(before), now);
}

// A gate passes the clock's one edge or none, so its output cannot rise again once it is X.
constexpr Logic gated_edge(Logic before, Logic now) {
  return before == Logic::Zero ? now : Logic::Zero;
}
using EdgeRule = Logic (*)(Logic before, Logic now);

// All the registers of a circuit. It visits only those that have something to react to.
class RegisterBank {
 public:
  void add(Memory& memory) { memories_.push_back(&memory); }
  // Puts every register back to its start value.
  void reset();
  void begin_settle();
  // Updates all registers at once, and tells whether the settle needs another round.
  bool end_round();

 private:
  friend class Register;

  std::vector<Memory*> memories_;
  std::vector<Register*> all_;
  std::vector<Register*> due_;
  std::vector<Register*> updating_;
  std::vector<Register*> oscillating_;
  std::uint64_t settle_ = 0;
};

// A rising-edge flip-flop with an enable and an asynchronous set and reset, inside a cell.
class Register {
 public:
  struct Pins {
    Logic clock = Logic::X;
    Logic data = Logic::X;
    Logic enable = Logic::One;
    Logic reset = Logic::Zero;  // It outranks the set.
    Logic set = Logic::Zero;
    friend bool operator==(const Pins&, const Pins&) = default;
  };

  Register(RegisterBank& bank, Cell& owner, Logic start);
  Register(const Register&) = delete;
  Register& operator=(const Register&) = delete;

  // Those of a latch, which follows `data` while it is open.
  static Pins latch_pins(Logic open, Logic data) {
    return {.clock = Logic::Zero, .reset = both(open, invert(data)), .set = both(open, data)};
  }

  [[nodiscard]] Logic value() const { return value_; }
  // From the next reset on.
  void start_at(Logic start) { start_ = start; }

  void take_edges_by(EdgeRule rule) { edge_ = rule; }

  // An upset, between two settles.
  void flip();

  // Only the last call of a round counts, so a glitch is never seen.
  void present(const Pins& pins) {
    if (pins == now_) return;
    now_ = pins;
    make_due();
  }

 private:
  friend class RegisterBank;

  void make_due() {
    if (due_) return;
    due_ = true;
    bank_.due_.push_back(this);
  }
  [[nodiscard]] Logic next_value() const;
  // Tells whether the value changed.
  bool update();
  bool change_to(Logic next);

  RegisterBank& bank_;
  Cell& owner_;
  Logic start_;
  Logic value_;
  EdgeRule edge_ = rising_edge;
  Pins now_;
  Pins before_;  // In the previous round.
  bool first_round_ = true;
  bool due_ = false;
  int changes_ = 0;
  std::uint64_t counted_settle_ = 0;  // The settle that `changes_` refers to.
};

}  // namespace fabfault::systemc
