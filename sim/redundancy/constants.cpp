#include "sim/redundancy/constants.h"

#include <deque>
#include <unordered_set>

namespace fabfault::redundancy {
namespace {

constexpr std::uint8_t set_of(bool value) {
  return value ? 2 : 1;
}

constexpr std::uint8_t set_of(const Limb& limb) {
  return static_cast<std::uint8_t>(limb[0] | limb[1] << 1);
}

// Only the first lane is used.
constexpr Limb limb_of_set(std::uint64_t levels) {
  return {levels & 1, levels >> 1};
}

}  // namespace

Constants::Constants(const ProofGraph& graph)
    : graph_(graph), levels_(graph.size()), is_live_(graph.size()) {
  const packed::Graph& lowered = graph.lowered;
  std::fill_n(levels_.begin(), lowered.first_register, kEither);
  levels_[slot_of(packed::kFalse)] = set_of(false);
  for (std::size_t n = 0; n < lowered.registers.size(); ++n) {
    const Logic start = lowered.starts[n];
    if (start != Logic::X) levels_[lowered.first_register + n] = set_of(start == Logic::One);
  }
  std::vector<Node> due;
  for (Node node = graph.size(); node-- > lowered.first_register;) due.push_back(node);
  propagate(due);

  // A register that is never given a value keeps whichever it has at power-up.
  due.clear();
  for (Node node = lowered.first_register; node < lowered.first_gate; ++node) {
    if (levels_[node] != 0) continue;
    levels_[node] = kEither;
    due.insert(due.end(), graph.readers[node].begin(), graph.readers[node].end());
  }
  propagate(due);
  find_live_nodes();
}

void Constants::propagate(std::vector<Node> due) {
  while (!due.empty()) {
    const Node node = due.back();
    due.pop_back();
    const ValueSet levels = levels_[node] | result_of(node, operands_of(node));
    if (levels == levels_[node]) continue;
    levels_[node] = levels;
    due.insert(due.end(), graph_.readers[node].begin(), graph_.readers[node].end());
  }
}

void Constants::find_live_nodes() {
  std::vector<Node> due = graph_.lowered.outputs;
  while (!due.empty()) {
    const Node node = due.back();
    due.pop_back();
    if (levels_[node] != kEither || is_live_[node]) continue;
    is_live_[node] = true;
    const Operands in = operands_of(node);
    for (std::size_t pin = 0; pin < in.size(); ++pin) {
      if (passes(node, in, pin)) due.push_back(slot_of(graph_[node].in[pin]));
    }
  }
}

Operands Constants::operands_of(Node node) const {
  Operands in;
  for (std::size_t pin = 0; pin < in.size(); ++pin) {
    const Literal operand = graph_[node].in[pin];
    in[pin] = with_sign_of(operand, limb_of_set(levels_[slot_of(operand)]));
  }
  return in;
}

Constants::ValueSet Constants::levels_at(const Force& fault) const {
  return fault.pin == kResultPin ? levels_[fault.node] : set_of(operands_of(fault.node)[fault.pin]);
}

Constants::ValueSet Constants::result_of(Node node, const Operands& in) const {
  // A loop settles from X, so it may be X even where one value would suit it.
  if (graph_.cuts_loop[node]) return kEither;
  if (graph_.is_gate(node)) return set_of(evaluate(graph_[node].operation, in));
  const ValueSet by_controls = set_of(Limb{in[1][1], in[2][1]});
  return passes(node, in, 0) ? by_controls | set_of(in[0]) : by_controls;
}

bool Constants::passes(Node node, const Operands& in, std::size_t pin) const {
  if (graph_.lowered.is_register(node)) return pin != 0 || (in[1][0] != 0 && in[2][0] != 0);
  return graph_[node].operation != Operation::Mux || pin == 0 || in[0][pin - 1] != 0;
}

bool Constants::proves_harmless(const Force& fault) const {
  const ValueSet levels = levels_at(fault);
  if (levels != kEither) return levels == set_of(fault.value) || !escapes_from_constant(fault);
  return !is_live_[fault.node] ||
         (fault.pin != kResultPin && !passes(fault.node, operands_of(fault.node), fault.pin));
}

// The fault may undo the very constants that would block it. So this follows the nodes that it may
// change, and takes each of them to have either value.
bool Constants::escapes_from_constant(const Force& fault) const {
  std::unordered_set<Node> changed;
  const auto is_changed_now = [&](Node node) {
    if (node == fault.node && fault.pin == kResultPin) return true;
    Operands in = operands_of(node);
    std::array<bool, 3> differs{};
    for (std::size_t pin = 0; pin < in.size(); ++pin) {
      differs[pin] = changed.contains(slot_of(graph_[node].in[pin])) ||
                     (node == fault.node && pin == fault.pin);
      if (differs[pin]) in[pin] = limb_of_set(kEither);
    }
    if ((levels_[node] | result_of(node, in)) != kEither) return false;
    for (std::size_t pin = 0; pin < in.size(); ++pin) {
      if (differs[pin] && passes(node, in, pin)) return true;
    }
    return false;
  };
  for (std::deque<Node> due = {fault.node}; !due.empty(); due.pop_front()) {
    const Node node = due.front();
    if (changed.contains(node) || !is_changed_now(node)) continue;
    if (is_live_[node] || graph_.is_output(node)) return true;
    changed.insert(node);
    due.insert(due.end(), graph_.readers[node].begin(), graph_.readers[node].end());
  }
  return false;
}

}  // namespace fabfault::redundancy
