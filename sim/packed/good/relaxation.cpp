#include "sim/packed/good/relaxation.h"

#include <algorithm>
#include <bit>
#include <numeric>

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

Relaxation::Relaxation(const Graph& graph, std::span<MemoryHistory> histories)
    : graph_(graph), histories_(histories) {
  if (graph.starts.empty()) return;
  ones_.resize(2 * graph.nodes.size());
  set(slot_of(kFalse), limb_of(Logic::Zero));
  set(slot_of(kX), limb_of(Logic::X));
  set(kClockNode, limb_of(Logic::Zero));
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
  std::erase_if(registers_, [&](Register each) { return graph_.memory_of[each.node] != 0; });
  memories_ = graph_.memories;
  for (std::size_t number = 0; number < memories_.size(); ++number) {
    netlist::Memory& memory = memories_[number];
    for (std::size_t reader = 0; reader < memory.readers.size(); ++reader) {
      std::uint32_t first = UINT32_MAX;
      for (const netlist::Operand output : memory.readers[reader].outputs)
        first = std::min(first, output.signal());
      const auto gate = std::ranges::lower_bound(gates_, first, {}, &Instruction::out);
      reads_.push_back({static_cast<std::size_t>(gate - gates_.begin()), number, reader});
    }
    netlist::Memory::for_each_port(memory, [&](netlist::Operand& port) {
      const Literal value = past_buffers(graph_, port.code());
      port = netlist::Operand(slot_of(value)).invert_if(is_inverted(value));
    });
  }
  std::ranges::sort(reads_, {}, &Read::gate);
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
  const std::uint64_t lane = std::uint64_t{1} << cycle % 64;
  for (std::size_t column = 0; column < port.outputs.size(); ++column) {
    const std::uint32_t node = memory.cells[read.reader * port.outputs.size() + column];
    for (const unsigned level : {0U, 1U}) {
      std::uint64_t& lanes = ones_[literal_of(node, level == 0)];
      lanes = (row[level] >> column & 1) != 0 ? lanes | lane : lanes & ~lane;
    }
  }
}

void Relaxation::set(std::uint32_t node, Limb value) {
  ones_[literal_of(node)] = value[1];
  ones_[literal_of(node, true)] = value[0];
}

template <bool Ternary>
void Relaxation::evaluate(std::span<const Instruction> gates) {
  std::uint64_t* const ones = ones_.data();
  for (const Instruction& gate : gates) {
    const auto [a, b, c] = gate.in;
    std::uint64_t one = 0;
    std::uint64_t zero = 0;
    if (gate.operation == Operation::And) [[likely]] {
      one = ones[a] & ones[b] & ones[c];
      zero = ones[a ^ 1] | ones[b ^ 1] | ones[c ^ 1];
    } else if (gate.operation == Operation::Mux) {
      one = (ones[a ^ 1] & ones[b]) | (ones[a] & ones[c]);
      zero = (ones[a ^ 1] & ones[b ^ 1]) | (ones[a] & ones[c ^ 1]);
    } else if (gate.operation == Operation::Default) {
      one = ones[a] | (~ones[a ^ 1] & ones[b]);
      zero = ones[a ^ 1] | (~ones[a] & ones[b ^ 1]);
    } else {
      const std::uint64_t unknown =
          (ones[a] & ones[a ^ 1]) | (ones[b] & ones[b ^ 1]) | (ones[c] & ones[c ^ 1]);
      one = (ones[a] ^ ones[b] ^ ones[c]) | unknown;
      zero = ~one | unknown;
    }
    std::uint64_t* const out = ones + literal_of(gate.out);
    out[0] = one;
    out[1] = Ternary ? zero : ~one;
  }
}

// Returns whether a register's waveform changed.
template <bool Ternary>
bool Relaxation::clock(std::span<const Register> registers, std::span<const Logic> state) {
  std::uint64_t moved = 0;
  for (const auto [node, data] : registers) {
    const Logic first = state[node - graph_.first_register];
    const std::uint64_t one = ones_[data] << 1 | (first != Logic::Zero ? 1 : 0);
    const std::uint64_t zero =
        Ternary ? ones_[data ^ 1] << 1 | (first != Logic::One ? 1 : 0) : ~one;
    moved |= (one ^ ones_[literal_of(node)]) | (zero ^ ones_[literal_of(node, true)]);
    set(node, {zero, one});
  }
  return moved != 0;
}

template <bool Ternary>
void Relaxation::run_limb(std::span<const Logic> state) {
  Stage before;
  for (const Stage& stage : stages_) {
    const std::span gates(gates_.data() + before.gates_end, gates_.data() + stage.gates_end);
    const std::span registers(registers_.data() + before.registers_end,
                              registers_.data() + stage.registers_end);
    for (const auto [node, data] : registers) {
      set(node, limb_of(state[node - graph_.first_register]));
    }
    do {
      evaluate<Ternary>(gates);
    } while (clock<Ternary>(registers, state) && stage.loops);
    before = stage;
  }
}

// The lanes up to this cycle are right afterwards, and the registers are right for the next.
void Relaxation::run_cycle(std::uint32_t cycle, std::span<const Logic> state) {
  if (cycle % 64 == 0) {
    for (const auto [node, data] : registers_)
      set(node, limb_of(state[node - graph_.first_register]));
  }
  std::size_t done = 0;
  for (const Read& read : reads_) {
    evaluate<true>(std::span(gates_).subspan(done, read.gate - done));
    read_row(read, cycle);
    done = read.gate;
  }
  evaluate<true>(std::span(gates_).subspan(done));
  for (std::size_t n = 0; n < memories_.size(); ++n) {
    if (histories_[n].has_recorded(cycle)) continue;
    for (const netlist::Memory::Writer& port : memories_[n].writers)
      histories_[n].record(
          PortWrite::at(port, [&](netlist::Operand input) { return value_in(cycle, input); }));
    histories_[n].end_cycle();
  }
  clock<true>(registers_, state);
}

void Relaxation::run(Values& window, std::uint32_t cycles_before, std::uint32_t cycles,
                     std::span<Logic> state) {
  if (state.empty()) return;
  for (std::uint32_t limb = 0; 64 * limb < cycles; ++limb) {
    for (std::uint32_t node = kFirstInputNode; node < graph_.first_register; ++node) {
      set(node, window.limb(literal_of(node), limb));
    }
    if (memories_.empty()) {
      window.is_ternary() ? run_limb<true>(state) : run_limb<false>(state);
    } else {
      for (std::uint32_t done = 64 * limb; done < std::min(64 * limb + 64, cycles); ++done)
        run_cycle(cycles_before + done, state);
    }
    const auto keep = [&](std::uint32_t node) {
      window.set_limb(node, limb, {ones_[literal_of(node, true)], ones_[literal_of(node)]});
    };
    for (const netlist::Memory& memory : memories_) std::ranges::for_each(memory.cells, keep);
    for (const auto [node, data] : registers_) {
      keep(node);
      state[node - graph_.first_register] = lane_of({ones_[data ^ 1], ones_[data]}, 63);
    }
  }
}

}  // namespace fabfault::packed
