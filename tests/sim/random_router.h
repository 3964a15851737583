// Grows random, legal nets in a fabric.
#pragma once

#include <cstddef>
#include <vector>

#include "fabric/configuration.h"
#include "support/random.h"

namespace fabfault {

// Every wire joins a net through one switch, which leads away from the net's start. So each net is
// a tree with one source.
class RandomRouter {
 public:
  using Net = std::vector<WireId>;

  RandomRouter(const Device& device, Configuration& configuration, Random& random);

  // Keeps routes to the tiles up to this row and column, which makes a large device quick.
  void confine_to_corner(int last_row, int last_column) {
    last_row_ = last_row;
    last_column_ = last_column;
  }

  [[nodiscard]] bool is_free(WireId wire) const { return !taken_[wire.index()]; }
  Net start_at(WireId wire);
  // Empty if the draw finds no free wire that is on a track.
  Net start_anywhere();
  // A new net that ends at `target`. Its first wire is where it can be driven.
  Net start_upstream_of(WireId target, std::size_t steps);

  // False if no path of free wires leads there.
  bool extend_to(Net& net, WireId target);
  // Adds branches that end nowhere in particular.
  void sprawl(Net& net, std::size_t steps);
  void extend(Net& net, SwitchId through, WireId to);

 private:
  struct Step {
    SwitchId through;
    WireId to;
  };

  // To free wires, in random order.
  std::vector<Step> steps_from(WireId wire, bool downstream);
  [[nodiscard]] WireId other_end(SwitchId id, WireId wire) const;

  const Device& device_;
  Configuration& configuration_;
  Random& random_;
  std::vector<bool> taken_;
  std::vector<bool> is_pin_;
  int last_row_ = device_.rows();
  int last_column_ = device_.columns();
};

}  // namespace fabfault
