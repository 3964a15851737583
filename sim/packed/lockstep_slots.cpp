// Goes through a program backwards. A value gets a slot at its last use, and frees it at its step.
#include <algorithm>

#include "sim/packed/lockstep_program.h"

namespace fabfault::packed {
namespace {

class SlotSharing {
 public:
  SlotSharing(LockstepProgram& program, Signal sources)
      : program_(program), slots_(program.start.size(), kNoSlot), is_result_(slots_.size()) {
    for (const LockstepProgram::Stage& stage : program.stages) {
      for (const MuxStep& step : stage.muxes) is_result_[step.result] = true;
      if (const auto* other = std::get_if<LockstepProgram::Evaluate>(&stage.then))
        is_result_[other->result] = true;
    }
    for (Signal source = 0; source < sources; ++source) slot_of(source);
  }

  void run() {
    for (Signal& output : program_.outputs) output = slot_of(output);
    for (MuxStep& step : program_.edge) {
      step.result = slot_of(step.result);
      use_operands(step);
    }
    for (netlist::CellArray::Ports& ports : program_.arrays)
      netlist::CellArray::Ports::for_each_input(ports, [&](netlist::Operand& in) { use(in); });
    for (stage_ = program_.stages.size(); stage_-- > 0;) {
      LockstepProgram::Stage& stage = program_.stages[stage_];
      std::visit([&](auto& action) { go_through(action); }, stage.then);
      go_through(stage.muxes);
    }
    program_.start = std::move(start_);
  }

 private:
  static constexpr Signal kNoSlot = UINT32_MAX;

  // What is no step's result keeps its slot for good.
  Signal slot_of(Signal signal) {
    Signal& slot = slots_[signal];
    if (slot != kNoSlot) return slot;
    if (is_result_[signal] && !free_.empty()) {
      slot = free_.back();
      free_.pop_back();
    } else {
      slot = static_cast<Signal>(start_.size());
      start_.push_back(program_.start[signal]);
    }
    return slot;
  }

  void use(netlist::Operand& operand) {
    operand = netlist::Operand(slot_of(operand.signal())).invert_if(operand.inverted() != 0);
  }
  void use_operands(MuxStep& step) {
    for (netlist::Operand* const operand : {&step.select, &step.low, &step.high}) use(*operand);
  }

  // Returns whether anything needs the result.
  bool define(Signal& result) {
    result = slots_[result];
    if (result != kNoSlot) free_.push_back(result);
    return result != kNoSlot;
  }

  void go_through(std::vector<MuxStep>& muxes) {
    for (auto step = muxes.rbegin(); step != muxes.rend(); ++step) {
      if (define(step->result)) use_operands(*step);
    }
    std::erase_if(muxes, [](const MuxStep& step) { return step.result == kNoSlot; });
  }

  void go_through(std::monostate& /*nothing*/) {}

  void go_through(LockstepProgram::Evaluate& step) {
    if (!define(step.result)) {
      program_.stages[stage_].then = std::monostate();
      return;
    }
    for (std::size_t n = 0; n < step.op.count; ++n) use(step.op.in[n]);
  }

  void go_through(LockstepProgram::Read& read) {
    auto& [address, outputs] = program_.arrays[read.array].readers[read.reader];
    for (netlist::Operand& output : outputs) use(output);
    for (netlist::Operand& line : address) use(line);
  }

  // What a loop reads from before it must last through all its passes.
  void go_through(LockstepProgram::Repeat& repeat) {
    Signal first_result = kNoSlot;
    const auto keep = [&](std::span<const netlist::Operand> operands) {
      for (const netlist::Operand operand : operands) {
        if (operand.signal() < first_result) slot_of(operand.signal());
      }
    };
    for (std::size_t n = repeat.first_stage; n <= stage_; ++n) {
      const LockstepProgram::Stage& stage = program_.stages[n];
      for (const MuxStep& step : stage.muxes) {
        first_result = std::min(first_result, step.result);
        keep(std::array{step.select, step.low, step.high});
      }
      if (const auto* other = std::get_if<LockstepProgram::Evaluate>(&stage.then)) {
        first_result = std::min(first_result, other->result);
        keep(other->op.operands());
      } else if (const auto* read = std::get_if<LockstepProgram::Read>(&stage.then)) {
        keep(program_.arrays[read->array].readers[read->reader].address);
      }
    }
    for (auto& [start, end] : repeat.feedback) {
      start = slot_of(start);
      use(end);
    }
  }

  LockstepProgram& program_;
  std::vector<Signal> slots_;  // By signal.
  std::vector<bool> is_result_;
  std::vector<Logic> start_;  // By slot.
  std::vector<Signal> free_;
  std::size_t stage_ = 0;
};

}  // namespace

void share_slots(LockstepProgram& program, Signal sources) {
  SlotSharing(program, sources).run();
}

}  // namespace fabfault::packed
