// The faults of the lines that load an embedded fabric's configuration. docs/own-fabrics.md has
// the rules. No engine simulates the loading, so each such fault becomes the bits that it spoils.
#pragma once

#include <vector>

#include "fabric/embedded_fabric.h"
#include "faults/fault.h"

namespace fabfault {

// Null unless the fault is a stuck line of that sort.
const LoadLine* load_line_of(const Device& device, const Fault& fault);

struct LoadedFaults {
  std::vector<Fault> effects;  // An engine takes these in place of the set.
  bool breaks_chain = false;   // The tester sees that while it loads the first TC.
  // A frame is never written, so nobody knows its bits. The effects stand for one guess, and so can
  // show only that the fault may be detected.
  bool is_guess = false;
};

LoadedFaults after_loading(const Device& device, FaultSet faults);

}  // namespace fabfault
