#include "fabric/families/imported/static_values.h"

#include <algorithm>
#include <map>

namespace fabfault::imported {
namespace {

using Values = std::map<Net, Logic>;

Logic inverted_if(Logic value, bool condition) {
  return value == Logic::X ? value : static_cast<Logic>((value == Logic::One) != condition);
}

Logic value_of_gate(const FlatFabric& fabric, const Gate& gate, const Values& values) {
  std::vector<Logic> in;
  for (const Net pin : fabric.pins_of(gate)) in.push_back(values.at(pin));
  const auto count = [&](Logic value) { return std::ranges::count(in, value); };
  if (gate.type == GateType::Buffer || gate.type == GateType::Not)
    return inverted_if(in[0], gate.type == GateType::Not);
  if (gate.type == GateType::Guard) return count(Logic::X) > 0 ? Logic::X : in[0];
  if (gate.type == GateType::Latch) return in[0] == Logic::One ? in[1] : Logic::X;
  if (gate.type == GateType::Mux)
    return in[0] != Logic::X ? in[in[0] == Logic::One ? 2 : 1] : in[1] == in[2] ? in[1] : Logic::X;
  if (gate.type == GateType::And || gate.type == GateType::Or) {
    const auto dominant = static_cast<Logic>(gate.type == GateType::Or);
    if (count(dominant) > 0) return inverted_if(dominant, gate.inverts);
    return count(Logic::X) > 0 ? Logic::X : inverted_if(dominant, !gate.inverts);
  }
  if (gate.type != GateType::Xor || count(Logic::X) > 0) return Logic::X;
  return inverted_if(static_cast<Logic>(count(Logic::One) % 2), gate.inverts);
}

}  // namespace

Logic evaluate_cone(const FlatFabric& fabric, Net output,
                    const std::function<std::optional<Logic>(Net)>& given) {
  Values values = {{kZero, Logic::Zero}, {kOne, Logic::One}, {kUnknown, Logic::X}};
  std::vector<const Gate*> gates;
  for (std::vector<Net> waiting = {output}; !waiting.empty();) {
    const Net net = waiting.back();
    waiting.pop_back();
    if (values.contains(net)) continue;
    const std::optional<Logic> value = given(net);
    values[net] = value.value_or(Logic::X);
    if (value || fabric.driver_of(net) == kNone) continue;
    const std::span<const Net> pins =
        fabric.pins_of(*gates.emplace_back(&fabric.gates[fabric.driver_of(net)]));
    waiting.insert(waiting.end(), pins.begin(), pins.end());
  }
  std::reverse(gates.begin(), gates.end());
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (const Gate* const gate : gates) {
      const Logic value = value_of_gate(fabric, *gate, values);
      if (std::exchange(values[gate->output], value) != value) has_changed = true;
    }
  }
  return values[output];
}

}  // namespace fabfault::imported
