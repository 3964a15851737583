#include "sim/packed/event/batch_logic.h"

#include "sim/packed/compile/gate_builder.h"

namespace fabfault::packed {
namespace {

using netlist::Op;
using netlist::Operand;

// No more than WordOps::commit() takes.
constexpr std::uint32_t kOpsInABlock = 64;

}  // namespace

void BatchLogic::cut_into_blocks(const BatchNetlist& batch) {
  block_of_.assign(batch.ops.size(), kNoBlock);
  std::vector<bool> is_read(batch.ops.size());
  for (const netlist::Memory& memory : batch.memories) {
    for (const netlist::Memory::Reader& reader : memory.readers)
      is_read[reader.outputs.front().signal()] = true;
  }
  std::uint32_t room = 0;
  auto tangle = batch.tangles.begin();
  for (Signal signal = batch.sources(); signal < batch.ops.size(); ++signal) {
    const Op& op = batch.ops[signal];
    if (op.is_register() || (op.count == 0 && !is_read[signal])) continue;
    while (tangle != batch.tangles.end() && tangle->end <= signal) ++tangle;
    const auto own = tangle != batch.tangles.end() && tangle->first <= signal
                         ? static_cast<std::uint32_t>(tangle - batch.tangles.begin())
                         : kNoTangle;
    if (room == 0 || is_read[signal] || own != blocks_.back().tangle) {
      blocks_.push_back({.first = signal, .tangle = own});
      room = is_read[signal] ? 1 : kOpsInABlock;
    }
    --room;
    block_of_[signal] = static_cast<std::uint32_t>(blocks_.size() - 1);
  }
}

std::vector<bool> BatchLogic::find_outputs(const BatchNetlist& batch) const {
  std::vector<bool> is_output(batch.ops.size());
  for (Signal signal = 0; signal < batch.ops.size(); ++signal) {
    for (const Operand operand : batch.ops[signal].operands()) {
      if (operand.signal() >= signal || block_of_[operand.signal()] != block_of_[signal])
        is_output[operand.signal()] = true;
    }
  }
  for (const Signal output : batch.outputs) is_output[output] = true;
  for (const netlist::Memory& memory : batch.memories)
    netlist::Memory::for_each_port(memory, [&](Operand port) { is_output[port.signal()] = true; });
  return is_output;
}

BatchLogic::BatchLogic(const BatchNetlist& batch, const PreparedTest& prepared)
    : first_signal_(kConstantSlots + kOpsInABlock),
      gates_(prepared.gate_ops, prepared.resources.patience, slots_) {
  cut_into_blocks(batch);
  const std::vector<bool> is_output = find_outputs(batch);
  std::vector<bool> floats(first_signal_ + batch.ops.size());
  floats[slot_of(kZ)] = true;
  std::vector<Literal> values(batch.ops.size());
  for (Signal signal = 0; signal < batch.ops.size(); ++signal) {
    // Until it is compiled, an operation is taken to be undriven at times if its kind can be.
    const Op& op = batch.ops[signal];
    floats[first_signal_ + signal] = op.kind >= netlist::OpKind::Mux && op.count > 0;
    values[signal] = literal_of(first_signal_ + signal, true);
    if (signal >= batch.loop_cut && signal < batch.sources())
      gates_.declare_binary(first_signal_ + signal);
  }
  const std::array constants = {kFalse, kTrue, kX, kZ};
  std::copy(constants.begin(), constants.end(), values.begin());
  for (std::uint32_t slot = kConstantSlots; slot < first_signal_; ++slot) gates_.share(slot);

  std::vector<Instruction> made;
  GateBuilder builder(made, floats);
  for (std::uint32_t number = 0; number < blocks_.size(); ++number) {
    Block& block = blocks_[number];
    block.outputs_first = block.outputs_end = static_cast<std::uint32_t>(outputs_.size());
    if (batch.ops[block.first].count == 0) continue;
    const std::size_t end =
        number + 1 < blocks_.size() ? blocks_[number + 1].first : batch.ops.size();
    for (Signal signal = block.first; signal < end; ++signal) {
      if (block_of_[signal] != number) continue;
      const Op& op = batch.ops[signal];
      std::array<Literal, Op::kMostOperands> in{};
      for (std::size_t n = 0; n < op.count; ++n)
        in[n] = invert_if(values[op.in[n].signal()], op.in[n].inverted() != 0);
      values[signal] = builder.logic(op.kind, {in.data(), op.count});
      if (!is_output[signal]) continue;
      made.push_back(make_instruction(Operation::And,
                                      kConstantSlots + block.outputs_end++ - block.outputs_first,
                                      values[signal] ^ 1));
      outputs_.push_back(signal);
    }
    for (const Signal output : outputs_of(block)) {
      floats[first_signal_ + output] = builder.may_float(values[output]);
      values[output] = literal_of(first_signal_ + output, true);
    }
    gates_.insert(number, 0, made);
    made.clear();
  }
  slots_.reset(builder.slots(), true);
}

}  // namespace fabfault::packed
