#include "bist/families/xc4000e/interconnect/harness.h"

#include <string>

namespace fabfault::interconnect {
namespace {

using Product = NetlistBuilder::Product;

constexpr std::size_t kGroupBits = 8;
constexpr std::size_t kSequenceBits = 3;
constexpr std::size_t kExhaustiveVectors = std::size_t{1} << kGroupBits;
constexpr std::size_t kSequenceVectors = std::size_t{1} << kSequenceBits;
// Test 1, then Test 2 and the two parts of Test 3.
constexpr std::size_t kVectors = kExhaustiveVectors + 3 * kSequenceVectors;
enum TestPart : std::size_t { Exhaustive, AllZeros, AllOnes, WalkingOne };

// The steps of one vector, a cycle each. The columns follow.
enum Step : std::size_t { Hold, NoColumn, FirstColumn };

// A BLIF latch has no set/reset, so gates supply it.
NetId add_reference_flip_flop(NetlistBuilder& logic, const Generator& ports, bool set_mode) {
  const NetId held = logic.add_register("q_held", set_mode);
  const auto with_set_reset = [&](std::vector<Product> products) {
    for (Product& product : products) product.push_back(!ports.sr);
    if (set_mode) products.push_back({ports.sr});
    return products;
  };
  logic.set_next(held, with_set_reset({{ports.ec, ports.d}, {!ports.ec, held}}));
  return logic.any_of("q_tpg", with_set_reset({{held}}));
}

}  // namespace

Generator add_generator(NetlistBuilder& logic, const GeneratorShape& shape) {
  Generator made;
  const Nets steps = logic.ring(std::string(kStepPrefix), FirstColumn + shape.columns);
  made.holding = steps[Hold];
  made.no_column = steps[NoColumn];
  made.cycles = kVectors * steps.size();
  made.column_selects = add_column_selects(logic, steps, FirstColumn, shape.columns);
  const NetlistBuilder::Counter count = logic.counter("count", kGroupBits, steps.back());
  const NetlistBuilder::Counter sequence = logic.counter("sequence", kSequenceBits, steps.back());
  const Phases tests = add_phases(logic, {{"test1", count.wraps},
                                          {"test2", sequence.wraps},
                                          {"test3_ones", sequence.wraps},
                                          {"test3_walk", sequence.wraps}});
  made.done = tests.done;

  made.d = logic.all_of("d", {sequence.bits[2]});
  made.ec = logic.all_of("ec", {sequence.bits[1]});
  made.sr = logic.all_of("sr", {sequence.bits[0]});
  made.q = add_reference_flip_flop(logic, made, shape.set_mode);

  for (std::size_t wire = 0; wire < shape.data_wires; ++wire) {
    Product walking = NetlistBuilder::equals(sequence.bits, wire);
    walking.emplace_back(tests.running[WalkingOne]);
    made.combinational_group.push_back(logic.any_of(
        "data" + std::to_string(wire),
        {{tests.running[Exhaustive], count.bits[wire]}, {tests.running[AllOnes]}, walking}));
  }
  // A wrong parity while no column is selected makes every checker offer 0 to its bus, so that a
  // buffer which is stuck enabled pulls against the pull-up.
  Nets summands = made.combinational_group;
  summands.push_back(made.no_column);
  if (shape.parity_includes_q) summands.push_back(made.q);
  made.combinational_group.push_back(logic.parity("parity", summands));
  return made;
}

// With no column selected the pull-ups must hold every bus at 1.
NetId add_response_analyser(NetlistBuilder& logic, const Generator& generator,
                            const DecoderLines& lines) {
  const NetId expect_high = logic.any("expect_high", {generator.q, generator.no_column});
  return logic.any_of("wrong", {{!lines.all_parities_right},
                                {expect_high, !lines.all_q_high},
                                {!expect_high, !lines.all_q_low}});
}

}  // namespace fabfault::interconnect
