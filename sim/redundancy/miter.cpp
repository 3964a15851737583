#include "sim/redundancy/miter.h"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "support/sat.h"

namespace fabfault::redundancy {
namespace {

// Whether a value can be 0, and whether it can be 1. Where no X arrives, one is the other negated.
using Rails = std::array<Sat::Literal, 2>;

constexpr Rails binary(Sat::Literal is_one) {
  return {-is_one, is_one};
}
constexpr bool is_binary(const Rails& value) {
  return value[0] == -value[1];
}
constexpr Rails inverse(const Rails& value) {
  return {value[1], value[0]};
}

// Gates as clauses, with constants folded away.
class GateClauses {
 public:
  explicit GateClauses(Sat& sat) : sat_(sat), true_(sat.variable()) { sat.any({true_}); }

  [[nodiscard]] Rails constant(Logic value) const {
    return {packed::can_be(value, 0) ? true_ : -true_, packed::can_be(value, 1) ? true_ : -true_};
  }

  Rails encode(Operation operation, const std::array<Rails, 3>& in) {
    if (operation == Operation::Mux) return choose(in[0], in[1], in[2]);
    if (operation == Operation::Xor) {
      const Rails sum = choose(in[0], in[1], inverse(in[1]));
      return choose(in[2], sum, inverse(sum));
    }
    const Sat::Literal zero = either({in[0][0], in[1][0], in[2][0]});
    if (std::ranges::all_of(in, is_binary)) return binary(-zero);
    return {zero, -either({-in[0][1], -in[1][1], -in[2][1]})};
  }

 private:
  Sat::Literal either(Sat::Literals literals) {
    if (std::ranges::count(literals, true_) > 0) return true_;
    std::erase(literals, -true_);
    if (literals.empty()) return -true_;
    return literals.size() == 1 ? literals[0] : sat_.either(literals);
  }

  Rails choose(const Rails& select, const Rails& low, const Rails& high) {
    if (low == high || select == constant(Logic::Zero)) return low;
    if (select == constant(Logic::One)) return high;
    const auto rail = [&](std::size_t n) {
      if (is_binary(select)) return sat_.choose(select[1], low[n], high[n]);
      return either({-either({-select[0], -low[n]}), -either({-select[1], -high[n]})});
    };
    if (is_binary(select) && is_binary(low) && is_binary(high)) return binary(rail(1));
    return {rail(0), rail(1)};
  }

  Sat& sat_;
  Sat::Literal true_;
};

// The nodes of `first`, and those that `expand(node, add)` adds, in ascending order.
template <typename Expand>
std::vector<Node> closure(const std::vector<Node>& first, Expand&& expand) {
  std::unordered_set<Node> seen;
  std::vector<Node> nodes;
  const auto add = [&](Node node) {
    if (seen.insert(node).second) nodes.push_back(node);
  };
  for (const Node node : first) add(node);
  for (std::size_t done = 0; done < nodes.size();) expand(nodes[done++], add);
  std::ranges::sort(nodes);
  return nodes;
}

// The good region beside a faulty copy of the fault's cone. It has a solution if some values make
// every node clash along a path from the fault to a cut node.
class Miter {
 public:
  Miter(const Regions& regions, const Force& fault)
      : regions_(regions),
        graph_(regions.graph),
        fault_(fault),
        is_on_constant_(regions.constants.is_on_constant(fault)) {
    const std::vector<Node> first =
        fault.pin == kResultPin ? readers_of(fault.node) : std::vector{fault.node};
    std::vector<Node> cone = closure(first, [&](Node node, auto&& add) {
      if (!regions_.is_cut(node)) regions_.for_each_reader(node, is_on_constant_, add);
    });
    encode_good(cone);
    if (fault.pin == kResultPin) faulty_[fault.node] = stuck();
    // The cut of a loop may come before its operand.
    std::stable_partition(cone.begin(), cone.end(),
                          [&](Node node) { return !regions_.is_cut(node); });
    for (const Node node : cone) encode_faulty(node);
    for (const Node node : cone) {
      if (!regions_.is_cut(node)) sat_.implies(on_path_.at(node), on_path(readers_of(node)));
    }
    sat_.any(on_path(first));
  }

  bool has_no_solution(int most_conflicts) { return sat_.refutes({}, most_conflicts); }

 private:
  using RailsByNode = std::unordered_map<Node, Rails>;

  [[nodiscard]] Rails stuck() const { return gates_.constant(static_cast<Logic>(fault_.value)); }

  [[nodiscard]] std::vector<Node> readers_of(Node node) const {
    std::vector<Node> readers;
    regions_.for_each_reader(node, is_on_constant_,
                             [&](Node reader) { readers.push_back(reader); });
    return readers;
  }

  [[nodiscard]] Sat::Literals on_path(const std::vector<Node>& nodes) const {
    Sat::Literals literals;
    literals.reserve(nodes.size());
    for (const Node node : nodes) literals.push_back(on_path_.at(node));
    return literals;
  }

  // Those that `values` lacks are as in the good region.
  [[nodiscard]] std::array<Rails, 3> operands_of(Node node, const RailsByNode& values) const {
    std::array<Rails, 3> in{};
    for (std::size_t pin = 0; pin < in.size(); ++pin) {
      const Literal operand = graph_[node].in[pin];
      const auto found = values.find(slot_of(operand));
      const Rails& value = found != values.end() ? found->second : good_.at(slot_of(operand));
      in[pin] = is_inverted(operand) ? inverse(value) : value;
    }
    return in;
  }

  void encode_good(const std::vector<Node>& cone) {
    const auto is_given = [&](Node node) {
      return node < packed::kConstantSlots || regions_.constants.value_of(node) != Logic::X;
    };
    std::vector<Node> needed;
    for (const Node node : cone) {
      if (!regions_.is_cut(node)) needed.push_back(node);
      for (const Literal operand : graph_[node].in) needed.push_back(slot_of(operand));
    }
    needed = closure(needed, [&](Node node, auto&& add) {
      if (is_given(node) || regions_.is_free(node)) return;
      for (const Literal operand : graph_[node].in) add(slot_of(operand));
    });
    for (const Node node : needed) {
      good_.emplace(node, is_given(node) ? gates_.constant(regions_.constants.value_of(node))
                          : regions_.is_free(node)
                              ? binary(sat_.variable())
                              : gates_.encode(graph_[node].operation, operands_of(node, good_)));
    }
  }

  void encode_faulty(Node node) {
    const Operation operation = graph_[node].operation;
    std::array<Rails, 3> in = operands_of(node, faulty_);
    if (node == fault_.node && fault_.pin != kResultPin) in[fault_.pin] = stuck();
    const Rails faulty = gates_.encode(operation, in);
    const bool is_cut = regions_.is_cut(node);
    if (!is_cut) faulty_[node] = faulty;
    const Rails good = is_cut ? gates_.encode(operation, operands_of(node, good_)) : good_.at(node);
    const Sat::Literal clashes = on_path_[node] = sat_.variable();
    for (const std::size_t value : {0, 1}) sat_.implies(clashes, {-good[value], -faulty[value]});
  }

  const Regions& regions_;
  const ProofGraph& graph_;
  Force fault_;
  bool is_on_constant_;
  Sat sat_;
  GateClauses gates_{sat_};
  RailsByNode good_;
  RailsByNode faulty_;
  std::unordered_map<Node, Sat::Literal> on_path_;
};

}  // namespace

bool sat_proves_harmless(const Regions& regions, const Force& fault, int most_conflicts) {
  return Miter(regions, fault).has_no_solution(most_conflicts);
}

}  // namespace fabfault::redundancy
