#include "sim/lower/lowered_fabric.h"

#include <algorithm>
#include <utility>

#include "fabric/names.h"
#include "fabric/sites/cell_array.h"
#include "netlist/truth_table.h"
#include "sim/lower/lowered_design.h"
#include "support/graph/strong_components.h"

namespace fabfault {
namespace {

using netlist::Clock;
using netlist::Data;
using netlist::Enable;
using netlist::kClock;
using netlist::kUndriven;
using netlist::kUnknown;
using netlist::Op;
using netlist::Operand;
using netlist::OpKind;
using netlist::OpList;
using netlist::Signal;

// The operand of each net of the bench.
using NetValues = std::vector<Operand>;

std::vector<Operand> operands_of(const Design& bench, NetId net, const NetValues& values) {
  std::vector<Operand> operands;
  for (const NetId pin : bench.pins_of(net)) operands.push_back(values[pin.index()]);
  return operands;
}

// A cover of a harness is always lowered as a table, even where a sum of products would do. The
// scheme logic copies operations back into its harness, so their form shows in the TCs it writes.
Operand lower_gate(const Design& bench, NetId net, std::span<const Operand> pins, OpList& ops) {
  if (bench[net].kind != DriverKind::Cover) return lower_driver(bench, net, pins, Logic::X, ops);
  const Cover& cover = bench.cover_of(net);
  return netlist::lower_table(ops, table_of_cubes(cover.cubes, cover.value_on_match, pins.size()),
                              [&](std::size_t n) { return pins[n]; });
}

// A harness has no faults, so its gates read one another directly, and not through pins.
void lower_gates(const Design& bench, NetValues& values, OpList& ops) {
  const auto is_gate = [&](NetId net) {
    return bench[net].kind != DriverKind::Input && bench[net].kind != DriverKind::Register;
  };
  const StrongComponents sorted = strong_components(
      bench.nets().size(), [&](std::uint32_t net) { return bench.pins_of(NetId(net)); },
      [&](NetId net) { return is_gate(net) ? net.index() : UINT32_MAX; });

  // A gate on a loop is read before it is built, so its readers get a buffer that is filled later.
  for (const NetId net : bench.nets()) {
    if (sorted.on_cycle[net.index()]) values[net.index()] = ops.add({OpKind::And, {kUnknown}});
  }
  for (const std::uint32_t i : sorted.order) {
    const NetId net(i);
    if (!is_gate(net)) continue;
    const Operand result = lower_gate(bench, net, operands_of(bench, net, values), ops);
    if (sorted.on_cycle[i]) {
      ops[values[i].signal()].in[0] = result;
    } else {
      values[i] = result;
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

void lower_bench(const Design& bench, NetValues& values, OpList& ops) {
  std::vector<NetId> registers;
  for (const NetId net : bench.nets()) {
    if (bench[net].kind == DriverKind::Register) registers.push_back(net);
  }
  for (const NetId net : registers) values[net.index()] = ops.add({});
  lower_gates(bench, values, ops);
  for (const NetId net : registers) {
    const Register& kind = bench.register_of(net);
    const Signal signal = values[net.index()].signal();
    ops[signal] = register_op(kind, kind.start, operands_of(bench, net, values));
    find_enable(ops, signal);
  }
}

}  // namespace

LoweredFabric::LoweredFabric(const Device& its_device, const Test& its_test, Logic its_undriven,
                             const FaultsBySite* switchable)
    : LoweredTest(OnFabric{&its_device, &its_test, its_undriven}),
      device(its_device),
      test(its_test),
      bench_nets(test.bench.nets().size(), kUnknown) {
  stimulus = {test.vectors.inputs.size(), static_cast<std::uint32_t>(test.vectors.rows()),
              test.cycles, test.vectors.values};
  has_harness = test.has_harness();
  while (ops.end() < netlist::kFirstInput) ops.add({});
  if (test.clock.valid()) bench_nets[test.clock.index()] = kClock;
  for (const NetId input : test.vectors.inputs) bench_nets[input.index()] = ops.add({});
  source_count = ops.end();
  cycle_bits = test.cycle_columns;

  for (const Connection& read : test.reads) {
    sinks.push_back(
        {read.segment, ops.add({OpKind::Pin, {kUndriven, netlist::constant(its_undriven)}})});
    bench_nets[read.net.index()] = sinks.back().pin;
  }
  lower_bench(test.bench, bench_nets, ops);

  const auto signal_of = [&](NetId net) {
    bench_nets[net.index()] = ops.signal_of(bench_nets[net.index()]);
    return bench_nets[net.index()].signal();
  };
  std::vector<netlist::Driver> drivers;
  drivers.reserve(test.drives.size());
  for (const Connection& drive : test.drives)
    drivers.push_back({drive.segment, netlist::Driver::Kind::Plain, signal_of(drive.net)});
  for (const Observation& output : test.observed) {
    if (test.bench.name_of(output.net) == kFailOutput) fail_output = outputs.size();
    outputs.push_back({signal_of(output.net), output.role, in_order(output.cycles)});
  }

  sites = netlist::PlacedSites(device, test.configuration, switchable,
                               {ops, drivers, sinks, its_undriven});
  add_enables(drivers);
  routing = netlist::Routing(device, test.configuration, std::move(drivers), sinks, *this);
  sites.list_taps(device, routing, *this);
  // With switchable faults a site has only the cells that its outputs depend on.
  if (switchable == nullptr) list_memories();
}

// The tester's drivers come first. One that gives way gets an output, which says when it drives.
void LoweredFabric::add_enables(std::vector<netlist::Driver>& drivers) {
  for (std::size_t n = 0; n < test.drives.size(); ++n) {
    const auto enable = test.enables.find(test.drives[n].net);
    if (enable == test.enables.end()) continue;
    netlist::Driver& own = drivers[n];
    if (enable->second.valid()) {
      own.enable = bench_nets[enable->second.index()];
    } else {
      for (const netlist::Driver& other : std::span(drivers).subspan(test.drives.size())) {
        if (device.wire_of(other.segment) != device.wire_of(own.segment)) continue;
        Operand is_needed = !other.enable;
        if (other.kind == netlist::Driver::Kind::Weak)
          is_needed =
              ops.add({OpKind::Or, {is_needed, ops.add({OpKind::Xor, {own.value, other.value}})}});
        own.enable = ops.add({OpKind::And, {own.enable, is_needed}});
      }
      outputs.push_back({own.enable.signal(), OutputRole::Observed});
    }
    own.kind = netlist::Driver::Kind::Buffer;
    own.value = ops.add({OpKind::Offer, {own.enable, own.value}});
  }
}

void LoweredFabric::list_memories() {
  std::vector<netlist::Memory> found;
  for (const auto& [id, settings] : test.configuration.sites) {
    const netlist::PlacedSite& site = sites[id];
    if (site.taps.empty()) continue;
    for (const netlist::Memory& memory :
         netlist::CellArray::memories_of(site.of->pieces(), site.of->ops()))
      found.push_back(memory.moved([&](Signal signal) { return site.signals[signal]; }));
  }
  set_memories(std::move(found));
}

std::vector<Signal> LoweredFabric::readable() const {
  std::vector<Signal> found;
  for (const netlist::Driver& driver : routing.drivers()) {
    found.insert(found.end(), {routing[device.wire_of(driver.segment)].value, driver.value,
                               driver.enable.signal()});
  }
  for (Signal bit = 1; bit <= cycle_bits; ++bit) found.push_back(source_count - bit);
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  std::erase_if(found, [](Signal signal) { return signal < kClock; });
  return found;
}

// The first labels are the nets of the bench, in their order.
SignalNames LoweredFabric::make_names() const {
  SignalNames made{test.name,
                   test.clock.valid() ? test.bench.name_of(test.clock) : std::string(kClockInput)};
  for (const NetId input : test.vectors.inputs) made.inputs.push_back(test.bench.name_of(input));
  for (const Observation& output : test.observed)
    made.outputs.push_back(test.bench.name_of(output.net));
  for (std::size_t net = 0; net < bench_nets.size(); ++net)
    made.labels.push_back({test.bench.name_of(NetId(net)), bench_nets[net]});

  for (const netlist::Sink& sink : sinks) {
    if (!sink.idle)
      made.labels.push_back({wire_name(device, device.wire_of(sink.segment)), sink.pin});
  }
  std::vector<bool> is_labelled(device.wires().size());
  for (const netlist::Driver& driver : routing.drivers()) {
    const WireId wire = device.wire_of(driver.segment);
    if (!is_labelled[wire.index()])
      made.labels.push_back({wire_name(device, wire), routing[wire].value});
    is_labelled[wire.index()] = true;
  }
  return made;
}

}  // namespace fabfault
