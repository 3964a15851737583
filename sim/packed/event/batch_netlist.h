// A batch: the netlist with up to 511 patches, each of which counts only in a lane of its own.
#pragma once

#include "netlist/patch.h"
#include "sim/packed/compile/structure.h"
#include "sim/packed/prepared.h"

namespace fabfault::packed {

// It has only what the outputs depend on. Its sources are those of the netlist, then `loop_cut`,
// and then one for each lane, which is high only there. Logic follows its operands, except within a
// tangle.
struct BatchNetlist {
  static constexpr std::uint32_t kGoodLane = kLanes - 1;

  struct Flip {
    std::uint32_t cycle = 0;
    Signal signal = 0;
    std::uint32_t lane = 0;
  };

  // Consecutive operations that all depend on one another. Mostly that is only so across lanes.
  struct Tangle {
    Signal first = 0;
    Signal end = 0;
  };

  std::vector<netlist::Op> ops;
  std::vector<Tangle> tangles;
  Signal loop_cut = 0;  // While it is high, every loop is cut and carries X.
  std::vector<Signal> outputs;
  // These are run by rows. Their outputs have no operands among `ops`.
  std::vector<netlist::Memory> memories;
  std::vector<std::vector<Logic>> starts;  // By memory and cell.
  std::vector<Flip> flips;                 // By cycle.

  [[nodiscard]] Signal lane_source(std::uint32_t lane) const { return loop_cut + 1 + lane; }
  [[nodiscard]] Signal sources() const { return lane_source(kGoodLane); }
  class Builder;
};

class BatchNetlist::Builder {
 public:
  explicit Builder(const PreparedTest& prepared);

  // The fault takes the next lane.
  void add(FaultSet faults, bool closes_loop);
  BatchNetlist finish(bool by_rows) &&;

 private:
  Signal add_op(const netlist::Op& op, std::uint32_t place);
  void cut(Signal signal);
  void take_out_memories();
  // Finds what the outputs depend on, and drops the memories that they do not depend on.
  std::vector<bool> find_needed();
  [[nodiscard]] std::vector<Signal> sort(const std::vector<bool>& is_needed,
                                         BatchNetlist& made) const;
  [[nodiscard]] Signal past_pins(Signal signal) const;

  const PreparedTest& prepared_;
  netlist::Patch patch_;
  netlist::OpList ops_;
  std::vector<std::uint32_t> places_;  // By signal: where it comes within a tangle.
  std::vector<bool> is_skipped_;       // By signal of the netlist.
  std::vector<netlist::Memory> memories_;
  std::vector<Flip> flips_;
  Signal loop_cut_;
  std::uint32_t lanes_ = 0;
};

}  // namespace fabfault::packed
