// A graph, with its fault-free run and the vector code that runs it.
#pragma once

#include <string>

#include "sim/packed/good/sampled_run.h"
#include "sim/packed/prepared.h"

namespace fabfault::packed {

struct CompiledGraph {
  CompiledGraph(const PreparedTest& prepared, GraphForm form, const Resources& resources)
      : simd(resources.simd),
        gate_ops(gate_ops_for(simd)),
        graph(compile(prepared.test, prepared.clocks, form)),
        good(prepared.test.stimulus, graph, gate_ops, resources.cache_bytes) {}

  const std::string simd;
  const GateOps& gate_ops;
  const Graph graph;
  SampledRun good;
};

}  // namespace fabfault::packed
