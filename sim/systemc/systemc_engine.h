// The reference engine. docs/systemc.md describes how it is built.
#pragma once

#include <memory>

#include "sim/lower/lowered.h"
#include "sim/savepoints.h"

namespace fabfault {

// It models the device and the test, or the design, and takes nothing from their netlist. They must
// outlive the engine. `warn` hears of child processes that die, and may be empty.
std::unique_ptr<Engine> make_systemc_engine(const LoweredTest::Source& source, Warn warn,
                                            Savepoints& savepoints = Savepoints::none());

}  // namespace fabfault
