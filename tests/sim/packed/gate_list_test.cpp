// Compiled gates against the interpreter.
#include "sim/packed/native/gate_list.h"

#include <gtest/gtest.h>

#include "sim/packed/vector/targets.h"
#include "support/random.h"
#include "tests/property.h"

namespace fabfault::packed {
namespace {

constexpr std::uint32_t kInputs = 60;
constexpr std::uint32_t kFirstGate = kConstantSlots + kInputs;
constexpr Rail kAllLanes = Rail::all(true);

// Operands from far back keep more values alive than there are registers.
std::vector<Instruction> random_gates(Random& random, bool ternary) {
  std::vector<Instruction> gates;
  const std::uint64_t reach = random.below(2) == 0 ? 6 : 300;
  for (std::uint64_t left = 1 + random.below(600); left > 0; --left) {
    const std::size_t out = kFirstGate + gates.size();
    const auto operand = [&]() -> Literal {
      if (random.below(5) == 0) return static_cast<Literal>(random.below(ternary ? 3 : 2));
      return literal_of(out - 1 - random.below(std::min(reach, out - kConstantSlots)),
                        random.below(2) == 0);
    };
    gates.push_back({{operand(), operand(), operand()},
                     static_cast<std::uint32_t>(out),
                     static_cast<Operation>(random.below(ternary ? 4 : 3))});
  }
  return gates;
}

void set_inputs(Random& random, std::uint64_t with_unknown, Values& values) {
  for (std::uint32_t slot = kConstantSlots; slot < kFirstGate; ++slot) {
    Rail ones;
    for (std::uint64_t& limb : ones.limbs) limb = random.below(UINT64_MAX);
    values.set_ones(slot, ones);
    if (values.is_ternary() && random.below(kInputs) < with_unknown)
      values.set(slot, static_cast<std::uint32_t>(random.below(kLanes)), Logic::X);
  }
}

// The list grows between its runs, more slots are shared, and X comes only after it was compiled.
TEST(GateList, GivesWhatTheInterpreterDoesOnEveryTarget) {
  for (std::uint64_t seed = 1; seed <= property_cases(120) && !HasFailure(); ++seed) {
    for (const std::string& target : target_names()) {
      SCOPED_TRACE(target + ", seed " + std::to_string(seed));
      const GateOps& ops = gate_ops_for(target);
      Random random(seed);
      const bool ternary = seed % 2 == 0;
      const std::vector<Instruction> gates = random_gates(random, ternary);
      Values values;
      values.reset(kFirstGate + gates.size(), ternary);
      GateList list(ops, 0, values);
      std::vector<std::uint32_t> shared;
      std::size_t listed = 0;
      for (std::uint64_t run = 0; run < 6; ++run) {
        for (; listed < gates.size() * std::min<std::uint64_t>(run + 1, 2) / 2; ++listed)
          list.append(static_cast<std::uint32_t>(listed / 200), gates[listed]);
        set_inputs(random, run < 3 ? seed % 4 : 5 * run, values);
        Values expected = values;
        ops.run(std::span(gates).first(listed), expected);
        list.run(0, UINT32_MAX, kAllLanes, UINT32_MAX);
        for (std::size_t n = 0; n < listed / 20 + 1 && listed > 0 && run < 2; ++n)
          list.share(shared.emplace_back(gates[random.below(listed)].out));
        for (const std::uint32_t slot : shared)
          ASSERT_EQ(values.word(literal_of(slot)), expected.word(literal_of(slot))) << slot;
      }
    }
  }
}

TEST(RailNetwork, MapsAnExclusiveOrOfFourNandsToOneFunction) {
  const Literal a = literal_of(3);
  const Literal b = literal_of(4);
  const std::array gates = {
      make_instruction(Operation::And, 5, a, b),
      make_instruction(Operation::And, 6, a, literal_of(5, true)),
      make_instruction(Operation::And, 7, b, literal_of(5, true)),
      make_instruction(Operation::And, 8, literal_of(6, true), literal_of(7, true))};
  std::vector<SlotUse> slots(9);
  slots[8].is_shared = true;
  RailNetwork network(3);
  network.map(gates, false, slots);
  std::vector<unsigned> tables;
  for (const RailNetwork::Function& function : network.functions()) {
    if (function.uses > 0 && !function.is_input) tables.push_back(function.table);
  }
  // The last gate is an AND, so its slot holds the inverse.
  EXPECT_EQ(tables, std::vector<unsigned>{0xff & ~(0xf0 ^ 0xcc)});
}

}  // namespace
}  // namespace fabfault::packed
