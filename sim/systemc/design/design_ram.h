// The modules of a design's memory: one that holds its cells and takes its writes, and one for each
// bit that it reads.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "faults/fault.h"
#include "sim/systemc/register.h"

namespace fabfault::systemc {

// Its inputs are input_nets(), and then the clock.
class DesignRam : public Cell, public Memory {
 public:
  DesignRam(const sc_core::sc_module_name& name, const DesignMemory& memory, Logic init,
            bool falling_edge, EdgeRule edge);

  // Each writer has its address, and then an enable and the data for each column that it writes.
  static std::vector<NetId> input_nets(const DesignMemory& memory);

  void add_reader(Cell& reader) { readers_.push_back(&reader); }
  // Their cells count within this memory. Call it before each run.
  void inject(std::vector<MemoryFault> faults) { faults_ = std::move(faults); }
  void flip_before(std::uint32_t cycle);
  [[nodiscard]] Logic read(std::vector<Logic> address, std::uint32_t column) const;

 private:
  struct Write {
    Logic enable = Logic::Zero;
    Logic value = Logic::X;
  };
  using Writes = std::map<std::uint32_t, Write>;

  void evaluate() override;
  void restart() override;
  void begin_settle() override {}
  bool end_round() override;

  void decode(std::vector<Logic>& address) const;
  [[nodiscard]] std::vector<std::uint32_t> possible_rows(std::span<const Logic> address) const;
  Write& write_to(std::uint32_t cell, Writes& writes) const;
  [[nodiscard]] Writes writes_before() const;
  void disturb(Writes& writes) const;

  const DesignMemory& memory_;
  Logic init_;
  bool falling_edge_;
  EdgeRule edge_;
  std::vector<Cell*> readers_;
  std::vector<MemoryFault> faults_;
  std::vector<Logic> cells_;
  std::vector<Logic> now_;
  std::vector<Logic> before_;  // The inputs of the previous round. It is empty in the first.
};

// Its first inputs are the address.
class RamOutput : public Cell {
 public:
  RamOutput(const sc_core::sc_module_name& name, std::size_t pins, std::size_t lines,
            DesignRam& ram, std::uint32_t column);

 private:
  void evaluate() override;

  std::size_t lines_;
  const DesignRam& ram_;
  std::uint32_t column_;
};

}  // namespace fabfault::systemc
