#include "sim/packed/lockstep_simulator.h"

namespace fabfault::packed {

LockstepSimulator::LockstepSimulator(const CrowdCircuit& crowd, const Kernels& kernels,
                                     const Vectors& vectors)
    : program_(lower_to_lockstep(crowd)), kernels_(kernels), vectors_(vectors) {
  values_.reserve(program_.start.size());
  for (const Logic start : program_.start) values_.push_back(Word::all(start));
  crowd.start_sources(vectors, values_);
  for (const CrowdArray::Ports& ports : program_.arrays) arrays_.emplace_back(ports, kernels);
  for (const LockstepProgram::Stage& stage : program_.stages) {
    if (const auto* repeat = std::get_if<LockstepProgram::Repeat>(&stage.then)) {
      for (const auto& [start, end] : repeat->feedback) fed_back_.push_back(start);
    }
  }
}

void LockstepSimulator::perform(const LockstepProgram::Evaluate& step) {
  Inputs in;
  for (std::size_t n = 0; n < step.op.count; ++n) in[n] = &values_[step.op.in[n].signal()];
  kernels_.evaluate(step.op, in, values_[step.result], values_[step.result]);
}

void LockstepSimulator::perform(const LockstepProgram::Read& read) {
  const CrowdArray::Ports::Reader& reader = program_.arrays[read.array].readers[read.reader];
  Row row;
  arrays_[read.array].read(reader, values_, row);
  for (std::size_t n = 0; n < row.size(); ++n) values_[reader.outputs[n].signal()] = row[n];
}

void LockstepSimulator::perform(const LockstepProgram::Repeat& repeat) {
  bool has_changed = false;
  for (const auto& [start, end] : repeat.feedback) {
    const Word value = inverted_if(values_[end.signal()], end);
    has_changed = has_changed || kernels_.differ(value, values_[start]);
    values_[start] = value;
  }
  if (has_changed) next_stage_ = repeat.first_stage;
}

void LockstepSimulator::apply_inputs(std::uint32_t cycle) {
  for (std::size_t n = 0; n < vectors_.inputs.size(); ++n)
    values_[netlist::kFirstInput + n] = Word::all(vectors_.at(cycle, n));
  for (const Signal start : fed_back_) values_[start] = Word::all(Logic::X);
  for (next_stage_ = 0; next_stage_ < program_.stages.size();) {
    const LockstepProgram::Stage& stage = program_.stages[next_stage_++];
    kernels_.run_muxes(stage.muxes, values_.data());
    std::visit([&](const auto& action) { perform(action); }, stage.then);
  }
}

void LockstepSimulator::pulse_clock() {
  Rail changed = Rail::all(false);
  for (CrowdArray& array : arrays_) {
    array.write(Rail::all(true), Rail::all(false), changed,
                [&](Signal slot) -> const Word& { return values_[slot]; });
  }
  kernels_.run_muxes(program_.edge, values_.data());
}

}  // namespace fabfault::packed
