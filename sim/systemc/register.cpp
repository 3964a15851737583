#include "sim/systemc/register.h"

namespace fabfault::systemc {

void RegisterBank::reset() {
  for (Memory* memory : memories_) memory->restart();
  oscillating_.clear();
  for (Register* each : all_) {
    each->value_ = each->start_;
    each->first_round_ = true;
    each->make_due();
  }
}

void RegisterBank::begin_settle() {
  ++settle_;
  for (Memory* memory : memories_) memory->begin_settle();
  // They are free again, and their set or reset may still be active.
  for (Register* each : oscillating_) each->make_due();
  oscillating_.clear();
}

bool RegisterBank::end_round() {
  updating_.swap(due_);
  due_.clear();
  bool changed = false;
  for (Register* each : updating_) {
    if (each->update()) changed = true;
  }
  for (Memory* memory : memories_) {
    if (memory->end_round()) changed = true;
  }
  return changed || !due_.empty();
}

Register::Register(RegisterBank& bank, Cell& owner, Logic start)
    : bank_(bank), owner_(owner), start_(start), value_(start) {
  bank.all_.push_back(this);
}

void Register::flip() {
  value_ = invert(value_);
  owner_.wake();
  make_due();
}

Logic Register::next_value() const {
  const Logic if_clocked = choose(before_.enable, value_, before_.data);
  const Logic unforced = choose(edge_(before_.clock, now_.clock), value_, if_clocked);
  return choose(now_.reset, choose(now_.set, unforced, Logic::One), Logic::Zero);
}

bool Register::update() {
  due_ = false;
  if (first_round_) before_ = now_;
  first_round_ = false;
  const Logic next = next_value();
  // An unknown clock may rise again in the next round, and would take what is here now.
  if (now_.clock == Logic::X && before_ != now_) make_due();
  before_ = now_;
  return next != value_ && change_to(next);
}

bool Register::change_to(Logic next) {
  if (counted_settle_ != bank_.settle_) changes_ = 0;
  counted_settle_ = bank_.settle_;
  if (changes_ == kOscillation) return false;
  if (++changes_ == kOscillation) {
    next = Logic::X;
    bank_.oscillating_.push_back(this);
  }
  value_ = next;
  owner_.wake();
  return true;
}

}  // namespace fabfault::systemc
