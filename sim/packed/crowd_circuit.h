// A circuit with up to 511 patches, each of which counts only in a lane of its own.
#pragma once

#include "fabric/sites/cell_array.h"
#include "sim/lower/patch.h"
#include "sim/packed/prepared_test.h"

namespace fabfault::packed {

// It has only what the outputs depend on. Its sources are those of the circuit, then `hold`, and
// then one for each lane, which is high only there. Logic follows its operands, except where
// patches lead backwards.
struct CrowdCircuit {
  static constexpr std::uint32_t kGoodLane = kLanes - 1;

  std::vector<netlist::Op> ops;
  Signal hold = 0;  // While it is high, every loop is cut and carries X.
  bool has_loops = false;
  std::vector<Signal> outputs;
  // Block RAMs that are run as a whole. Their outputs have no operands among `ops`.
  std::vector<netlist::CellArray::Ports> arrays;

  [[nodiscard]] Signal lane_source(std::uint32_t lane) const { return hold + 1 + lane; }
  [[nodiscard]] Signal sources() const { return lane_source(kGoodLane); }
  // Sets the sources in `values`, which are by signal, as they are in cycle 1.
  void start_sources(const Vectors& vectors, std::span<Word> values) const;

  class Builder;
};

class CrowdCircuit::Builder {
 public:
  explicit Builder(const PreparedTest& prepared);

  // In the next lane.
  void add(FaultSet faults, bool closes_loop);
  CrowdCircuit finish(bool with_arrays) &&;

 private:
  Signal add_op(const netlist::Op& op, std::uint32_t place);
  void cut(Signal signal);
  void take_out_arrays();
  // Also drops the arrays that are not.
  std::vector<bool> find_needed();
  [[nodiscard]] Signal past_pins(Signal signal) const;

  const PreparedTest& prepared_;
  netlist::Patch patch_;
  netlist::OpList ops_;
  std::vector<std::uint32_t> places_;  // By signal: where it comes in the order of evaluation.
  std::vector<bool> is_skipped_;       // By signal of the circuit.
  std::vector<netlist::CellArray::Ports> arrays_;
  Signal hold_;
  std::uint32_t lanes_ = 0;
};

}  // namespace fabfault::packed
