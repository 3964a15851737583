#include "netlist/formats/verilog/gate_graph.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "netlist/design/design_builder.h"

namespace fabfault::verilog {

Node GateGraph::add(Entry entry) {
  if (entries_.size() >= kMostDesignNets)
    throw InputError(fmt::format("the design has more than the limit of {} nets", kMostDesignNets));
  entry.site = site_;
  entries_.push_back(std::move(entry));
  return static_cast<Node>(entries_.size() - 1);
}

Node GateGraph::resolve(Node node) {
  const auto is_driven_wire = [&](Node each) {
    return entries_[each].sort == Sort::Wire && !entries_[each].pins.empty();
  };
  Node end = node;
  for (std::size_t steps = 0; is_driven_wire(end); ++steps)
    end = steps < entries_.size() ? entries_[end].pins[0] : kUnknown;
  while (is_driven_wire(node) && entries_[node].pins[0] != end)
    node = std::exchange(entries_[node].pins[0], end);
  return end;
}

Word GateGraph::resolve(const Word& word) {
  Word resolved;
  resolved.reserve(word.size());
  for (const Node node : word) resolved.push_back(resolve(node));
  return resolved;
}

void GateGraph::start_operator(const Site& site, std::uint32_t sharing) {
  site_ = site;
  sharing_ = sharing;
  shared_[0].clear();
  first_of_operator_ = static_cast<Node>(entries_.size());
}

Node GateGraph::refusal(std::string cause) {
  const Node node = add({Sort::Refusal});
  causes_[node] = std::move(cause);
  return node;
}

Node GateGraph::kept(DriverKind kind, Word pins, Provenance provenance) {
  return add({.kind = kind, .provenance = provenance, .pins = std::move(pins)});
}

Node GateGraph::written(DriverKind kind, Word pins) {
  const Node node =
      kept(kind, std::move(pins), site_.is_in_cell ? Provenance::Hidden : Provenance::Written);
  entries_[node].is_fusable = true;
  return node;
}

Node GateGraph::shared(DriverKind kind, Word pins) {
  const auto [entry, is_new] = shared_[sharing_].try_emplace({kind, pins});
  if (is_new) {
    entry->second =
        kept(kind, std::move(pins), site_.is_in_cell ? Provenance::Hidden : Provenance::Elaborated);
  }
  return entry->second;
}

Node GateGraph::invert(Node a) {
  if (is_constant(a)) return a == kZero ? kOne : a == kOne ? kZero : a;
  // An inverter of another operator may have a name, and so faults that must act here too.
  const Entry& inner = entries_[a];
  if (a >= first_of_operator_ && inner.sort == Sort::Gate && inner.kind == DriverKind::Not)
    return inner.pins[0];
  return shared(DriverKind::Not, {a});
}

Node GateGraph::joined(DriverKind kind, Word pins) {
  const Node dominant = kind == DriverKind::And ? kZero : kOne;
  const Node neutral = kind == DriverKind::And ? kOne : kZero;
  std::ranges::replace(pins, kUnselected, kUnknown);
  std::erase(pins, neutral);
  std::ranges::sort(pins);
  pins.erase(std::unique(pins.begin(), pins.end()), pins.end());
  if (pins.empty()) return neutral;
  if (pins.size() == 1 || pins[0] == dominant) return pins[0];
  return shared(kind, std::move(pins));
}

Node GateGraph::parity(const Word& pins) {
  Word rest;
  bool inverts = false;
  for (const Node pin : pins) {
    if (pin == kUnknown || pin == kUnselected) return kUnknown;
    if (pin == kOne) inverts = !inverts;
    if (is_constant(pin)) continue;
    if (std::erase(rest, pin) == 0) rest.push_back(pin);
  }
  if (rest.size() > 1) return shared(inverts ? DriverKind::Xnor : DriverKind::Xor, std::move(rest));
  const Node only = rest.empty() ? kZero : rest[0];
  return inverts ? invert(only) : only;
}

Node GateGraph::mux(Node select, Node if_zero, Node if_one) {
  if (select == kZero || if_one == kUnselected || if_one == if_zero) return if_zero;
  if (select == kOne || if_zero == kUnselected) return if_one;
  if (if_zero == kZero) return all({select, if_one});
  if (if_one == kOne) return any({select, if_zero});
  if (if_one == kZero) return all({invert(select), if_zero});
  if (if_zero == kOne) return any({invert(select), if_one});
  return shared(DriverKind::Mux, {select, if_zero, if_one});
}

}  // namespace fabfault::verilog
