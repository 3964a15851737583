// The signals of a random TC, each of which may live in the bench, in the fabric, or in both.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "sim/test.h"
#include "tests/sim/random_router.h"

namespace fabfault {

// Puts the site in use, with a random value for each of its settings.
Settings& use_with_random_settings(const Device& device, SiteId site, Configuration& configuration,
                                   Random& random);

class RandomCircuit {
 public:
  using Signal = std::size_t;
  static constexpr Signal kClock = 0;

  RandomCircuit(const Device& device, Test& test, Random& random);

  RandomRouter& router() { return router_; }

  Signal add_routed(RandomRouter::Net net);
  // A new column of the vectors, whose values the caller fills in.
  Signal add_input();
  Signal add_gate(const std::vector<Signal>& inputs, std::vector<std::string> cubes,
                  bool value_on_match = true);
  // Its data and clock are its own output and the clock, until connect_flip_flop changes them.
  Signal add_flip_flop(Logic start);
  void connect_flip_flop(Signal output, Signal data, Signal clock, bool falling_edge = false);

  // Routes the signal to a wire that is free. False if there is no way.
  bool feed(WireId target, Signal signal);
  // Puts the signal on a free wire straight from the bench.
  void drive(WireId target, Signal signal);
  // Reads a routed signal at a random place, which is another one each time.
  NetId bench_net(Signal signal);
  // Gives every net a few branches that nothing reads.
  void sprawl();

  [[nodiscard]] std::vector<WireId> wires_of(Signal signal) const;

 private:
  struct Places {
    NetId net;  // Invalid for a signal that starts in the fabric.
    std::vector<RandomRouter::Net> routed;
  };

  [[nodiscard]] std::string new_name() const;
  Signal add_bench_signal(NetId net);
  SegmentId somewhere_on(WireId wire);

  const Device& device_;
  Test& test_;
  Random& random_;
  RandomRouter router_;
  std::vector<Places> signals_;
};

}  // namespace fabfault
