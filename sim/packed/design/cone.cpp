#include "sim/packed/design/cone.h"

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

namespace fabfault::packed::design {
namespace {

// One slot for each pin holds a forced operand until its gate has read it.
constexpr std::uint32_t kFirstPinSlot = kConstantSlots;
constexpr std::uint32_t kFirstFreeSlot = kFirstPinSlot + 3;

auto key_of(const Force& force) {
  return std::tie(force.node, force.pin, force.value);
}

bool is_steady(std::uint64_t bits) {
  return bits == 0 || bits == UINT64_MAX;
}

}  // namespace

Cone::Cone(const Graph& graph, const Reach& reach, const LaneKernels& kernels)
    : graph_(graph),
      reach_(reach),
      kernels_(kernels),
      marks_(graph.nodes.size()),
      waiting_(graph.nodes.size()) {}

void Cone::start(const Values& good, std::uint32_t cycle, bool ternary,
                 std::span<LaneForce> forces) {
  good_ = &good;
  cycle_ = cycle;
  started_ = false;
  for (const std::uint32_t node : marked_) marks_[node] = {};
  for (auto* list : {&marked_, &latched_, &gate_nodes_}) list->clear();
  for (auto* list : {&taps_, &moving_taps_, &guards_, &observed_, &alarms_}) list->clear();
  latches_.clear();
  gates_.clear();
  slots_ = kFirstFreeSlot;
  values_.reset(slots_, ternary);
  add_masks(forces);
}

std::uint32_t Cone::new_slot() {
  values_.make_room(slots_ + 1);
  return slots_++;
}

// Gives a node its slot, which it keeps when it later joins the cone.
Cone::Mark& Cone::place(std::uint32_t node, bool tapped) {
  Mark& mark = marks_[node];
  if (mark.value != kFalse) return mark;
  marked_.push_back(node);
  mark.source = new_slot();
  mark.value = literal_of(mark.source);
  if (tapped) add_tap(node, mark.source);
  return mark;
}

void Cone::add_masks(std::span<LaneForce> forces) {
  std::sort(forces.begin(), forces.end(), [](const LaneForce& a, const LaneForce& b) {
    return key_of(a.force) < key_of(b.force);
  });
  masks_.assign(1, {});
  for (const auto& [force, lane] : forces) {
    if (key_of(force) != key_of(masks_.back().force)) {
      include(force.node);
      Mark& mark = marks_[force.node];
      if (mark.first_mask == 0) {
        mark.first_mask = static_cast<std::uint32_t>(masks_.size());
        if (force.node < graph_.first_gate) mark.value = literal_of(new_slot());
      }
      // See apply_masks(), whose last force decides the polarity.
      if (force.pin == Site::kResult) mark.value = literal_of(slot_of(mark.value), force.value);
      masks_.push_back({force, new_slot()});
      values_.fill(masks_.back().slot, Logic::Zero);
    }
    values_.set(masks_.back().slot, lane, Logic::One);
  }
  masks_.emplace_back();
}

void Cone::carry(std::uint32_t register_node) {
  const std::uint32_t sink = graph_.data_sink(register_node);
  if (marks_[sink].opened) return;
  include(sink);
  open(sink);
  values_.fill(marks_[sink].source, good_->at(literal_of(register_node), cycle_));
}

void Cone::set_state(std::uint32_t register_node, std::uint32_t lane, Logic value) {
  values_.set(marks_[graph_.data_sink(register_node)].source, lane, value);
}

void Cone::flip(std::uint32_t register_node, std::uint32_t lane) {
  set_state(register_node, lane,
            values_.at(marks_[graph_.data_sink(register_node)].value ^ 1, lane));
}

Tap Cone::make_tap(std::uint32_t node, Literal literal) const {
  return {good_->limb(literal_of(node, is_inverted(literal)), cycle_ / 64), slot_of(literal), node};
}

void Cone::add_tap(std::uint32_t node, std::uint32_t slot) {
  const Tap& tap = taps_.emplace_back(make_tap(node, literal_of(slot)));
  kernels_.broadcast({&tap, 1}, cycle_ % 64, values_);
  if (!is_steady(tap.good[0]) || !is_steady(tap.good[1])) moving_taps_.push_back(tap);
}

void Cone::refresh_taps() {
  std::erase_if(taps_, [&](const Tap& tap) { return marks_[tap.node].driven; });
  moving_taps_.clear();
  for (Tap& tap : taps_) {
    tap = make_tap(tap.node, literal_of(tap.slot));
    if (is_steady(tap.good[0]) && is_steady(tap.good[1])) {
      kernels_.broadcast({&tap, 1}, 0, values_);
    } else {
      moving_taps_.push_back(tap);
    }
  }
  for (auto* list : {&guards_, &observed_, &alarms_}) {
    for (Tap& tap : *list) tap = make_tap(tap.node, marks_[tap.node].value);
  }
}

// In every lane and to the end of the window, unless the node is opened.
bool Cone::stays_zero(Literal literal) const {
  if (marks_[slot_of(literal)].opened) return false;
  for (std::size_t limb = cycle_ / 64; limb < kLimbs; ++limb) {
    if (good_->limb(literal, limb)[1] != 0) return false;
  }
  return true;
}

// Such a gate needs no guard. Opening what blocks it brings it up again.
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

// Returns whether a gate that is already inside reads the node.
bool Cone::open(std::uint32_t node) {
  marks_[node].opened = true;
  bool read_inside = false;
  for (const std::uint32_t reader : reach_.readers[node]) {
    Mark& mark = marks_[reader];
    if (reader < graph_.first_gate) {
      include(reader);
      mark.driven = true;
      latches_.push_back(make_instruction(Operation::And, mark.source, marks_[node].value));
      latched_.push_back(reader);
    } else if (mark.state == State::Inside) {
      read_inside = true;
    } else if (mark.state == State::Outside && !is_blocked(graph_.nodes[reader])) {
      include(reader);
    }
  }
  return read_inside;
}

void Cone::open_tripped_guards(const Rail& live) {
  for (std::size_t n = 0;;) {
    n += kernels_.find_deviation(std::span(guards_).subspan(n), cycle_ % 64, values_, live);
    if (n == guards_.size()) return;
    open(guards_[n].node);
    guards_[n] = guards_.back();
    guards_.pop_back();
  }
}

// A force to 0 is an AND with the other lanes. A force to 1 is the same on the inverse.
Literal Cone::apply_masks(std::uint32_t node, std::uint8_t pin, Literal value, std::uint32_t out) {
  for (const Mask* mask = &masks_[marks_[node].first_mask]; mask->force.node == node; ++mask) {
    if (mask->force.pin != pin) continue;
    fresh_.push_back(make_instruction(Operation::And, out, invert_if(value, mask->force.value),
                                      literal_of(mask->slot, true)));
    value = literal_of(out, mask->force.value);
  }
  return value;
}

void Cone::emit(std::uint32_t node) {
  Mark& mark = marks_[node];
  mark.state = State::Inside;
  if (node >= graph_.first_gate) {
    mark.driven = true;
    std::array<Literal, 3> in = graph_.nodes[node].in;
    for (std::uint8_t pin = 0; pin < 3; ++pin) {
      if (slot_of(in[pin]) >= kConstantSlots) {
        in[pin] = invert_if(place(slot_of(in[pin]), true).value, is_inverted(in[pin]));
      }
      if (mark.first_mask != 0) in[pin] = apply_masks(node, pin, in[pin], kFirstPinSlot + pin);
    }
    fresh_.push_back(
        make_instruction(graph_.nodes[node].operation, mark.source, in[0], in[1], in[2]));
  }
  apply_masks(node, Site::kResult, literal_of(mark.source), slot_of(mark.value));
  fresh_nodes_.resize(fresh_.size(), node);
}

// Evaluates the waiting nodes, and those that they disturb. Returns whether a gate that was inside
// before has read a value that is now out of date.
bool Cone::grow(const Rail& live) {
  bool stale = false;
  for (std::uint32_t node = 0; waiting_.take_least(node);) {
    const std::size_t first = fresh_.size();
    emit(node);
    kernels_.run(std::span(fresh_).subspan(first), values_);
    if (marks_[node].opened) continue;
    const Tap tap = make_tap(node, marks_[node].value);
    if (graph_.sinks[node] == Sink::Observed) {
      observed_.push_back(tap);
    } else if (graph_.sinks[node] == Sink::Alarm) {
      alarms_.push_back(tap);
    } else if (kernels_.find_deviation({&tap, 1}, cycle_ % 64, values_, live) == 0) {
      stale = open(node) || stale;
    } else {
      guards_.push_back(tap);
    }
  }
  merge_fresh();
  return stale;
}

void Cone::merge_fresh() {
  std::size_t old_end = gates_.size();
  gates_.resize(old_end + fresh_.size());
  gate_nodes_.resize(gates_.size());
  for (std::size_t left = fresh_.size(); left > 0; --left) {
    const auto nodes = gate_nodes_.begin();
    const std::size_t at = std::upper_bound(nodes, nodes + old_end, fresh_nodes_[left - 1]) - nodes;
    std::copy_backward(nodes + at, nodes + old_end, nodes + old_end + left);
    std::copy_backward(&gates_[at], &gates_[old_end], gates_.data() + old_end + left);
    gates_[at + left - 1] = fresh_[left - 1];
    gate_nodes_[at + left - 1] = fresh_nodes_[left - 1];
    old_end = at;
  }
  fresh_.clear();
  fresh_nodes_.clear();
}

void Cone::step(const Rail& live) {
  if (std::exchange(started_, true) && ++cycle_ % 64 == 0) refresh_taps();
  kernels_.broadcast(moving_taps_, cycle_ % 64, values_);
  kernels_.run(latches_, values_);
  do {
    kernels_.run(gates_, values_);
    open_tripped_guards(live);
  } while (!waiting_.empty() && grow(live));
}

Symptoms Cone::observe(std::span<const Tap> taps) const {
  return kernels_.observe(taps, cycle_ % 64, values_);
}

Symptoms Cone::at_alarms() {
  resting_alarms_.clear();
  for (const Tap& tap : alarms_) {
    if (can_be_raised(graph_.alarm_roles.at(tap.node), lane_of(tap.good, cycle_ % 64)))
      resting_alarms_.push_back(tap);
  }
  return observe(resting_alarms_);
}

void Cone::visit_deviations(const Rail& live, const Visit& visit) const {
  for (const std::uint32_t node : latched_) {
    const std::uint32_t sink = graph_.data_sink(node);
    const Limb good = limb_of(good_->at(literal_of(sink), cycle_));
    for (std::uint32_t index = 0; index < kLimbs; ++index) {
      const Limb faulty = values_.limb(marks_[sink].value, index);
      std::uint64_t lanes = ((faulty[0] ^ good[0]) | (faulty[1] ^ good[1])) & live.limbs[index];
      for (; lanes != 0; lanes &= lanes - 1) {
        const auto lane = static_cast<std::uint32_t>(std::countr_zero(lanes));
        visit(64 * index + lane, node, lane_of(faulty, lane));
      }
    }
  }
}

}  // namespace fabfault::packed::design
