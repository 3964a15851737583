#include "tests/sim/random_circuit.h"

#include <utility>

namespace fabfault {

Settings& use_with_random_settings(const Device& device, SiteId site, Configuration& configuration,
                                   Random& random) {
  Settings& settings = configuration.use(device, site);
  for (std::size_t i = 0; i < settings.size(); ++i) {
    const SettingKind& kind = device[site].kind->settings[i];
    settings[i] = static_cast<std::uint32_t>(
        random.below(kind.choices.empty() ? std::uint64_t{1} << kind.bits : kind.choices.size()));
  }
  return settings;
}

RandomCircuit::RandomCircuit(const Device& device, Test& test, Random& random)
    : device_(device), test_(test), random_(random), router_(device, test.configuration, random) {
  test.clock = test.bench.add_input(std::string(kClockInput));
  add_bench_signal(test.clock);
}

std::string RandomCircuit::new_name() const {
  return "n" + std::to_string(test_.bench.nets().size());
}

RandomCircuit::Signal RandomCircuit::add_bench_signal(NetId net) {
  signals_.push_back({net, {}});
  return signals_.size() - 1;
}

RandomCircuit::Signal RandomCircuit::add_routed(RandomRouter::Net net) {
  signals_.push_back({{}, {std::move(net)}});
  return signals_.size() - 1;
}

RandomCircuit::Signal RandomCircuit::add_input() {
  test_.vectors.inputs.push_back(test_.bench.add_input(new_name()));
  return add_bench_signal(test_.vectors.inputs.back());
}

RandomCircuit::Signal RandomCircuit::add_gate(const std::vector<Signal>& inputs,
                                              std::vector<std::string> cubes, bool value_on_match) {
  std::vector<NetId> pins;
  pins.reserve(inputs.size());
  for (const Signal input : inputs) pins.push_back(bench_net(input));
  return add_bench_signal(
      test_.bench.add_cover(new_name(), {std::move(cubes), value_on_match}, pins));
}

RandomCircuit::Signal RandomCircuit::add_flip_flop(Logic start) {
  const NetId output(test_.bench.nets().size());
  return add_bench_signal(test_.bench.add_flip_flop(new_name(), output, test_.clock, start));
}

void RandomCircuit::connect_flip_flop(Signal output, Signal data, Signal clock, bool falling_edge) {
  const NetId net = signals_[output].net;
  test_.bench.reconnect(net, 0, bench_net(data));
  test_.bench.reconnect(net, 1, bench_net(clock));
  test_.bench.registers[test_.bench[net].detail].falling_edge = falling_edge;
}

SegmentId RandomCircuit::somewhere_on(WireId wire) {
  const IdRange<SegmentId> segments = device_.segments_of(wire);
  return SegmentId(segments.front().index() + random_.below(segments.size()));
}

bool RandomCircuit::feed(WireId target, Signal signal) {
  Places& places = signals_[signal];
  for (RandomRouter::Net& net : places.routed) {
    if (router_.extend_to(net, target)) return true;
  }
  if (!places.net.valid()) return false;
  places.routed.push_back(router_.start_upstream_of(target, 1 + random_.below(4)));
  test_.drives.push_back({places.net, somewhere_on(places.routed.back().front())});
  return true;
}

void RandomCircuit::drive(WireId target, Signal signal) {
  router_.start_at(target);
  const NetId net = bench_net(signal);
  test_.drives.push_back({net, somewhere_on(target)});
}

NetId RandomCircuit::bench_net(Signal signal) {
  Places& places = signals_[signal];
  if (places.net.valid()) return places.net;
  RandomRouter::Net& net = places.routed.front();
  router_.sprawl(net, random_.below(3));
  const WireId wire = random_.one_in(2) ? net.back() : random_.pick(net);
  test_.reads.push_back({test_.bench.add_input(new_name()), somewhere_on(wire)});
  return test_.reads.back().net;
}

void RandomCircuit::sprawl() {
  for (Places& places : signals_) {
    for (RandomRouter::Net& net : places.routed) router_.sprawl(net, random_.below(3));
  }
}

std::vector<WireId> RandomCircuit::wires_of(Signal signal) const {
  std::vector<WireId> wires;
  for (const RandomRouter::Net& net : signals_[signal].routed) {
    wires.insert(wires.end(), net.begin(), net.end());
  }
  return wires;
}

}  // namespace fabfault
