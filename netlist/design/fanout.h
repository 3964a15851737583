// A design's connections, seen from the drivers' side.
#pragma once

#include <span>
#include <vector>

#include "netlist/design/design.h"
#include "support/graph/adjacency.h"

namespace fabfault {

class Fanout {
 public:
  explicit Fanout(const Design& design)
      : readers_(design.drivers.size(),
                 [&](auto&& add) {
                   for (std::size_t reader = 0; reader < design.reads.size(); ++reader) {
                     add(design.reads[reader].index(), ReaderId(reader));
                   }
                 }),
        owners_(design.reads.size()) {
    for (const NetId net : design.nets()) {
      std::fill_n(owners_.begin() + design[net].first_pin, design[net].pin_count, net);
    }
  }

  [[nodiscard]] std::span<const ReaderId> readers_of(NetId net) const {
    return readers_[net.index()];
  }
  // The net that the reader's gate or register drives. Not valid for an output of the design.
  [[nodiscard]] NetId owner_of(ReaderId reader) const { return owners_[reader.index()]; }

 private:
  Adjacency<ReaderId> readers_;
  std::vector<NetId> owners_;
};

}  // namespace fabfault
