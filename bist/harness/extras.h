// What can be added to the finished harness of any scheme.
#pragma once

#include "sim/test.h"

namespace fabfault {

// Three copies of the harness, with a majority voter on each output.
void triplicate_harness(Test& test);

// An IEEE 1149.1 test access port, and the vectors that use it. The controller waits until the
// instruction USER1 reaches Run-Test/Idle. `fail` and `done` become the tester's copies of the two
// bits that it then shifts out, and are read in the last cycle.
void add_test_access_port(Test& test);

}  // namespace fabfault
