// Where a TC drives and reads the wires of the fabric.
#pragma once

#include <cstddef>
#include <vector>

#include "sim/test.h"

namespace fabfault::systemc {

struct Terminal {
  SegmentId segment;
  SiteId site;            // Invalid for a connection to the bench.
  std::size_t index = 0;  // Of the site's pin, or of the connection.
  bool on_bus = false;    // Of a driver.
};

struct Terminals {
  std::vector<Terminal> drivers;
  std::vector<Terminal> readers;
};

Terminals find_terminals(const Device& device, const Test& test);

}  // namespace fabfault::systemc
