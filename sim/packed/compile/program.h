// The part of a netlist, patched or not, that must be simulated to know some of its signals.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "netlist/patch.h"
#include "sim/packed/compile/structure.h"

namespace fabfault::packed {

// Its operations refer to one another by slot: their index in `ops`.
struct Program {
  // A range of `logic` that is one combinational loop.
  struct Loop {
    std::uint32_t first = 0;
    std::uint32_t end = 0;
  };

  std::vector<netlist::Op> ops;
  std::vector<Signal> signals;  // By slot.

  std::vector<std::uint32_t> given;  // Slots whose values come from outside.
  std::vector<std::uint32_t> registers;
  std::vector<std::uint32_t> logic;  // In order of evaluation.
  std::vector<Loop> loops;
  std::vector<std::uint32_t> wanted;  // The slots of the signals asked for.
  bool patch_on_loop = false;
};

// One per thread; it keeps its work space from one program to the next.
class ProgramBuilder {
 public:
  ProgramBuilder(const netlist::Netlist& netlist, const Structure& structure);

  [[nodiscard]] const Structure& structure() const { return structure_; }

  // Without a fault. Only the sources are given.
  void build(std::span<const Signal> wanted, Program& program);
  // With one. All that it cannot change is given, and keeps its good value.
  void build(const netlist::Patch& patch, std::span<const Signal> wanted, Program& program);
  // The patch's own operations, and any way from its pins back to them. The rest is given, and
  // the faulty value of each effect is wanted.
  void build_alone(const netlist::Patch& patch, bool feeds_back, Program& program);

  // Whether a pin that the patch changes leads, in any number of cycles, to something it reads.
  bool feeds_back(const netlist::Patch& patch);
  // The same within one round. It may also say so of a patch that closes none.
  bool closes_loop(const netlist::Patch& patch);
  // The exact answer, which takes longer.
  bool lies_on_loop(const netlist::Patch& patch, Program& scratch);
  // Whether a pin that the patch changes leads within one round to this signal, which it reads.
  bool reaches_within_round(const netlist::Patch& patch, Signal read);
  // Whether more signals than this depend on the patch.
  bool changes_more_than(const netlist::Patch& patch, std::size_t count);

 private:
  struct Mark {
    std::uint32_t changed = 0;  // Each holds for the build whose number it has.
    std::uint32_t rerouted = 0;
    std::uint32_t placed = 0;
    std::uint32_t reached = 0;  // This is of the component with the signal's number.
    Signal source = 0;          // Of a rerouted pin.
    Signal representative = 0;  // Of a changed signal: one that the fault changes in the same way.
    std::uint32_t slot = 0;
  };

  void begin(const netlist::Patch* patch);
  [[nodiscard]] std::uint32_t last_component_read(const netlist::Patch& patch) const;
  template <typename Follows>
  void mark_changed(Follows&& follows, std::size_t most = SIZE_MAX);
  void mark_within_round();
  std::span<const Signal> faulty_signals();
  void merge_changed_signals();
  [[nodiscard]] bool is_computed(Signal signal) const;
  std::uint32_t place(Signal signal, Program& program);
  void collect(std::span<const Signal> wanted, Program& program);
  void sort(Program& program) const;

  const netlist::Netlist& netlist_;
  const Structure& structure_;
  const netlist::Patch* patch_ = nullptr;
  std::uint32_t build_ = 0;
  std::vector<Mark> marks_;
  std::vector<Signal> changed_;
  std::vector<Signal> faulty_;
};

}  // namespace fabfault::packed
