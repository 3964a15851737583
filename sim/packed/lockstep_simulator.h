// Runs a synchronous crowd. It evaluates everything, once in each cycle.
#pragma once

#include "sim/packed/crowd_array.h"
#include "sim/packed/lockstep_program.h"

namespace fabfault::packed {

class LockstepSimulator {
 public:
  // Keeps references to the kernels and the vectors.
  LockstepSimulator(const CrowdCircuit& crowd, const Kernels& kernels, const Vectors& vectors);
  LockstepSimulator(const LockstepSimulator&) = delete;
  LockstepSimulator& operator=(const LockstepSimulator&) = delete;

  // For the cycles in order.
  void apply_inputs(std::uint32_t cycle);
  void pulse_clock();
  // An array has one edge in a cycle, so no cell can oscillate.
  [[nodiscard]] static bool is_spoilt() { return false; }
  [[nodiscard]] const Word& output(std::size_t n) const { return values_[program_.outputs[n]]; }
  // All that passes from the end of one cycle to the next.
  void transfer(Archive& archive) {
    archive(values_);
    for (CrowdArray& array : arrays_) archive(array);
  }

 private:
  void perform(std::monostate /*nothing*/) {}
  void perform(const LockstepProgram::Evaluate& step);
  void perform(const LockstepProgram::Read& read);
  void perform(const LockstepProgram::Repeat& repeat);

  const LockstepProgram program_;
  const Kernels& kernels_;
  const Vectors& vectors_;
  std::vector<Word> values_;
  std::vector<CrowdArray> arrays_;
  std::vector<Signal> fed_back_;
  std::size_t next_stage_ = 0;
};

}  // namespace fabfault::packed
