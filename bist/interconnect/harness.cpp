#include "bist/interconnect/harness.h"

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

// The steps of one vector, a cycle each. The columns follow.
enum Step : std::size_t { Hold, NoColumn, FirstColumn };

struct Controller {
  NetId exhaustive;  // Test 1. During Test 2 none of these three is high.
  NetId all_ones;
  NetId walking_one;
  NetId done;
};

Controller add_controller(NetlistBuilder& logic, NetId next_vector, const Nets& count,
                          const Nets& sequence) {
  const auto at_last = [&](const char* name, const Nets& bits) {
    Product product(bits.begin(), bits.end());
    product.emplace_back(next_vector);
    return logic.all_of(name, product);
  };
  const NetId count_ends = at_last("count_ends", count);
  const NetId sequence_ends = at_last("sequence_ends", sequence);

  const NetId test1 = logic.add_register("test1", true);
  const NetId test2 = logic.add_register("test2", false);
  const NetId test3_ones = logic.add_register("test3_ones", false);
  const NetId test3_walk = logic.add_register("test3_walk", false);
  const NetId done = logic.add_register(std::string(kDoneOutput), false);
  logic.set_next(test1, {{test1, !count_ends}});
  logic.set_next(test2, {{test1, count_ends}, {test2, !sequence_ends}});
  logic.set_next(test3_ones, {{test2, sequence_ends}, {test3_ones, !sequence_ends}});
  logic.set_next(test3_walk, {{test3_ones, sequence_ends}, {test3_walk, !sequence_ends}});
  logic.set_next(done, {{test3_walk, sequence_ends}, {done}});
  return {test1, test3_ones, test3_walk, done};
}

// What a fault-free CLB flip-flop shows. A BLIF latch has no set/reset, so gates supply it.
NetId add_reference_flip_flop(NetlistBuilder& logic, const HarnessPorts& ports, bool set_mode) {
  const NetId held = logic.add_register("q_held", set_mode);
  const auto with_set_reset = [&](std::vector<Product> products) {
    for (Product& product : products) product.push_back(!ports.sr);
    if (set_mode) products.push_back({ports.sr});
    return products;
  };
  logic.set_next(held, with_set_reset({{ports.ec, ports.d}, {!ports.ec, held}}));
  return logic.any_of("q_tpg", with_set_reset({{held}}));
}

// `fail` is sticky. With no column selected the pull-ups must hold every bus at 1.
NetId add_response_analyser(NetlistBuilder& logic, const HarnessPorts& ports, const Nets& steps,
                            NetId q) {
  const NetId expect_high = logic.any_of("expect_high", {{q}, {steps[NoColumn]}});
  const NetId wrong = logic.any_of("wrong", {{!ports.all_parities_right},
                                             {expect_high, !ports.all_q_high},
                                             {!expect_high, !ports.all_q_low}});
  const NetId fail = logic.add_register(std::string(kFailOutput), false);
  logic.set_next(fail, {{fail}, {wrong, !steps[Hold]}});
  return fail;
}

}  // namespace

HarnessPorts add_harness(const HarnessShape& shape, Test& test) {
  Netlist& bench = test.bench;
  bench.name = "interconnect_bist";
  test.clock = bench.add_input(std::string(kClockInput));
  HarnessPorts ports;
  ports.all_parities_right = bench.add_input("all_parities_right");
  ports.all_q_high = bench.add_input("all_q_high");
  ports.all_q_low = bench.add_input("all_q_low");

  NetlistBuilder logic(bench, test.clock);
  const Nets steps = logic.ring("step", FirstColumn + shape.columns);
  for (std::size_t column = 0; column < shape.columns; ++column) {
    ports.column_selects.push_back(
        logic.all_of("select_n" + std::to_string(column + 1), {!steps[FirstColumn + column]}));
  }
  const Nets count = logic.counter("count", kGroupBits, steps.back());
  const Nets sequence = logic.counter("sequence", kSequenceBits, steps.back());
  const Controller controller = add_controller(logic, steps.back(), count, sequence);

  ports.d = logic.all_of("d", {sequence[2]});
  ports.ec = logic.all_of("ec", {sequence[1]});
  ports.sr = logic.all_of("sr", {sequence[0]});
  const NetId q = add_reference_flip_flop(logic, ports, shape.set_mode);

  for (std::size_t wire = 0; wire < shape.data_wires; ++wire) {
    Product walking = NetlistBuilder::equals(sequence, wire);
    walking.emplace_back(controller.walking_one);
    ports.combinational_group.push_back(
        logic.any_of("data" + std::to_string(wire),
                     {{controller.exhaustive, count[wire]}, {controller.all_ones}, walking}));
  }
  // A wrong parity while no column is selected makes every checker offer 0 to its bus, so that a
  // buffer which is stuck enabled pulls against the pull-up.
  Nets summands = ports.combinational_group;
  summands.push_back(steps[NoColumn]);
  if (shape.parity_includes_q) summands.push_back(q);
  ports.combinational_group.push_back(logic.parity("parity", summands));

  const NetId fail = add_response_analyser(logic, ports, steps, q);
  bench.outputs = ports.combinational_group;
  bench.outputs.insert(bench.outputs.end(), {ports.d, ports.ec, ports.sr});
  bench.outputs.insert(bench.outputs.end(), ports.column_selects.begin(),
                       ports.column_selects.end());
  bench.outputs.insert(bench.outputs.end(), {fail, controller.done});
  test.observed = {{fail}, {controller.done}};
  // One more cycle shows the verdict on the last step.
  test.cycles = static_cast<std::uint32_t>(kVectors * steps.size() + 1);
  return ports;
}

}  // namespace fabfault::interconnect
