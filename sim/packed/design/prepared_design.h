// A design lowered, with its good run. The packed engine and the search for reasons share it.
#pragma once

#include <string>
#include <utility>

#include "sim/packed/design/good_trace.h"

namespace fabfault::packed::design {

struct PreparedDesign {
  // Keeps references to the test and its fan-out. See for_target().
  PreparedDesign(const DesignTest& source, const Fanout& its_fanout, std::string vector_target,
                 std::size_t cache_bytes = GoodTrace::kDefaultCacheBytes)
      : test(source),
        fanout(its_fanout),
        target(std::move(vector_target)),
        kernels(lane_kernels_for(target)),
        graph(lower(test, fanout, Shape::Cycles)),
        good(test, graph, kernels, cache_bytes) {}
  PreparedDesign(const PreparedDesign&) = delete;
  PreparedDesign& operator=(const PreparedDesign&) = delete;

  const DesignTest& test;
  const Fanout& fanout;
  const std::string target;
  const LaneKernels& kernels;
  const Graph graph;
  GoodTrace good;
};

}  // namespace fabfault::packed::design
