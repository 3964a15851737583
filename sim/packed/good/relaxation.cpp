#include "sim/packed/good/relaxation.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "support/graph/strong_components.h"

namespace fabfault::packed {
namespace {

std::vector<bool> find_register_logic(const Graph& graph) {
  std::vector<bool> needed(graph.nodes.size());
  for (std::size_t node = graph.nodes.size(); node-- > graph.first_gate;) {
    if (!needed[node] && graph.sinks[node] != Sink::Data) continue;
    needed[node] = true;
    for (const Literal operand : graph.nodes[node].in) needed[slot_of(operand)] = true;
  }
  return needed;
}

// Without a fault, a pin or a sink only passes its value on.
Literal past_buffers(const Graph& graph, Literal literal) {
  while (slot_of(literal) >= graph.first_gate && graph.nodes[slot_of(literal)].is_buffer())
    literal = invert_if(graph.nodes[slot_of(literal)].in[0], is_inverted(literal));
  return literal;
}

}  // namespace

Relaxation::Relaxation(const Graph& graph, const GateOps& gate_ops, std::uint32_t patience,
                       std::span<MemoryHistory> histories)
    : graph_(graph),
      gate_ops_(gate_ops),
      histories_(histories),
      blocks_(gate_ops, patience, values_) {
  if (graph.starts.empty()) return;
  const std::vector<bool> needed = find_register_logic(graph);
  if (!histories.empty()) {
    std::vector<std::uint32_t> all(graph.nodes.size());
    std::iota(all.begin(), all.end(), 0U);
    add_nodes(all, needed);
    add_memories();
    return;
  }
  StrongComponents sorted = strong_components(
      graph.nodes.size(), [&](std::uint32_t node) -> auto& { return graph.nodes[node].in; },
      slot_of);
  for (auto first = sorted.order.begin(); first != sorted.order.end();) {
    const auto last = std::find_if(first, sorted.order.end(), [&](std::uint32_t node) {
      return sorted.component[node] != sorted.component[*first];
    });
    std::sort(first, last);
    const bool loops = last - first > 1;
    if (loops) stages_.push_back({gates_.size(), registers_.size(), false});
    const std::size_t registers_before = registers_.size();
    add_nodes({first, last}, needed);
    if (registers_.size() > registers_before) {
      stages_.push_back({gates_.size(), registers_.size(), loops});
    }
    first = last;
  }
}

void Relaxation::add_nodes(std::span<const std::uint32_t> nodes, const std::vector<bool>& needed) {
  for (const std::uint32_t node : nodes) {
    if (graph_.is_register(node))
      registers_.push_back({node, past_buffers(graph_, graph_.nodes[node].in[0])});
    if (node < graph_.first_gate || !needed[node] || graph_.nodes[node].is_buffer()) continue;
    for (Literal& operand : gates_.emplace_back(graph_.nodes[node]).in)
      operand = past_buffers(graph_, operand);
  }
}

void Relaxation::add_memories() {
  std::erase_if(registers_, [&](Delay each) { return graph_.memory_of[each.slot] != 0; });
  memories_ = graph_.memories;
  for (std::size_t number = 0; number < memories_.size(); ++number) {
    netlist::Memory& memory = memories_[number];
    for (std::size_t reader = 0; reader < memory.readers.size(); ++reader) {
      const std::uint32_t first = first_output_of(memory.readers[reader]);
      const auto gate = std::ranges::lower_bound(gates_, first, {}, &Instruction::out);
      reads_.push_back({static_cast<std::size_t>(gate - gates_.begin()), number, reader});
    }
    netlist::Memory::for_each_port(memory, [&](netlist::Operand& port) {
      const Literal value = past_buffers(graph_, port.code());
      port = netlist::Operand(slot_of(value)).invert_if(is_inverted(value));
    });
  }
  std::ranges::sort(reads_, {}, &Read::gate);
  for (const Read& read : reads_) stages_.push_back({read.gate});
  stages_.push_back({gates_.size(), registers_.size()});
}

// Gives the registers of the port the values with which its outputs show the row.
void Relaxation::read_row(const Read& read, std::uint32_t cycle) {
  const netlist::Memory& memory = memories_[read.memory];
  const netlist::Memory::Reader& port = memory.readers[read.reader];
  const MemoryHistory& history = histories_[read.memory];
  const RowAddress address =
      RowAddress::on(port.address, [&](netlist::Operand line) { return value_in(cycle, line); });
  RowValue row = history.has_row(address) ? history.row_in(cycle, address.value) : kUnknownRow;
  if (std::popcount(address.value) % 2 != 0) std::swap(row[0], row[1]);
  for (std::uint32_t column = 0; column < port.outputs.size(); ++column) {
    values_.set(memory.cells[read.reader * port.outputs.size() + column], cycle % kLanes,
                lane_of(row, column));
  }
}

void Relaxation::list_blocks() {
  constexpr std::size_t kGatesInABlock = 1024;
  blocks_.clear();
  Stage before;
  for (Stage& stage : stages_) {
    stage.blocks_end = before.blocks_end;
    const bool is_hot =
        !memories_.empty() || (stage.loops && stage.registers_end - before.registers_end > 1);
    for (std::size_t n = before.gates_end; n < stage.gates_end; ++n) {
      if (is_hot && (n - before.gates_end) % kGatesInABlock == 0) ++stage.blocks_end;
      if (is_hot) {
        blocks_.append(stage.blocks_end - 1, gates_[n]);
      } else {
        for (const Literal operand : gates_[n].in) blocks_.share(slot_of(operand));
      }
    }
    before = stage;
  }
  for (const Delay each : registers_) blocks_.share(slot_of(each.data));
  for (const netlist::Memory& memory : memories_) {
    netlist::Memory::for_each_port(memory,
                                   [&](netlist::Operand port) { blocks_.share(port.signal()); });
  }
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

void Relaxation::run_stages(std::uint32_t cycles, std::span<const Logic> state) {
  const Rail wanted = Rail::below(cycles);
  Stage before;
  for (const Stage& stage : stages_) {
    const std::span gates(gates_.data() + before.gates_end, gates_.data() + stage.gates_end);
    const std::span registers(registers_.data() + before.registers_end,
                              registers_.data() + stage.registers_end);
    if (!stage.loops) {
      gate_ops_.run(gates, values_);
      gate_ops_.delay(registers, values_, wanted);
    } else if (registers.size() == 1) {
      run_own_loop(gates, registers[0], state[registers[0].slot - graph_.first_register]);
    } else {
      do {
        blocks_.run(before.blocks_end, stage.blocks_end, wanted, UINT32_MAX);
      } while (gate_ops_.delay(registers, values_, wanted));
    }
    before = stage;
  }
}

// The lanes up to this cycle are right afterwards, and the registers are right for the next.
void Relaxation::run_cycle(std::uint32_t cycle) {
  const Rail wanted = Rail::below(cycle % kLanes + 1);
  for (std::size_t n = 0; n < stages_.size(); ++n) {
    blocks_.run(n == 0 ? 0 : stages_[n - 1].blocks_end, stages_[n].blocks_end, wanted, UINT32_MAX);
    if (n < reads_.size()) read_row(reads_[n], cycle);
  }
  for (std::size_t n = 0; n < memories_.size(); ++n) {
    if (histories_[n].has_recorded(cycle)) continue;
    for (const netlist::Memory::Writer& port : memories_[n].writers)
      histories_[n].record(
          PortWrite::at(port, [&](netlist::Operand input) { return value_in(cycle, input); }));
    histories_[n].end_cycle();
  }
  gate_ops_.delay(registers_, values_, wanted);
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
  if (memories_.empty()) run_stages(cycles, state);
  for (std::uint32_t n = 0; n < cycles && !memories_.empty(); ++n) run_cycle(cycles_before + n);
  copy(values_, graph_.first_register, graph_.first_gate, window);
  for (const auto [node, data] : registers_)
    state[node - graph_.first_register] = values_.at(data, cycles - 1);
}

}  // namespace fabfault::packed
