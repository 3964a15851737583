// How a cone injects the forces and the patches of its lanes.
#include <algorithm>
#include <tuple>

#include "sim/packed/parallel_fault/cone.h"

namespace fabfault::packed {

void Cone::add_masks() {
  masks_.assign(1, {});
  for (const auto& [lanes, force] : gather_forces(lanes_)) {
    include(force.node);
    Mark& mark = marks_[force.node];
    if (mark.first_mask == 0) {
      mark.first_mask = static_cast<std::uint32_t>(masks_.size());
      if (force.node < graph_.first_gate) mark.value = literal_of(new_slots());
    }
    // See apply_masks(), whose last force decides the polarity.
    if (force.pin == NodePin::kResult) mark.value = literal_of(slot_of(mark.value), force.value);
    masks_.push_back({force, new_slots()});
    values_.set_ones(masks_.back().slot, lanes);
    gates_.declare_binary(masks_.back().slot);
  }
  masks_.emplace_back();
}

// A force to 0 is an AND with the other lanes. A force to 1 is the same on the inverse.
Literal Cone::apply_masks(std::uint32_t node, std::uint8_t pin, Literal value,
                          std::optional<std::uint32_t> out) {
  for (const Mask* mask = &masks_[marks_[node].first_mask]; mask->force.node == node; ++mask) {
    if (mask->force.pin != pin) continue;
    if (!out) out = new_slots();
    fresh_.push_back(make_instruction(Operation::And, *out, invert_if(value, mask->force.value),
                                      literal_of(mask->slot, true)));
    value = literal_of(*out, mask->force.value);
  }
  return value;
}

void Cone::add_hooks() {
  hooks_.assign(1, {});
  bases_.resize(lanes_.size());
  for (std::uint32_t lane = 0; lane < lanes_.size(); ++lane) {
    const PatchProgram* const program = lanes_[lane].program;
    if (program == nullptr) continue;
    bases_[lane] = new_slots(program->slots);
    values_.fill(bases_[lane], Logic::Zero);
    gates_.declare_binary(bases_[lane]);
    for (const std::uint32_t node : program->hidden_reads) want(node);
    for (std::uint32_t n = 0; n < program->replacements.size(); ++n)
      hooks_.push_back({program->replacements[n].node, lane, n});
  }
  std::sort(hooks_.begin(), hooks_.end(), [](const Hook& a, const Hook& b) {
    return std::tie(a.node, a.lane) < std::tie(b.node, b.lane);
  });
  for (auto n = static_cast<std::uint32_t>(hooks_.size()); --n > 0;) {
    include(hooks_[n].node);
    marks_[hooks_[n].node].first_hook = n;
  }
  hooks_.emplace_back();
}

void Cone::want(std::uint32_t node) {
  for (std::vector<std::uint32_t> waiting = {node}; !waiting.empty();) {
    node = waiting.back();
    waiting.pop_back();
    if (node < graph_.first_register || is_followed(node)) continue;
    touch(node).is_wanted = true;
    for (const Literal operand : graph_.nodes[node].in) waiting.push_back(slot_of(operand));
  }
}

void Cone::add_patch_state(std::uint32_t lane) {
  const PatchProgram& program = *lanes_[lane].program;
  const auto own_slot = [&](std::uint32_t slot) {
    return slot_of(translate(literal_of(slot), lane));
  };
  for (const PatchProgram::Feedback& each : program.feedback) {
    copies_.push_back({lane, each.node, program.closes_loop});
    add_outside(copying_, translate(make_instruction(Operation::And, each.slot, each.from), lane));
  }
  const std::size_t first =
      program.replacements.empty() ? 0 : program.replacements.back().steps_end;
  for (std::size_t n = first; n < program.steps.size(); ++n)
    gates_.append(first_edge_block() + patch_edges_ / kNodesInABlock,
                  translate(program.steps[n], lane));
  patch_edges_ += static_cast<std::uint32_t>(program.steps.size() - first);
  for (const PatchProgram::Register& own : program.registers) {
    add_outside(latches_,
                translate(make_instruction(Operation::And, own.slot, literal_of(own.next)), lane));
    values_.fill(own_slot(own.next), own.start);
  }
  lanes_[lane].state->registers.for_each([&](std::uint32_t node, Logic value) {
    if (node >= graph_.nodes.size())
      values_.fill(own_slot(program.registers[node - graph_.nodes.size()].next), value);
  });
}

// Turns a literal of the lane's program into one of the cone.
Literal Cone::translate(Literal literal, std::uint32_t lane) {
  if (slot_of(literal) >= graph_.nodes.size())
    return literal - literal_of(graph_.nodes.size()) + literal_of(bases_[lane]);
  const Literal value = read(literal);
  if (slot_of(value) >= kConstantSlots)
    marks_[slot_of(past_buffers(literal))].is_read_by_patch = true;
  return value;
}

Instruction Cone::translate(const Instruction& step, std::uint32_t lane) {
  Instruction made = step;
  for (Literal& operand : made.in) operand = translate(operand, lane);
  made.out = slot_of(translate(literal_of(step.out), lane));
  return made;
}

void Cone::apply_hooks(std::uint32_t node) {
  const std::uint32_t slot = marks_[node].source;
  for (const Hook* hook = &hooks_[marks_[node].first_hook]; hook->node == node; ++hook) {
    const PatchProgram& program = *lanes_[hook->lane].program;
    const PatchProgram::Replacement& replacement = program.replacements[hook->index];
    const std::uint32_t first =
        hook->index == 0 ? 0 : program.replacements[hook->index - 1].steps_end;
    for (std::uint32_t n = first; n < replacement.steps_end; ++n)
      fresh_.push_back(translate(program.steps[n], hook->lane));
    fresh_.push_back(make_instruction(Operation::Mux, slot, literal_of(bases_[hook->lane]),
                                      literal_of(slot), translate(replacement.value, hook->lane)));
  }
}

// Without a loop any first guess will do, and that of the last cycle is often right.
void Cone::start_copies() {
  gate_ops_.run(copying_, values_);
  for (std::size_t n = 0; n < copies_.size(); ++n) {
    if (copies_[n].starts_unknown) values_.fill(copying_[n].out, Logic::X);
  }
}

// Returns the first node that has read a copy which was wrong, if there is one.
std::optional<std::uint32_t> Cone::update_copies() {
  std::optional<std::uint32_t> stale;
  for (std::size_t n = 0; n < copies_.size(); ++n) {
    const std::uint32_t lane = copies_[n].lane;
    const Limb copy = values_.limb(literal_of(copying_[n].out), lane / 64);
    const Limb now = values_.limb(copying_[n].in[0], lane / 64);
    if ((((copy[0] ^ now[0]) | (copy[1] ^ now[1])) & live_.limbs[lane / 64]) >> lane % 64 & 1)
      stale = std::min(stale.value_or(UINT32_MAX), copies_[n].node);
  }
  if (stale) gate_ops_.run(copying_, values_);
  return stale;
}

}  // namespace fabfault::packed
