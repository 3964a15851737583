// Which rows of a design's memories its good run reads. Most cells of a large memory are never
// read, and a fault in one of those needs no simulation.
#pragma once

#include <vector>

#include "faults/fault.h"
#include "sim/packed/prepared.h"

namespace fabfault {

class RowsRead {
 public:
  // The test is that of a design, which must outlive this.
  explicit RowsRead(packed::PreparedTest& test);

  // Whether a sampled read meets the cell that the fault changes. A decoder's always counts.
  [[nodiscard]] bool meet(MemoryFault fault) const;

 private:
  const Design& design_;
  std::vector<std::vector<std::uint32_t>> last_reads_;  // By memory and row: a cycle, or 0.
};

}  // namespace fabfault
