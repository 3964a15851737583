#include "sim/packed/good/relaxation.h"

#include <algorithm>
#include <utility>

#include "support/graph/strong_components.h"

namespace fabfault::packed {
namespace {

using netlist::Memory;
using netlist::Operand;

std::vector<bool> find_state_logic(const Graph& graph) {
  std::vector<bool> needed(graph.nodes.size());
  for (const Memory& memory : graph.memories)
    Memory::for_each_port(memory, [&](Operand port) { needed[port.signal()] = true; });
  for (std::size_t node = graph.nodes.size(); node-- > graph.first_gate;) {
    if (!needed[node] && graph.sinks[node] != Sink::Data) continue;
    needed[node] = true;
    for (const Literal operand : graph.nodes[node].in) needed[slot_of(operand)] = true;
  }
  return needed;
}

// A memory's first cell stands for all of it, and is in one component with its outputs.
StrongComponents find_loops(const Graph& graph) {
  std::vector<std::vector<Literal>> ports;
  std::vector<Literal> first_cells;
  for (const Memory& memory : graph.memories) {
    first_cells.push_back(literal_of(memory.cells.front()));
    ports.emplace_back();
    Memory::for_each_port(memory, [&](Operand port) { ports.back().push_back(port.code()); });
  }
  const auto operands = [&](std::uint32_t node) -> std::span<const Literal> {
    if (!graph.is_in_memory(node)) return graph.nodes[node].in;
    const std::uint32_t memory = graph.memory_of[node] - 1;
    if (node == slot_of(first_cells[memory])) return ports[memory];
    return {&first_cells[memory], 1};
  };
  return strong_components(graph.nodes.size(), operands, slot_of);
}

}  // namespace

Relaxation::Relaxation(const Graph& graph, const GateOps& gate_ops, std::uint32_t patience,
                       std::span<MemoryHistory> histories)
    : graph_(graph),
      gate_ops_(gate_ops),
      memories_(graph, values_, histories),
      blocks_(gate_ops, patience, values_) {
  if (graph.starts.empty()) return;
  const std::vector<bool> needed = find_state_logic(graph);
  StrongComponents sorted = find_loops(graph);
  for (auto first = sorted.order.begin(); first != sorted.order.end();) {
    const auto last = std::find_if(first, sorted.order.end(), [&](std::uint32_t node) {
      return sorted.component[node] != sorted.component[*first];
    });
    std::sort(first, last);
    add_stage({first, last}, needed);
    first = last;
  }
}

// Gates without feedback join the stage that comes next.
void Relaxation::add_stage(std::span<const std::uint32_t> nodes, const std::vector<bool>& needed) {
  const std::size_t first_gate = gates_.size();
  const std::size_t first_register = registers_.size();
  Stage stage{.loops = nodes.size() > 1};
  if (stage.loops) stages_.push_back({first_gate, first_register});
  for (const std::uint32_t node : nodes) {
    if (graph_.is_in_memory(node)) {
      const std::size_t memory = graph_.memory_of[node] - 1;
      if (node == graph_.memories[memory].cells.front()) stage.memories.push_back(memory);
    } else if (graph_.is_register(node)) {
      registers_.push_back({node, past_buffers(graph_, graph_.nodes[node].in[0])});
    } else if (node >= graph_.first_gate && needed[node] && !graph_.nodes[node].is_buffer()) {
      for (Literal& operand : gates_.emplace_back(graph_.nodes[node]).in)
        operand = past_buffers(graph_, operand);
    }
  }
  if (registers_.size() == first_register && stage.memories.empty()) return;
  const std::span own = std::span(gates_).subspan(first_gate);
  for (const std::size_t memory : stage.memories) {
    const std::vector<Memory::Reader>& readers = graph_.memories[memory].readers;
    for (std::size_t reader = 0; reader < readers.size(); ++reader) {
      const auto gate =
          std::ranges::lower_bound(own, first_output_of(readers[reader]), {}, &Instruction::out);
      stage.reads.push_back({first_gate + (gate - own.begin()), memory, reader});
    }
  }
  std::ranges::sort(stage.reads, {}, [&](const Read& read) {
    return first_output_of(graph_.memories[read.memory].readers[read.reader]);
  });
  stage.gates_end = gates_.size();
  stage.registers_end = registers_.size();
  stages_.push_back(std::move(stage));
}

void Relaxation::list_blocks() {
  constexpr std::size_t kGatesInABlock = 1024;
  blocks_.clear();
  std::size_t gate = 0;
  std::size_t first_register = 0;
  std::uint32_t blocks = 0;
  const auto list_until = [&](std::size_t end) {
    for (const std::size_t first = gate; gate < end; ++gate) {
      if ((gate - first) % kGatesInABlock == 0) ++blocks;
      blocks_.append(blocks - 1, gates_[gate]);
    }
    return blocks;
  };
  for (Stage& stage : stages_) {
    const std::size_t registers =
        stage.registers_end - std::exchange(first_register, stage.registers_end);
    for (Read& read : stage.reads) read.block = list_until(read.gate);
    if (!stage.memories.empty() || (stage.loops && registers > 1)) list_until(stage.gates_end);
    for (; gate < stage.gates_end; ++gate) {
      for (const Literal operand : gates_[gate].in) blocks_.share(slot_of(operand));
    }
    stage.blocks_end = blocks;
  }
  for (const Delay each : registers_) blocks_.share(slot_of(each.data));
  for (const Memory& memory : memories_.ports())
    Memory::for_each_port(memory, [&](Operand port) { blocks_.share(port.signal()); });
}

// Finds what follows each value in each cycle, and then walks from one change to the next.
void Relaxation::run_own_loop(std::span<const Instruction> gates, Delay own, Logic first) {
  std::array<Word, 3> after;
  std::array<Rail, 3> changes{};
  std::array<bool, 3> is_known{};
  Word waveform = Word::all(first);
  for (std::uint32_t lane = 0; lane < kLanes - 1;) {
    const Logic value = waveform.at(lane);
    const auto which = static_cast<std::size_t>(value);
    if (!std::exchange(is_known[which], true)) {
      values_.fill(own.slot, value);
      gate_ops_.run(gates, values_);
      after[which] = values_.word(own.data);
      changes[which] = after[which].unlike(value);
    }
    lane = changes[which].first_from(lane) + 1;
    if (lane < kLanes) waveform.fill_from(lane, after[which].at(lane - 1));
  }
  values_.set_word(own.slot, waveform);
  gate_ops_.run(gates, values_);
}

void Relaxation::run_stages(std::uint32_t cycles_before, std::uint32_t cycles,
                            std::span<Logic> state) {
  const Rail wanted = Rail::below(cycles);
  const Stage start;
  const Stage* before = &start;
  for (const Stage& stage : stages_) {
    const std::span gates(gates_.data() + before->gates_end, gates_.data() + stage.gates_end);
    const std::span registers(registers_.data() + before->registers_end,
                              registers_.data() + stage.registers_end);
    if (!stage.loops) {
      gate_ops_.run(gates, values_);
      gate_ops_.delay(registers, values_, wanted);
    } else if (!stage.memories.empty()) {
      // After each pass the lanes up to its cycle are right, and the registers of the next.
      for (std::uint32_t lane = 0; lane < cycles; ++lane) {
        const Rail right = Rail::below(lane + 1);
        std::uint32_t done = before->blocks_end;
        for (const Read& read : stage.reads) {
          blocks_.run(std::exchange(done, read.block), read.block, right, UINT32_MAX);
          memories_.read(read.memory, read.reader, cycles_before + lane, state);
        }
        blocks_.run(done, stage.blocks_end, right, UINT32_MAX);
        for (const std::size_t memory : stage.memories)
          memories_.write(memory, cycles_before + lane, state);
        gate_ops_.delay(registers, values_, right);
      }
    } else if (registers.size() == 1) {
      run_own_loop(gates, registers[0], state[registers[0].slot - graph_.first_register]);
    } else {
      do {
        blocks_.run(before->blocks_end, stage.blocks_end, wanted, UINT32_MAX);
      } while (gate_ops_.delay(registers, values_, wanted));
    }
    before = &stage;
  }
}

void Relaxation::run(Values& window, std::uint32_t cycles_before, std::uint32_t cycles,
                     std::span<Logic> state) {
  if (state.empty()) return;
  if (!std::exchange(has_blocks_, true) || values_.is_ternary() != window.is_ternary()) {
    values_.reset(graph_.nodes.size(), window.is_ternary());
    values_.fill(kClockNode, Logic::Zero);
    list_blocks();
  }
  const auto copy = [&](const Values& from, std::uint32_t first, std::uint32_t end, Values& to) {
    std::copy(from.rails() + from.rails_of(first), from.rails() + from.rails_of(end),
              to.rails() + to.rails_of(first));
  };
  copy(window, kFirstInputNode, graph_.first_register, values_);
  for (std::uint32_t n = 0; n < state.size(); ++n)
    values_.fill(graph_.first_register + n, state[n]);
  run_stages(cycles_before, cycles, state);
  copy(values_, graph_.first_register, graph_.first_gate, window);
  for (const auto [node, data] : registers_)
    state[node - graph_.first_register] = values_.at(data, cycles - 1);
}

}  // namespace fabfault::packed
