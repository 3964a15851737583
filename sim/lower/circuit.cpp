#include "sim/lower/circuit.h"

#include <optional>
#include <utility>

#include "netlist/truth_table.h"
#include "support/strong_components.h"

namespace fabfault::netlist {
namespace {

// The operand of each net of the bench.
using NetValues = std::vector<Operand>;

void lower_gates(const Netlist& bench, NetValues& values, OpList& ops) {
  std::vector<std::uint32_t> gate_of(bench.nets.size(), UINT32_MAX);
  for (std::uint32_t i = 0; i < bench.gates.size(); ++i) gate_of[bench.gates[i].output.index()] = i;
  const StrongComponents sorted = strong_components(
      bench.gates.size(), [&](std::uint32_t i) { return std::span(bench.gates[i].inputs); },
      [&](NetId net) { return gate_of[net.index()]; });

  // A gate on a loop is read before it is built, so its readers get a buffer that is filled later.
  for (std::uint32_t i = 0; i < bench.gates.size(); ++i) {
    if (sorted.on_cycle[i])
      values[bench.gates[i].output.index()] = ops.add({OpKind::And, {kUnknown}});
  }
  for (const std::uint32_t i : sorted.order) {
    const Gate& gate = bench.gates[i];
    const Operand result =
        lower_table(ops, table_of_cubes(gate.cubes, gate.value_on_match, gate.inputs.size()),
                    [&](std::size_t n) { return values[gate.inputs[n].index()]; });
    Operand& output = values[gate.output.index()];
    if (sorted.on_cycle[i]) {
      ops[output.signal()].in[0] = result;
    } else {
      output = result;
    }
  }
}

// A flip-flop on the tester's clock that a mux feeds with its own value has an enable. Seen so, it
// is on no loop, which is far quicker to simulate.
void find_enable(OpList& ops, Signal signal) {
  Op& op = ops[signal];
  const Op& mux = ops[op.in[Data].signal()];
  if (op.in[Clock].signal() != kClock || op.in[Data].inverted() != 0 || mux.kind != OpKind::Mux)
    return;
  for (const bool holds_if_high : {false, true}) {
    if (mux.in[holds_if_high ? 2 : 1] != signal) continue;
    op.in[Enable] = mux.in[0].invert_if(holds_if_high);
    op.in[Data] = mux.in[holds_if_high ? 1 : 2];
    return;
  }
}

void lower_bench(const Netlist& bench, NetValues& values, OpList& ops) {
  for (const FlipFlop& flip_flop : bench.flip_flops) values[flip_flop.output.index()] = ops.add({});
  lower_gates(bench, values, ops);
  for (const FlipFlop& flip_flop : bench.flip_flops) {
    Op& op = ops[values[flip_flop.output.index()].signal()];
    op = Op(OpKind::Register, {values[flip_flop.clock.index()].invert_if(flip_flop.falling_edge),
                               values[flip_flop.data.index()], kOne, kZero, kZero});
    op.start = flip_flop.start;
    find_enable(ops, values[flip_flop.output.index()].signal());
  }
}

}  // namespace

Circuit lower(const Device& device, const Test& test, Logic undriven,
              const FaultsBySite* switchable) {
  Circuit circuit;
  circuit.undriven = undriven;
  OpList& ops = circuit.ops;
  while (ops.end() < kFirstInput) ops.add({});

  NetValues values(test.bench.nets.size(), kUnknown);
  if (test.clock.valid()) values[test.clock.index()] = kClock;
  for (const NetId input : test.vectors.inputs) values[input.index()] = ops.add({});
  circuit.source_count = ops.end();
  circuit.cycle_bits = test.cycle_columns;

  std::vector<Sink> sinks;
  for (const Connection& read : test.reads) {
    sinks.push_back({read.segment, ops.add({OpKind::Pin, {kUndriven, constant(undriven)}})});
    values[read.net.index()] = sinks.back().pin;
  }
  lower_bench(test.bench, values, ops);

  const auto signal_of = [&](NetId net) {
    values[net.index()] = ops.signal_of(values[net.index()]);
    return values[net.index()].signal();
  };
  std::vector<Driver> drivers;
  drivers.reserve(test.drives.size());
  for (const Connection& drive : test.drives) {
    drivers.push_back({drive.segment, Driver::Kind::Plain, signal_of(drive.net)});
  }
  for (const Observation& output : test.observed) circuit.observed.push_back(signal_of(output.net));

  circuit.sites =
      PlacedSites(device, test.configuration, switchable, {ops, drivers, sinks, undriven});
  circuit.routing = Routing(device, test.configuration, std::move(drivers), sinks, ops);
  circuit.sites.list_taps(device, circuit.routing);
  circuit.bench_nets = std::move(values);
  circuit.sinks = std::move(sinks);
  return circuit;
}

}  // namespace fabfault::netlist
