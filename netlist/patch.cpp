#include "netlist/patch.h"

namespace fabfault::netlist {

OpList patched_ops(const Netlist& netlist, const Patch& patch) {
  OpList ops = netlist.ops;
  for (Signal signal = patch.ops.first(); signal < patch.ops.end(); ++signal)
    ops.add(patch.ops[signal]);
  patch.for_each_pin(netlist, [&](Signal pin, Signal faulty) { ops[pin].in[0] = faulty; });
  return ops;
}

}  // namespace fabfault::netlist
