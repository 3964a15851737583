#include <array>
#include <utility>

#include "bist/harness/extras.h"
#include "bist/harness/netlist_builder.h"

namespace fabfault {

void triplicate_harness(Test& test) {
  const Netlist single = std::exchange(test.bench, {test.bench.name});
  // By net of the single harness: what stands for it outside, and in each copy.
  Nets outside(single.nets.size());
  for (const NetId input : single.inputs)
    outside[input.index()] = test.bench.add_input(single.name_of(input));
  std::array<Nets, 3> copies = {outside, outside, outside};
  char letter = 'a';
  for (Nets& copy : copies) {
    for (std::size_t net = 0; net < copy.size(); ++net) {
      if (!copy[net].valid()) copy[net] = test.bench.add_net(single.nets[net].name + '_' + letter);
    }
    ++letter;
    const auto move_in = [&](NetId& net) { net = copy[net.index()]; };
    for (Gate gate : single.gates) {
      for (NetId& input : gate.inputs) move_in(input);
      move_in(gate.output);
      test.bench.gates.push_back(std::move(gate));
    }
    for (FlipFlop flip_flop : single.flip_flops) {
      for (NetId* net : {&flip_flop.data, &flip_flop.output, &flip_flop.clock}) move_in(*net);
      test.bench.flip_flops.push_back(flip_flop);
    }
  }

  const auto move_out = [&](NetId& net) { net = outside[net.index()]; };
  move_out(test.clock);
  NetlistBuilder logic(test.bench, test.clock);
  for (const NetId output : single.outputs) {
    const std::size_t n = output.index();
    const auto& [a, b, c] = copies;
    outside[n] = logic.any_of(single.name_of(output), {{a[n], b[n]}, {a[n], c[n]}, {b[n], c[n]}});
    test.bench.outputs.push_back(outside[n]);
  }
  for (Connection& drive : test.drives) move_out(drive.net);
  for (Connection& read : test.reads) move_out(read.net);
  for (Observation& observation : test.observed) move_out(observation.net);
  for (NetId& input : test.vectors.inputs) move_out(input);
}

}  // namespace fabfault
