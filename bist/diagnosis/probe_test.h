// A small random TC around some faults, without a harness: the tester drives and reads wires of the
// I/O ring, and the few sites on the way get random settings.
#pragma once

#include <optional>
#include <vector>

#include "faults/fault.h"
#include "sim/test.h"
#include "support/random.h"

namespace fabfault::diagnosis {

class ProbeMaker {
 public:
  // Keeps a reference to the device.
  explicit ProbeMaker(const Device& device);

  // Empty if this draw gave no legal TC. Any thread may call it.
  [[nodiscard]] std::optional<Test> make(FaultSet targets, Random& random) const;

 private:
  class Draw;
  struct SitePin {
    SiteId site;
    std::uint32_t pin = 0;
  };

  const Device& device_;
  Adjacency<SitePin> pins_;       // By wire, as are the next two.
  std::vector<SegmentId> ports_;  // Where the tester can touch it.
  std::vector<int> distances_;    // To the ring, in tiles.
};

}  // namespace fabfault::diagnosis
