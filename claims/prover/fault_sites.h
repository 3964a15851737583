// Where candidate faults take hold among a design's operations, and whether SAT can follow them.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "sim/lower/lowered_design.h"

namespace fabfault::prover {

struct FaultSites {
  using Signal = netlist::Signal;
  struct Bridge {
    std::size_t candidate = 0;
    std::size_t first = 0;  // Both are positions in the cluster.
    std::size_t second = 0;
  };
  // Stems that the candidates could join.
  struct Cluster {
    std::vector<Signal> stems;
    std::vector<Bridge> bridges;
  };

  FaultSites(const DesignTest& test, FaultSet candidates);

  std::unique_ptr<LoweredDesign> lowered;
  // To positions among the candidates. A flip's key has its cycle.
  std::multimap<Signal, std::size_t> stuck;
  std::map<std::pair<Signal, std::uint32_t>, std::size_t> flips;
  std::vector<Cluster> clusters;
  std::map<Signal, std::pair<std::size_t, std::size_t>> bridged;  // Its cluster and position.
  std::vector<Signal> order;
  std::optional<std::string> obstacle;  // Why one pass in that order is not a whole settle.

 private:
  void find_clusters(FaultSet candidates);
  void find_order();
};

}  // namespace fabfault::prover
