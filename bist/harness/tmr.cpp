#include <string>
#include <utility>

#include "bist/harness/extras.h"
#include "bist/harness/netlist_builder.h"

namespace fabfault {
namespace {

// Adds a copy of the gates and registers. Returns what stands in it for each net of `single`, given
// what stands for the inputs.
Nets add_harness_copy(const Design& single, Nets copy, char letter, Design& triple) {
  std::size_t next = triple.nets().size();
  for (NetId& net : copy) {
    if (!net.valid()) net = NetId(next++);
  }
  for (const NetId net : single.nets()) {
    if (single[net].kind == DriverKind::Input) continue;
    Nets pins;
    for (const NetId pin : single.pins_of(net)) pins.push_back(copy[pin.index()]);
    const std::string name = single.name_of(net) + '_' + letter;
    if (single[net].kind == DriverKind::Register) {
      const Register& kind = single.register_of(net);
      triple.add_flip_flop(name, pins.front(), pins.back(), kind.start, kind.falling_edge);
    } else {
      triple.add_cover(name, single.cover_of(net), pins);
    }
  }
  return copy;
}

}  // namespace

void triplicate_harness(Test& test) {
  const Design single = std::exchange(test.bench, {test.bench.name});
  // By net of the single harness: what stands for it outside, and in each copy.
  Nets outside(single.nets().size());
  for (const NetId input : single.inputs)
    outside[input.index()] = test.bench.add_input(single.name_of(input));
  const Nets a = add_harness_copy(single, outside, 'a', test.bench);
  const Nets b = add_harness_copy(single, outside, 'b', test.bench);
  const Nets c = add_harness_copy(single, outside, 'c', test.bench);

  const auto move_out = [&](NetId& net) { net = outside[net.index()]; };
  move_out(test.clock);
  NetlistBuilder logic(test.bench, test.clock);
  for (const NetId output : single.output_nets()) {
    const std::size_t n = output.index();
    outside[n] = logic.any_of(single.name_of(output), {{a[n], b[n]}, {a[n], c[n]}, {b[n], c[n]}});
    test.bench.add_output(outside[n]);
  }
  for (Connection& drive : test.drives) move_out(drive.net);
  for (Connection& read : test.reads) move_out(read.net);
  for (Observation& observation : test.observed) move_out(observation.net);
  for (NetId& input : test.vectors.inputs) move_out(input);
}

}  // namespace fabfault
