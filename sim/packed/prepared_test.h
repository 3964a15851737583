// A test lowered and analysed, with its good run. It is shared by the fault-free check, the packed
// engine and the search for reasons.
#pragma once

#include "sim/lower/circuit.h"
#include "sim/packed/good_run.h"

namespace fabfault::packed {

struct PreparedTest {
  // Keeps references to all its arguments.
  PreparedTest(const Device& on_device, const Test& source, Logic undriven,
               const Kernels& with_kernels, std::size_t window_bytes = GoodRun::kDefaultWindowBytes)
      : device(on_device),
        test(source),
        kernels(with_kernels),
        circuit(netlist::lower(device, test, undriven)),
        analysis(circuit),
        good(test, circuit, analysis, kernels, window_bytes) {}
  PreparedTest(const PreparedTest&) = delete;
  PreparedTest& operator=(const PreparedTest&) = delete;

  const Device& device;
  const Test& test;
  const Kernels& kernels;
  const netlist::Circuit circuit;
  const Analysis analysis;
  GoodRun good;
};

}  // namespace fabfault::packed
