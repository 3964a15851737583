// The wires whose values a recorder checks.
#pragma once

#include <vector>

#include "sim/test.h"

namespace fabfault::diagnosis {

struct ResponseLine {
  SegmentId segment;
  NetId net;  // The bench's input that reads it. Invalid for one that only the recorder taps.
  std::size_t recorder = 0;
};

// With a harness: each wire that it reads, and each other tri-state bus that is driven and reaches
// the I/O ring. Where a device has room for two recorders, each takes the lines of its own half.
// Without a harness: the observed wires, which the tester records.
std::vector<ResponseLine> response_lines(const Device& device, const Test& test);

}  // namespace fabfault::diagnosis
