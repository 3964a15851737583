#include "sim/packed/design/round_machine.h"

#include <algorithm>
#include <utility>

#include "faults/design_faults.h"

namespace fabfault::packed::design {

void open_cuts(const Graph& graph, Values& values) {
  for (const Cut& cut : graph.cuts) values.fill(cut.node, Logic::X);
}

bool close_cuts(const Graph& graph, Values& values) {
  bool changed = false;
  for (const Cut& cut : graph.cuts) {
    for (const Literal level : {0, 1}) {
      Rail& rail = values.rails()[literal_of(cut.node) ^ level];
      changed = changed || rail != values.rails()[cut.net ^ level];
      rail = values.rails()[cut.net ^ level];
    }
  }
  return changed;
}

RoundMachine::RoundMachine(const DesignTest& test, const Graph& graph, const LaneKernels& kernels)
    : test_(test), graph_(graph), kernels_(kernels), changes_(graph.registers.size()) {
  for (std::uint32_t n = 0; n < graph.registers.size(); ++n) {
    const RegisterNodes& nodes = graph.registers[n];
    if (nodes.reset != kFalse || nodes.set != kFalse) asynchronous_.push_back(n);
    data_.push_back(graph.nodes[graph.first_register + n].in[0]);
    if (!graph.reads_clock) continue;
    capture_.push_back(
        make_instruction(Operation::And, source_slot(graph.first_gate + n), data_[n]));
    data_[n] = literal_of(capture_.back().out);
  }
}

void RoundMachine::restart(std::span<const FaultSet> faults) {
  slots_ = source_slot(graph_.first_gate + capture_.size());
  values_.reset(slots_, true);
  values_.fill(kClockNode, Logic::Zero);
  for (std::size_t n = 0; n < graph_.registers.size(); ++n) {
    values_.fill(source_slot(graph_.first_register + n), graph_.registers[n].start);
  }
  overrides_.clear();
  bridges_.clear();
  flips_.clear();
  for (std::uint32_t lane = 0; lane < faults.size(); ++lane) inject(faults[lane], lane);
  compile();
}

void RoundMachine::save_state(std::span<Logic> state) const {
  for (std::size_t n = 0; n < state.size(); ++n) {
    state[n] = values_.at(literal_of(source_slot(graph_.first_register + n)), 0);
  }
}

void RoundMachine::load_state(std::span<const Logic> state) {
  for (std::size_t n = 0; n < state.size(); ++n) {
    values_.fill(source_slot(graph_.first_register + n), state[n]);
  }
}

std::uint32_t RoundMachine::new_slot(Logic value) {
  values_.make_room(slots_ + 1);
  values_.fill(slots_, value);
  return slots_++;
}

RoundMachine::Override& RoundMachine::override_at(Place place) {
  Override& made = overrides_[place];
  if (made.mask == 0) made = {new_slot(Logic::Zero), new_slot(Logic::X), new_slot(Logic::X)};
  return made;
}

void RoundMachine::inject(FaultSet parts, std::uint32_t lane) {
  for (const Fault& part : parts) {
    if (part.kind() == FaultKind::Flip) {
      const std::uint32_t node = slot_of(graph_.nets[part.net().index()]);
      flips_.emplace(part.cycle(), Flip{source_slot(node), lane});
    } else if (part.is_stuck_at()) {
      const Force force = graph_.force_of(part);
      const Override& place = override_at({force.node, force.pin});
      values_.set(place.mask, lane, Logic::One);
      values_.set(place.value, lane, static_cast<Logic>(force.value));
    }
  }
  inject_bridges(parts, lane);
}

void RoundMachine::inject_bridges(FaultSet parts, std::uint32_t lane) {
  for (const BridgedNets& joined : bridged_groups(parts)) {
    BridgeGroup& group = bridges_.emplace_back();
    group.lane = lane;
    group.dominant = joined.is_wired_and ? Logic::Zero : Logic::One;
    for (const NetId net : joined.nets) {
      const Literal value = graph_.nets[net.index()];
      const Override& place = override_at({slot_of(value), kBridged});
      group.nets.push_back({&place, is_inverted(value)});
      const bool is_stuck = std::any_of(parts.begin(), parts.end(), [&](const Fault& part) {
        return part.is_stuck_at() && part.net() == net && !part.reader().valid();
      });
      if (!is_stuck) values_.set(place.mask, lane, Logic::One);
    }
  }
}

void RoundMachine::compile() {
  program_.clear();
  auto next = overrides_.begin();
  const auto emit = [&](std::uint32_t out, Literal otherwise) {
    const Override& place = (next++)->second;
    program_.push_back(make_instruction(Operation::Mux, out, literal_of(place.mask), otherwise,
                                        literal_of(place.value)));
    return literal_of(out);
  };
  for (std::uint32_t node = kFirstInputNode; node < graph_.nodes.size(); ++node) {
    const auto is_here = [&] { return next != overrides_.end() && next->first.first == node; };
    Instruction step = node < graph_.first_gate
                           ? make_instruction(Operation::And, node, literal_of(source_slot(node)))
                           : graph_.nodes[node];
    while (is_here() && next->first.second < Site::kResult) {
      Literal& operand = step.in[next->first.second];
      operand = emit(next->second.arriving, operand);
    }
    program_.push_back(step);
    while (is_here()) {
      program_.push_back(make_instruction(Operation::And, next->second.arriving, literal_of(node)));
      emit(node, literal_of(node));
    }
  }
}

// Returns whether a bridged net got another value.
bool RoundMachine::resolve_bridges() {
  bool changed = false;
  for (const BridgeGroup& group : bridges_) {
    Logic joint = invert_if(group.dominant, true);
    for (const BridgedNet& net : group.nets) {
      const Logic arriving = values_.at(literal_of(net.place->arriving, net.inverted), group.lane);
      if (joint != group.dominant && arriving != invert_if(group.dominant, true)) joint = arriving;
    }
    for (const BridgedNet& net : group.nets) {
      const Logic value = invert_if(joint, net.inverted);
      changed = changed || values_.at(literal_of(net.place->value), group.lane) != value;
      values_.set(net.place->value, group.lane, value);
    }
  }
  return changed;
}

void RoundMachine::evaluate() {
  if (std::exchange(evaluated_, true)) return;
  open_cuts(graph_, values_);
  for (const auto& [place, forced] : overrides_) {
    if (place.second == kBridged) values_.fill(forced.value, Logic::X);
  }
  for (bool changed = true; changed;) {
    kernels_.run(program_, values_);
    changed = close_cuts(graph_, values_);
    changed = resolve_bridges() || changed;
  }
}

// One round of the nth register, which takes `next` unless a control acts.
bool RoundMachine::update(std::size_t n, Literal next) {
  const std::uint32_t slot = source_slot(graph_.first_register + n);
  const RegisterNodes& nodes = graph_.registers[n];
  Rail* const rails = values_.rails();
  if (nodes.reset == kFalse && nodes.set == kFalse) {
    rails[literal_of(slot)] = rails[next];
    rails[literal_of(slot, true)] = rails[next ^ 1];
    return true;
  }
  auto& [once, twice, thrice] = changes_[n];
  std::uint64_t changed = 0;
  for (std::size_t i = 0; i < kLimbs; ++i) {
    const auto can_be_one = [&](Literal literal) { return rails[literal].limbs[i]; };
    const std::uint64_t old_one = can_be_one(literal_of(slot));
    const std::uint64_t old_zero = can_be_one(literal_of(slot, true));
    std::uint64_t one = can_be_one(nodes.reset ^ 1) & (can_be_one(nodes.set) | can_be_one(next));
    std::uint64_t zero =
        can_be_one(nodes.reset) | (can_be_one(nodes.set ^ 1) & can_be_one(next ^ 1));
    const std::uint64_t moves = (one ^ old_one) | (zero ^ old_zero);
    thrice.limbs[i] |= twice.limbs[i] & moves;
    twice.limbs[i] |= once.limbs[i] & moves;
    once.limbs[i] |= moves;
    one |= thrice.limbs[i];
    zero |= thrice.limbs[i];
    changed |= (one ^ old_one) | (zero ^ old_zero);
    values_.set_limb(slot, i, {zero, one});
  }
  return changed != 0;
}

// Logic is evaluated only when something is about to read it.
void RoundMachine::settle(Edge edge) {
  const auto is_clocked = [&](const RegisterNodes& nodes) {
    return edge == (nodes.falling_edge ? Edge::Falling : Edge::Rising);
  };
  if (std::any_of(graph_.registers.begin(), graph_.registers.end(), is_clocked)) evaluate();
  if (edge != Edge::None && graph_.reads_clock) {
    kernels_.run(capture_, values_);
    values_.fill(kClockNode, static_cast<Logic>(edge == Edge::Rising));
    evaluated_ = false;
  }
  for (const std::uint32_t n : asynchronous_) changes_[n] = {};
  bool changed = false;
  do {
    if (!asynchronous_.empty()) evaluate();
    changed = false;
    for (const std::uint32_t n : asynchronous_) {
      if (is_clocked(graph_.registers[n])) continue;
      changed = update(n, literal_of(source_slot(graph_.first_register + n))) || changed;
    }
    for (std::size_t n = 0; edge != Edge::None && n < graph_.registers.size(); ++n) {
      if (is_clocked(graph_.registers[n])) changed = update(n, data_[n]) || changed;
    }
    edge = Edge::None;
    evaluated_ = evaluated_ && !changed;
  } while (changed);
}

void RoundMachine::apply_inputs(std::uint32_t cycle) {
  for (auto [flip, end] = flips_.equal_range(cycle); flip != end; ++flip) {
    const auto [slot, lane] = flip->second;
    values_.set(slot, lane, values_.at(literal_of(slot, true), lane));
  }
  const std::span<const Logic> row = test_.vectors.row(cycle);
  for (std::size_t n = 0; n < row.size(); ++n)
    values_.fill(source_slot(kFirstInputNode + n), row[n]);
  evaluated_ = false;
  settle(Edge::None);
  evaluate();
}

void RoundMachine::pulse_clock() {
  settle(Edge::Rising);
  settle(Edge::Falling);
}

}  // namespace fabfault::packed::design
