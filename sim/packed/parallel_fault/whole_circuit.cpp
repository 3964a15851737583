#include "sim/packed/parallel_fault/whole_circuit.h"

#include <utility>

namespace fabfault::packed {
namespace {

// A larger block keeps more of its values in registers, but has more to compile for each word.
constexpr std::uint32_t kNodesInABlock = 256;

}  // namespace

WholeCircuit::WholeCircuit(const Graph& graph, const Reach& reach, const PreparedTest& prepared)
    : graph_(graph),
      reach_(reach),
      gate_ops_(prepared.gate_ops),
      is_shared_(graph.nodes.size()),
      slots_(static_cast<std::uint32_t>(graph.nodes.size())),
      sound_(gate_ops_, prepared.resources.patience, values_, GateList::Growth::None),
      faulty_(gate_ops_, prepared.resources.patience, values_, GateList::Growth::None),
      outputs_(graph, gate_ops_) {
  for (std::uint32_t node = kFirstInputNode; node < graph.nodes.size(); ++node) {
    if (!reach.is_observable(node)) continue;
    if (node < graph.first_register) inputs_.push_back({{}, slots_ + node, node});
    if (graph.is_register(node)) registers_.push_back(node);
    outputs_.add({{}, node, node});
    is_shared_[node] = graph.sinks[node] != Sink::None ||
                       std::ranges::any_of(reach.readers[node], [&](std::uint32_t reader) {
                         return block_of(reader) != block_of(node);
                       });
  }
  slots_ += graph.first_register;
}

// A register takes what its sink was left with in the cycle before, so they share no block.
std::uint32_t WholeCircuit::block_of(std::uint32_t node) const {
  return node / kNodesInABlock + (node >= graph_.first_gate ? 1 : 0);
}

Instruction WholeCircuit::gate_of(std::uint32_t node) const {
  if (node >= graph_.first_register) return graph_.nodes[node];
  return make_instruction(Operation::And, node, literal_of(graph_.nodes.size() + node));
}

void WholeCircuit::list_sound_gates() {
  sound_.clear();
  for (std::uint32_t node = kFirstInputNode; node < graph_.nodes.size(); ++node) {
    if (!reach_.is_observable(node)) continue;
    sound_.append(block_of(node), gate_of(node));
    if (is_shared_[node]) sound_.share(node);
  }
}

// A force is a mux, whose select has the lanes of the faults.
void WholeCircuit::list_faulty_gates() {
  const std::vector<ForcedLanes> forces = gather_forces(lanes_);
  std::uint32_t slots = slots_;
  values_.make_room(slots + 2 * forces.size());
  faulty_.clear();
  faulty_blocks_.clear();
  for (auto next = forces.begin(); next != forces.end();) {
    const std::uint32_t block = faulty_blocks_.emplace_back(block_of(next->force.node));
    const auto apply = [&](Literal value, std::uint32_t out) {
      values_.set_ones(slots, next->lanes);
      faulty_.declare_binary(slots);
      faulty_.append(block, make_instruction(Operation::Mux, out, literal_of(slots++), value,
                                             invert_if(kFalse, next->force.value)));
      ++next;
      return literal_of(out);
    };
    const std::uint32_t first = next->force.node / kNodesInABlock * kNodesInABlock;
    for (std::uint32_t node = first;
         node < std::min<std::size_t>(first + kNodesInABlock, graph_.nodes.size()); ++node) {
      if (!reach_.is_observable(node) || block_of(node) != block) continue;
      const auto is_forced = [&] { return next != forces.end() && next->force.node == node; };
      Instruction gate = gate_of(node);
      while (is_forced() && next->force.pin != NodePin::kResult) {
        Literal& operand = gate.in[next->force.pin];
        operand = apply(operand, slots++);
      }
      faulty_.append(block, gate);
      while (is_forced()) apply(literal_of(node), node);
      if (is_shared_[node]) faulty_.share(node);
    }
  }
}

void WholeCircuit::start(GoodSpan good, std::uint32_t cycle, std::uint32_t end,
                         std::span<const Lane> lanes) {
  good_ = good;
  lanes_ = lanes;
  cycle_ = cycle;
  end_ = end;
  started_ = false;
  const bool ternary = good.is_ternary() || std::ranges::any_of(lanes, [](const Lane& lane) {
                         return lane.state->registers.has_unknown();
                       });
  if (!std::exchange(has_sound_gates_, true) || ternary != values_.is_ternary()) {
    values_.reset(slots_, ternary);
    values_.fill(kClockNode, Logic::Zero);
    list_sound_gates();
  }
  list_faulty_gates();
  for (const std::uint32_t node : registers_)
    values_.fill(graph_.data_sink(node), good.at(literal_of(node), cycle));
  for (std::uint32_t lane = 0; lane < lanes.size(); ++lane) {
    lanes[lane].state->registers.for_each(
        [&](std::uint32_t node, Logic value) { values_.set(graph_.data_sink(node), lane, value); });
    lanes[lane].state->registers.clear();
  }
  refresh_taps();
}

void WholeCircuit::flip(std::uint32_t register_node, std::uint32_t lane) {
  const std::uint32_t sink = graph_.data_sink(register_node);
  values_.set(sink, lane, values_.at(literal_of(sink, true), lane));
}

void WholeCircuit::refresh_taps() {
  const auto refresh = [&](Tap& tap) { tap.good = good_.limb(literal_of(tap.node), cycle_); };
  std::ranges::for_each(inputs_, refresh);
  outputs_.for_each_tap(refresh);
}

void WholeCircuit::step(std::uint32_t number, LaneOutcomes& outcomes) {
  if (std::exchange(started_, true) && ++cycle_ % 64 == 0) refresh_taps();
  gate_ops_.broadcast(inputs_, cycle_ % 64, values_);
  std::uint32_t done = 0;
  for (const std::uint32_t block : faulty_blocks_) {
    if (done < block) sound_.run(done, block, outcomes.live(), UINT32_MAX);
    done = block + 1;
    faulty_.run(block, done, outcomes.live(), end_ - cycle_);
  }
  sound_.run(done, UINT32_MAX, outcomes.live(), UINT32_MAX);
  outputs_.observe(values_, cycle_, number, outcomes);
}

void WholeCircuit::finish(const Rail& live) {
  for (const std::uint32_t node : registers_) {
    const Literal sink = literal_of(graph_.data_sink(node));
    note_register(node, values_.word(sink), good_.at(sink, cycle_), live, lanes_);
  }
}

}  // namespace fabfault::packed
