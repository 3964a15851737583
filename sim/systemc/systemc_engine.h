// The reference engine. docs/systemc.md describes how it is built.
#pragma once

#include <memory>

#include "sim/design/design_test.h"
#include "sim/savepoints.h"

namespace fabfault {

// `device` must outlive the engine. `warn` hears of child processes that die, and may be empty.
std::unique_ptr<Engine> make_systemc_engine(const Device& device, Logic undriven, Warn warn,
                                            Savepoints& savepoints = Savepoints::none());
// The same for a design, which must outlive it.
std::unique_ptr<DesignEngine> make_systemc_engine(const DesignTest& test, Warn warn,
                                                  Savepoints& savepoints = Savepoints::none());

}  // namespace fabfault
