#include "sim/packed/event/batch_netlist.h"
#include "netlist/traversal.h"

#include <algorithm>
#include <map>

namespace fabfault::packed {

using netlist::Memory;
using netlist::Op;
using netlist::Operand;
using netlist::OpKind;

BatchNetlist::Builder::Builder(const PreparedTest& prepared)
    : prepared_(prepared), ops_(prepared.test.ops), loop_cut_(ops_.end()) {
  const Structure& structure = prepared.structure();
  for (Signal signal = 0; signal < loop_cut_; ++signal) {
    places_.push_back(2 * structure.rank[signal] + 1);
    is_skipped_.push_back(structure.facts[signal].transparent);
  }
  for (std::uint32_t n = 0; n <= kGoodLane; ++n) add_op({}, 0);
}

Signal BatchNetlist::Builder::add_op(const Op& op, std::uint32_t place) {
  places_.push_back(place);
  return ops_.add(op);
}

void BatchNetlist::Builder::cut(Signal signal) {
  const Signal moved = add_op(Op(ops_[signal]), places_[signal] - places_[signal] % 2);
  ops_[signal] = Op(OpKind::Mux, {loop_cut_, moved, netlist::kUnknown});
}

void BatchNetlist::Builder::add(FaultSet faults, bool closes_loop) {
  const netlist::Netlist& netlist = prepared_.test;
  prepared_.test.make_patch(faults, patch_);
  for (const auto [signal, cycle] : patch_.flips) flips_.push_back({cycle, signal, lanes_});
  const Signal lane = loop_cut_ + 1 + lanes_++;
  const auto place_of = [&](const netlist::Patch::Effect& effect) {
    std::uint32_t place = UINT32_MAX - 1;
    for (const Signal pin : netlist.pins_in(effect.pins)) place = std::min(place, places_[pin] - 1);
    return place;
  };
  std::uint32_t place = UINT32_MAX - 1;
  for (const netlist::Patch::Effect& effect : patch_.effects)
    place = std::min(place, place_of(effect));

  const Signal first = ops_.end();
  std::vector<Signal> copies(patch_.ops.size());
  for (Signal n = 0; n < copies.size(); ++n) copies[patch_.order[n] - loop_cut_] = first + n;
  const auto moved = [&](Signal signal) {
    return signal < loop_cut_ ? signal : copies[signal - loop_cut_];
  };
  for (const Signal signal : patch_.order) {
    Op op = patch_.ops[signal];
    for (std::size_t n = 0; n < op.count; ++n)
      op.in[n] = Operand(moved(op.in[n].signal())).invert_if(op.in[n].inverted() != 0);
    add_op(op, place);
  }
  for (const Memory& memory : patch_.memories) {
    if (!closes_loop) memories_.push_back(memory.moved(moved));
  }
  for (Signal signal = first, end = ops_.end(); patch_.cyclic && signal < end; ++signal) {
    if (!ops_[signal].is_register()) cut(signal);
  }

  for (const netlist::Patch::Effect& effect : patch_.effects) {
    Signal faulty = moved(effect.faulty);
    if (closes_loop) faulty = add_op({OpKind::Mux, {loop_cut_, faulty, netlist::kUnknown}}, place);
    // Pins that read the same signal share one injection mux.
    std::map<Signal, Signal> chosen;
    const std::uint32_t own_place = place_of(effect);
    for (const Signal pin : netlist.pins_in(effect.pins)) {
      const Signal before = ops_[pin].in[0].signal();
      if (!chosen.contains(before))
        chosen[before] = add_op({OpKind::Mux, {lane, before, faulty}}, own_place);
      ops_[pin].in[0] = chosen[before];
      is_skipped_[pin] = false;
    }
  }
}

Signal BatchNetlist::Builder::past_pins(Signal signal) const {
  while (signal < loop_cut_ && is_skipped_[signal]) signal = ops_[signal].in[0].signal();
  return signal;
}

// A patch that reads single cells still finds them among the operations. A memory stays registers
// if one of its cells flips, or if a loop leads through it, since that must be cut inside it.
void BatchNetlist::Builder::take_out_memories() {
  const netlist::Netlist& test = prepared_.test;
  const auto is_in_memory = [&](const Flip& flip) { return test.is_in_memory(flip.signal); };
  std::vector<Memory> own;
  if (std::none_of(flips_.begin(), flips_.end(), is_in_memory)) own = test.memories;
  std::erase_if(own, [&](const Memory& memory) {
    bool is_on_loop = false;
    Memory::for_each_port(memory, [&](Operand port) {
      is_on_loop |= test.is_in_memory(port.signal()) && prepared_.clocks[port.signal()].on_loop;
    });
    return is_on_loop;
  });
  memories_.insert(memories_.end(), own.begin(), own.end());
  for (const Memory& memory : memories_) {
    for (const Memory::Reader& reader : memory.readers) {
      for (const Operand output : reader.outputs) ops_[output.signal()] = Op(OpKind::Merge, {});
    }
  }
}

std::vector<bool> BatchNetlist::Builder::find_needed() {
  std::vector<Signal> wanted = prepared_.test.output_signals();
  for (auto unread = memories_.begin();;) {
    std::vector<bool> is_needed = netlist::cone_of(ops_, wanted);
    const auto end = std::partition(unread, memories_.end(), [&](Memory& memory) {
      return std::any_of(memory.readers.begin(), memory.readers.end(), [&](const auto& reader) {
        return std::any_of(reader.outputs.begin(), reader.outputs.end(),
                           [&](Operand output) { return is_needed[output.signal()]; });
      });
    });
    if (end == unread) {
      memories_.erase(end, memories_.end());
      return is_needed;
    }
    for (; unread != end; ++unread)
      Memory::for_each_port(*unread, [&](Operand port) { wanted.push_back(port.signal()); });
  }
}

// Gives the operations that are left in their new order, and notes the tangles. Within one, the
// order of the netlist has the fewest ways back.
std::vector<Signal> BatchNetlist::Builder::sort(const std::vector<bool>& is_needed,
                                                BatchNetlist& made) const {
  std::vector<std::span<const Operand>> reads(ops_.size());
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    if (is_needed[signal]) reads[signal] = ops_[signal].combinational_operands();
  }
  // The first output of a memory's reader stands for them all.
  for (const Memory& memory : memories_) {
    for (const auto& [address, row] : memory.readers) {
      for (const Operand output : row) reads[output.signal()] = std::span(row).first(1);
      reads[row[0].signal()] = address;
    }
  }
  StrongComponents sorted =
      netlist::sort_signals(ops_, [&](Signal signal) { return reads[signal]; });
  std::vector<Signal> order;
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    if (ops_[signal].kind == OpKind::Source) order.push_back(signal);
  }
  for (auto first = sorted.order.begin(), end = first; first != sorted.order.end(); first = end) {
    while (end != sorted.order.end() && sorted.component[*end] == sorted.component[*first]) ++end;
    std::sort(first, end, [&](Signal a, Signal b) {
      return std::pair(places_[a], a) < std::pair(places_[b], b);
    });
    Tangle tangle{static_cast<Signal>(order.size())};
    for (const Signal signal : std::span(first, end)) {
      if (!is_needed[signal] || ops_[signal].kind == OpKind::Source || past_pins(signal) != signal)
        continue;
      order.push_back(signal);
    }
    tangle.end = static_cast<Signal>(order.size());
    if (sorted.on_cycle[*first] && tangle.end > tangle.first) made.tangles.push_back(tangle);
  }
  return order;
}

BatchNetlist BatchNetlist::Builder::finish(bool by_rows) && {
  by_rows ? take_out_memories() : memories_.clear();
  for (Signal signal = 0; signal < loop_cut_; ++signal) {
    if (prepared_.clocks[signal].on_loop) cut(signal);
  }
  const std::vector<bool> is_needed = find_needed();
  BatchNetlist made;
  const std::vector<Signal> order = sort(is_needed, made);
  std::vector<Signal> numbers(ops_.size());
  for (Signal n = 0; n < order.size(); ++n) numbers[order[n]] = n;
  made.loop_cut = numbers[loop_cut_];
  const auto renumber = [&](Operand& operand) {
    operand = Operand(numbers[past_pins(operand.signal())]).invert_if(operand.inverted() != 0);
  };
  for (const Signal signal : order) {
    Op& op = made.ops.emplace_back(ops_[signal]);
    for (std::size_t n = 0; n < op.count; ++n) renumber(op.in[n]);
  }
  made.memories = std::move(memories_);
  for (Memory& memory : made.memories) {
    Memory::for_each_port(memory, renumber);
    std::vector<Logic>& values = made.starts.emplace_back();
    for (const Signal cell : memory.cells) values.push_back(ops_[cell].start);
  }
  for (const Signal output : prepared_.test.output_signals())
    made.outputs.push_back(numbers[past_pins(output)]);
  for (const Flip flip : flips_) {
    if (is_needed[flip.signal]) made.flips.push_back({flip.cycle, numbers[flip.signal], flip.lane});
  }
  std::stable_sort(made.flips.begin(), made.flips.end(),
                   [](const Flip& a, const Flip& b) { return a.cycle < b.cycle; });
  return made;
}

}  // namespace fabfault::packed
