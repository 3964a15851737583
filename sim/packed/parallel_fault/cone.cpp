#include "sim/packed/parallel_fault/cone.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <tuple>
#include <utility>

namespace fabfault::packed {
namespace {

bool is_steady(std::uint64_t bits) {
  return bits == 0 || bits == UINT64_MAX;
}

std::vector<std::uint32_t> cut_into_blocks(const Graph& graph, std::size_t size) {
  std::vector<std::uint32_t> blocks(graph.nodes.size());
  for (std::size_t node = 0; node < blocks.size(); node += size) blocks[node] = 1;
  for (const netlist::Memory& memory : graph.memories) {
    for (const netlist::Memory::Reader& reader : memory.readers) {
      blocks[first_output_of(reader)] = 1;
    }
  }
  std::partial_sum(blocks.begin(), blocks.end(), blocks.begin());
  return blocks;
}

}  // namespace

Cone::Cone(const Graph& graph, const Reach& reach, const PreparedTest& prepared,
           std::span<const MemoryHistory> histories)
    : graph_(graph),
      reach_(reach),
      gate_ops_(prepared.gate_ops),
      word_ops_(prepared.word_ops),
      histories_(histories),
      block_of_(cut_into_blocks(graph, kNodesInABlock)),
      marks_(graph.nodes.size()),
      waiting_(graph.nodes.size()),
      gates_(gate_ops_, prepared.resources.patience, values_),
      outputs_(graph, gate_ops_),
      memories_(graph.memories.size()) {}

void Cone::start(GoodSpan good, std::uint32_t cycle, std::uint32_t end, std::span<const Lane> lanes,
                 bool by_rows) {
  good_ = good;
  end_ = end;
  gates_.clear();
  cycle_ = cycle;
  started_ = false;
  lanes_ = lanes;
  by_rows_ = by_rows && !memories_.empty();
  for (const std::uint32_t node : marked_) marks_[node] = {};
  for (auto* list : {&marked_, &latched_}) list->clear();
  for (auto* list : {&taps_, &moving_taps_, &guards_}) list->clear();
  for (auto* list : {&latches_, &copying_}) list->clear();
  patch_edges_ = 0;
  outputs_.clear();
  size_ = 0;
  copies_.clear();
  reads_.clear();
  evicted_ = Rail::all(false);
  allowances_.clear();

  bool ternary = good.is_ternary() || by_rows_;
  for (const Lane& lane : lanes) {
    ternary = ternary || (lane.program != nullptr && lane.program->needs_two_rails);
    ternary = ternary || lane.state->registers.has_unknown();
  }
  slots_ = kConstantSlots;
  values_.reset(slots_, ternary);
  add_masks();
  add_hooks();

  for (std::uint32_t lane = 0; lane < lanes.size(); ++lane) {
    if (lanes[lane].program != nullptr) add_patch_state(lane);
    lanes[lane].state->registers.for_each([&](std::uint32_t node, Logic value) {
      // An unobservable register may differ only because an earlier word followed it for another
      // fault.
      if (node >= graph_.first_gate || !is_followed(node)) return;
      carry(node);
      values_.set(marks_[graph_.data_sink(node)].source, lane, value);
    });
    for (const FaultyCells& cells : lanes[lane].state->cells) open_memory(cells.memory + 1);
    for (std::uint32_t n = 0; n < lanes[lane].state->rows.size(); ++n) {
      if (!lanes[lane].state->rows[n].is_good()) open_memory(n + 1);
    }
  }
  for (const Lane& lane : lanes) {
    lane.state->registers.clear();
    lane.state->cells.clear();
  }
}

std::uint32_t Cone::new_slots(std::uint32_t count) {
  values_.make_room(slots_ + count);
  return std::exchange(slots_, slots_ + count);
}

Cone::Mark& Cone::touch(std::uint32_t node) {
  marked_.push_back(node);
  return marks_[node];
}

// Gives a node its slot, which it keeps when it later joins the cone.
Cone::Mark& Cone::place(std::uint32_t node, bool tapped) {
  if (marks_[node].value != kFalse) return marks_[node];
  Mark& mark = touch(node);
  mark.source = new_slots();
  mark.value = literal_of(mark.source);
  if (!tapped) return mark;
  const Tap& tap = taps_.emplace_back(make_tap(node, mark.value));
  gate_ops_.broadcast({&tap, 1}, cycle_ % 64, values_);
  if (!is_steady(tap.good[0]) || !is_steady(tap.good[1])) moving_taps_.push_back(tap);
  return mark;
}

// A pin that no fault of this word is on needs no instruction, since its readers can read past it.
bool Cone::is_transparent(std::uint32_t node) const {
  return node >= graph_.first_gate && graph_.nodes[node].is_buffer() &&
         marks_[node].state == State::Outside && graph_.sinks[node] == Sink::None;
}

Literal Cone::past_buffers(Literal literal) const {
  while (is_transparent(slot_of(literal)))
    literal = invert_if(graph_.nodes[slot_of(literal)].in[0], is_inverted(literal));
  return literal;
}

// Turns a literal of the graph into one of the cone.
Literal Cone::read(Literal literal) {
  literal = past_buffers(literal);
  if (slot_of(literal) < kConstantSlots) return literal;
  return invert_if(place(slot_of(literal), true).value, is_inverted(literal));
}

void Cone::carry(std::uint32_t register_node) {
  if (memory_of(register_node) != 0) return open_memory(memory_of(register_node));
  const std::uint32_t sink = graph_.data_sink(register_node);
  if (marks_[sink].opened) return;
  include(sink);
  include(register_node);
  open(sink);
  values_.fill(marks_[sink].source, good_.at(literal_of(register_node), cycle_));
}

void Cone::flip(std::uint32_t register_node, std::uint32_t lane) {
  if (memory_of(register_node) != 0) return flip_cell(register_node, lane);
  const Mark& sink = marks_[graph_.data_sink(register_node)];
  values_.set(sink.source, lane, values_.at(sink.value ^ 1, lane));
}

Tap Cone::make_tap(std::uint32_t node, Literal literal) const {
  return {good_.limb(literal_of(node, is_inverted(literal)), cycle_), slot_of(literal), node};
}

void Cone::refresh_taps() {
  std::erase_if(taps_, [&](const Tap& tap) { return marks_[tap.node].driven; });
  moving_taps_.clear();
  for (Tap& tap : taps_) {
    tap = make_tap(tap.node, literal_of(tap.slot));
    if (is_steady(tap.good[0]) && is_steady(tap.good[1])) {
      gate_ops_.broadcast({&tap, 1}, 0, values_);
    } else {
      moving_taps_.push_back(tap);
    }
  }
  const auto refresh = [&](Tap& tap) { tap = make_tap(tap.node, marks_[tap.node].value); };
  std::ranges::for_each(guards_, refresh);
  outputs_.for_each_tap(refresh);
}

// Whether the literal is 0 in every lane until the run ends. It is false for an opened node.
bool Cone::stays_zero(Literal literal) const {
  if (marks_[slot_of(literal)].opened) return false;
  for (std::uint32_t cycle = cycle_ / 64 * 64; cycle < end_; cycle += 64) {
    if (good_.limb(literal, cycle)[1] != 0) return false;
  }
  return true;
}

// Whether an undisturbed operand holds the gate at its good value. The gate is examined again when
// that operand is opened.
bool Cone::is_blocked(const Instruction& gate) const {
  const auto [a, b, c] = gate.in;
  if (gate.operation == Operation::And) return stays_zero(a) || stays_zero(b) || stays_zero(c);
  return gate.operation == Operation::Mux && ((stays_zero(a) && !marks_[slot_of(b)].opened) ||
                                              (stays_zero(a ^ 1) && !marks_[slot_of(c)].opened));
}

void Cone::include(std::uint32_t node) {
  Mark& mark = place(node, node < graph_.first_gate);
  if (mark.state != State::Outside) return;
  mark.state = State::Waiting;
  waiting_.add(node);
}

// Returns whether something that is already inside reads the node.
bool Cone::open(std::uint32_t node) {
  marks_[node].opened = true;
  bool read_inside = marks_[node].is_read_by_patch;
  for (const std::uint32_t reader : reach_.readers[node]) {
    if (graph_.form == GraphForm::Patches && !is_followed(reader)) continue;
    Mark& mark = marks_[reader];
    if (memory_of(reader) != 0) {
      open_memory(memory_of(reader));
      read_inside = true;
    } else if (reader < graph_.first_gate) {
      include(reader);
      mark.driven = true;
      add_outside(latches_, make_instruction(Operation::And, mark.source, marks_[node].value));
      latched_.push_back(reader);
    } else if (mark.state == State::Inside) {
      read_inside = true;
    } else if (is_transparent(reader)) {
      touch(reader);
      read_inside = open(reader) || read_inside;
    } else if (mark.state == State::Outside && !is_blocked(graph_.nodes[reader])) {
      include(reader);
    } else if (mark.state == State::Outside) {
      // The reader may yet be unblocked, and should not then cost a block its code.
      share(marks_[slot_of(past_buffers(literal_of(node)))].value);
    }
  }
  return read_inside;
}

// Returns whether the node differs in a lane that may stay. Those lanes share the cost.
bool Cone::admits(const Tap& guard) {
  if (allowances_.empty()) return true;
  const Word word = values_.word(literal_of(guard.slot));
  const auto differs = [&](unsigned level) {
    return word.can_be[level] ^ Rail::all((guard.good[level] >> cycle_ % 64 & 1) != 0);
  };
  const Rail lanes = (differs(0) | differs(1)) & live_;
  const float share =
      static_cast<float>(reach_.readers[guard.node].size()) / static_cast<float>(lanes.count());
  for_each_lane(lanes, [&](std::uint32_t lane) {
    allowances_[lane] -= share;
    if (allowances_[lane] < 0) evicted_.set(lane, true);
  });
  live_ = live_ & ~evicted_;
  return (lanes & live_).any();
}

void Cone::open_tripped_guards() {
  for (std::size_t n = 0;;) {
    n += gate_ops_.find_deviation(std::span(guards_).subspan(n), cycle_ % 64, values_, live_);
    if (n == guards_.size()) return;
    if (!admits(guards_[n])) continue;
    gates_.let_go(guards_[n].slot);
    open(guards_[n].node);
    guards_[n] = guards_.back();
    guards_.pop_back();
  }
}

void Cone::emit(std::uint32_t node) {
  Mark& mark = marks_[node];
  mark.state = State::Inside;
  ++size_;
  mark.driven = mark.driven || node >= graph_.first_gate;
  if (memory_of(node) != 0) {
    for (const Read& each : reads_) {
      if (each.node == node) read_memory(each);
    }
    return;
  }
  if (node >= graph_.first_gate) {
    std::array<Literal, 3> in = graph_.nodes[node].in;
    for (std::uint8_t pin = 0; pin < 3; ++pin) {
      in[pin] = read(in[pin]);
      if (mark.first_mask != 0) in[pin] = apply_masks(node, pin, in[pin], std::nullopt);
    }
    fresh_.push_back(
        make_instruction(graph_.nodes[node].operation, mark.source, in[0], in[1], in[2]));
  }
  if (mark.first_hook != 0) apply_hooks(node);
  apply_masks(node, NodePin::kResult, literal_of(mark.source), slot_of(mark.value));
  gates_.insert(block_of_[node], node, fresh_);
  gate_ops_.run(fresh_, values_);
  fresh_.clear();
}

// Evaluates the waiting nodes, and those that they disturb. Returns whether a gate that was inside
// before has read a value that is now out of date.
bool Cone::grow() {
  bool stale = false;
  for (std::uint32_t node = 0; waiting_.take_least(node);) {
    emit(node);
    if (marks_[node].opened) continue;
    const Tap tap = make_tap(node, marks_[node].value);
    if (outputs_.add(tap)) {
      share(marks_[node].value);
    } else if (gate_ops_.find_deviation({&tap, 1}, cycle_ % 64, values_, live_) == 0 &&
               admits(tap)) {
      stale = open(node) || stale;
    } else {
      guards_.push_back(tap);
      gates_.watch(tap.slot);
    }
  }
  return stale;
}

// The step is run apart from the gates, so they have to store what it reads.
void Cone::add_outside(std::vector<Instruction>& list, const Instruction& step) {
  for (const Literal operand : step.in) share(operand);
  list.push_back(step);
}

void Cone::run_gates(std::uint32_t first_node) {
  std::uint32_t done = block_of_[first_node];
  for (const Read& each : reads_) {
    if (block_of_[each.node] < done) continue;
    gates_.run(done, block_of_[each.node], live_, end_ - cycle_);
    read_memory(each);
    done = block_of_[each.node];
  }
  gates_.run(done, first_edge_block(), live_, end_ - cycle_);
}

void Cone::step(std::uint32_t number, LaneOutcomes& outcomes) {
  live_ = outcomes.live();
  number_ = number;
  if (std::exchange(started_, true) && ++cycle_ % 64 == 0) refresh_taps();
  gate_ops_.broadcast(moving_taps_, cycle_ % 64, values_);
  gate_ops_.run(latches_, values_);
  start_copies();
  for (std::optional<std::uint32_t> stale = 0; stale; stale = update_copies()) {
    do {
      run_gates(std::exchange(*stale, 0));
      open_tripped_guards();
    } while (!waiting_.empty() && grow());
  }
  gates_.run(first_edge_block(), UINT32_MAX, live_, end_ - cycle_);
  if (by_rows_) write_memories();
  outcomes.leave(evicted_);
  outputs_.observe(values_, cycle_, number, outcomes);
}

void Cone::finish(const Rail& live) {
  std::ranges::sort(latched_);
  for (const std::uint32_t node : latched_) {
    const std::uint32_t sink = graph_.data_sink(node);
    note_register(node, values_.word(marks_[sink].value), good_.at(literal_of(sink), cycle_), live,
                  lanes_);
  }
  for (std::uint32_t lane = 0; lane < lanes_.size(); ++lane) {
    if (lanes_[lane].program == nullptr || !live.at(lane)) continue;
    auto node = static_cast<std::uint32_t>(graph_.nodes.size());
    for (const PatchProgram::Register& own : lanes_[lane].program->registers) {
      const Logic value = values_.at(translate(literal_of(own.next), lane), lane);
      if (value != own.start) lanes_[lane].state->registers.add(node, value);
      ++node;
    }
  }
  save_memories(live);
}

}  // namespace fabfault::packed
