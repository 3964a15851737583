#include "sim/packed/good/relaxation.h"

#include <algorithm>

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

Relaxation::Relaxation(const Graph& graph) : graph_(graph) {
  if (graph.starts.empty()) return;
  ones_.resize(2 * graph.nodes.size());
  const std::vector<bool> needed = find_register_logic(graph);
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
    for (; first != last; ++first) {
      if (graph.is_register(*first))
        registers_.push_back({*first, past_buffers(graph, graph.nodes[*first].in[0])});
      if (*first < graph.first_gate || !needed[*first] || graph.nodes[*first].is_buffer()) continue;
      for (Literal& operand : gates_.emplace_back(graph.nodes[*first]).in)
        operand = past_buffers(graph, operand);
    }
    if (registers_.size() > registers_before) {
      stages_.push_back({gates_.size(), registers_.size(), loops});
    }
  }
  set(slot_of(kFalse), limb_of(Logic::Zero));
  set(slot_of(kX), limb_of(Logic::X));
  set(kClockNode, limb_of(Logic::Zero));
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

void Relaxation::run(Values& window, std::uint32_t cycles, std::span<Logic> state) {
  if (state.empty()) return;
  for (std::size_t limb = 0; 64 * limb < cycles; ++limb) {
    for (std::uint32_t node = kFirstInputNode; node < graph_.first_register; ++node) {
      set(node, window.limb(literal_of(node), limb));
    }
    window.is_ternary() ? run_limb<true>(state) : run_limb<false>(state);
    for (const auto [node, data] : registers_) {
      window.set_limb(node, limb, {ones_[literal_of(node, true)], ones_[literal_of(node)]});
      state[node - graph_.first_register] = lane_of({ones_[data ^ 1], ones_[data]}, 63);
    }
  }
}

}  // namespace fabfault::packed
