#include "sim/packed/crowd_circuit.h"

#include <algorithm>
#include <map>

namespace fabfault::packed {

using netlist::CellArray;
using netlist::Op;
using netlist::Operand;
using netlist::OpKind;

void CrowdCircuit::start_sources(const Vectors& vectors, std::span<Word> values) const {
  for (const Signal low : {netlist::kZero, netlist::kClock, hold})
    values[low] = Word::all(Logic::Zero);
  values[netlist::kOne] = Word::all(Logic::One);
  values[netlist::kUnknown] = Word::all(Logic::X);
  values[netlist::kUndriven] = Word::undriven();
  for (std::size_t n = 0; n < vectors.inputs.size(); ++n)
    values[netlist::kFirstInput + n] = Word::all(vectors.at(1, n));
  for (std::uint32_t lane = 0; lane < kGoodLane; ++lane)
    (values[lane_source(lane)] = Word::all(Logic::Zero)).set(lane, Logic::One);
}

CrowdCircuit::Builder::Builder(const PreparedTest& prepared)
    : prepared_(prepared), ops_(prepared.circuit.ops), hold_(ops_.end()) {
  for (Signal signal = 0; signal < hold_; ++signal) {
    places_.push_back(2 * prepared.analysis.rank[signal] + 1);
    is_skipped_.push_back(prepared.analysis.facts[signal].transparent);
  }
  for (std::uint32_t n = 0; n <= kGoodLane; ++n) add_op({}, 0);
}

Signal CrowdCircuit::Builder::add_op(const Op& op, std::uint32_t place) {
  places_.push_back(place);
  return ops_.add(op);
}

void CrowdCircuit::Builder::cut(Signal signal) {
  const Signal moved = add_op(Op(ops_[signal]), places_[signal] - places_[signal] % 2);
  ops_[signal] = Op(OpKind::Mux, {hold_, moved, netlist::kUnknown});
}

void CrowdCircuit::Builder::add(FaultSet faults, bool closes_loop) {
  const netlist::Circuit& circuit = prepared_.circuit;
  netlist::make_patch(prepared_.device, circuit, faults, patch_);
  const Signal lane = hold_ + 1 + lanes_++;
  const auto place_of = [&](const netlist::Patch::Effect& effect) {
    std::uint32_t place = UINT32_MAX - 1;
    for (const Signal pin : circuit.routing.pins(effect.pins))
      place = std::min(place, places_[pin] - 1);
    return place;
  };
  std::uint32_t place = UINT32_MAX - 1;
  for (const netlist::Patch::Effect& effect : patch_.effects)
    place = std::min(place, place_of(effect));

  const Signal first = ops_.end();
  std::vector<Signal> copies(patch_.ops.size());
  for (Signal n = 0; n < copies.size(); ++n) copies[patch_.order[n] - hold_] = first + n;
  const auto moved = [&](Signal signal) {
    return signal < hold_ ? signal : copies[signal - hold_];
  };
  for (const Signal signal : patch_.order) {
    Op op = patch_.ops[signal];
    for (std::size_t n = 0; n < op.count; ++n)
      op.in[n] = Operand(moved(op.in[n].signal())).invert_if(op.in[n].inverted() != 0);
    add_op(op, place);
  }
  for (Signal signal = first, end = ops_.end(); patch_.cyclic && signal < end; ++signal) {
    if (!ops_[signal].is_register()) cut(signal);
  }

  for (const netlist::Patch::Effect& effect : patch_.effects) {
    Signal faulty = moved(effect.faulty);
    if (closes_loop) faulty = add_op({OpKind::Mux, {hold_, faulty, netlist::kUnknown}}, place);
    // Pins that read the same so far go on doing so.
    std::map<Signal, Signal> chosen;
    const std::uint32_t own_place = place_of(effect);
    for (const Signal pin : circuit.routing.pins(effect.pins)) {
      const Signal before = ops_[pin].in[0].signal();
      if (!chosen.contains(before))
        chosen[before] = add_op({OpKind::Mux, {lane, before, faulty}}, own_place);
      ops_[pin].in[0] = chosen[before];
      is_skipped_[pin] = false;
    }
  }
}

Signal CrowdCircuit::Builder::past_pins(Signal signal) const {
  while (signal < hold_ && is_skipped_[signal]) signal = ops_[signal].in[0].signal();
  return signal;
}

template <typename Change>
void for_each_port(CellArray::Ports& ports, Change&& change) {
  CellArray::Ports::for_each_input(ports, change);
  for (CellArray::Ports::Reader& reader : ports.readers) {
    for (Operand& line : reader.address) change(line);
    for (Operand& line : reader.outputs) change(line);
  }
}

// A patch that reads single cells still finds them among the operations.
void CrowdCircuit::Builder::take_out_arrays() {
  for (const auto& [id, settings] : prepared_.test.configuration.sites) {
    const netlist::PlacedSite& site = prepared_.circuit.sites[id];
    std::optional<CellArray::Ports> ports = CellArray::ports_of(site.of->pieces(), site.of->ops());
    if (!ports) continue;
    for_each_port(*ports, [&](Operand& port) {
      port = Operand(site.signals[port.signal()]).invert_if(port.inverted() != 0);
    });
    for (const CellArray::Ports::Reader& reader : ports->readers) {
      for (const Operand output : reader.outputs) ops_[output.signal()] = Op(OpKind::Merge, {});
    }
    arrays_.push_back(std::move(*ports));
  }
}

std::vector<bool> CrowdCircuit::Builder::find_needed() {
  std::vector<Signal> wanted = prepared_.circuit.observed;
  for (auto unread = arrays_.begin();;) {
    std::vector<bool> is_needed = netlist::cone_of(ops_, wanted);
    const auto end = std::partition(unread, arrays_.end(), [&](CellArray::Ports& ports) {
      return std::any_of(ports.readers.begin(), ports.readers.end(), [&](const auto& reader) {
        return std::any_of(reader.outputs.begin(), reader.outputs.end(),
                           [&](Operand output) { return is_needed[output.signal()]; });
      });
    });
    if (end == unread) {
      arrays_.erase(end, arrays_.end());
      return is_needed;
    }
    for (; unread != end; ++unread)
      for_each_port(*unread, [&](Operand port) { wanted.push_back(port.signal()); });
  }
}

CrowdCircuit CrowdCircuit::Builder::finish(bool with_arrays) && {
  if (with_arrays) take_out_arrays();
  for (Signal signal = 0; signal < hold_; ++signal) {
    if (prepared_.analysis.facts[signal].on_loop) cut(signal);
  }
  const std::vector<bool> is_needed = find_needed();
  std::vector<Signal> order;
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    if (ops_[signal].kind == OpKind::Source) order.push_back(signal);
  }
  const std::ptrdiff_t sources = std::ssize(order);
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    if (is_needed[signal] && ops_[signal].kind != OpKind::Source && past_pins(signal) == signal)
      order.push_back(signal);
  }
  std::stable_sort(order.begin() + sources, order.end(),
                   [&](Signal a, Signal b) { return places_[a] < places_[b]; });
  std::vector<Signal> numbers(ops_.size());
  for (Signal n = 0; n < order.size(); ++n) numbers[order[n]] = n;

  CrowdCircuit made{.hold = numbers[hold_], .has_loops = is_needed[hold_]};
  const auto renumber = [&](Operand& operand) {
    operand = Operand(numbers[past_pins(operand.signal())]).invert_if(operand.inverted() != 0);
  };
  for (const Signal signal : order) {
    Op& op = made.ops.emplace_back(ops_[signal]);
    for (std::size_t n = 0; n < op.count; ++n) renumber(op.in[n]);
  }
  made.arrays = std::move(arrays_);
  for (CellArray::Ports& ports : made.arrays) for_each_port(ports, renumber);
  for (const Signal output : prepared_.circuit.observed)
    made.outputs.push_back(numbers[past_pins(output)]);
  return made;
}

}  // namespace fabfault::packed
