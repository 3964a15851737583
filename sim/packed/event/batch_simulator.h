// Runs a batch cycle by cycle and round by round. It is event-driven: it evaluates only what has an
// operand that changed in some lane.
#pragma once

#include "sim/packed/event/batch_netlist.h"
#include "sim/packed/vector/row_memory.h"
#include "support/graph/agenda.h"

namespace fabfault::packed {

class BatchSimulator {
 public:
  // Keeps references to all its arguments.
  BatchSimulator(const BatchNetlist& batch, const WordOps& word_ops, const LoweredTest& test);

  // For the cycles in order.
  void apply_inputs(std::uint32_t cycle);
  void pulse_clock();
  // Whether a memory changed so often in one settle that a cell might have oscillated. The
  // outputs then mean nothing.
  [[nodiscard]] bool needs_cell_registers() const { return needs_cell_registers_; }
  [[nodiscard]] const Word& output(std::size_t n) const { return values_[batch_.outputs[n]]; }
  // All that passes from the end of one cycle to the next.
  void transfer(Archive& archive) {
    archive(values_, facts_, due_, round_, needs_cell_registers_);
    for (WrittenMemory& memory : memories_) archive(memory.cells);
  }

 private:
  static constexpr std::uint32_t kAbsent = UINT32_MAX;

  // The registers that one operand clocks.
  struct Domain {
    netlist::Operand clock;
    std::vector<Signal> registers;
  };
  struct Facts {
    std::uint32_t earlier = kAbsent;  // Its place in `earlier_`, if a register samples it.
    std::uint32_t changes = kAbsent;  // Its place in `changes_`, if it has changed in this settle.
    std::uint64_t changed_in = 0;     // These are rounds.
    std::uint64_t due_in = 0;
  };
  struct Changes {
    std::array<Rail, 3> lanes;
    Signal signal = 0;
  };

  struct WrittenMemory {
    const netlist::Memory& ports;
    RowMemory cells;
    // The lanes in which it has changed once, twice and three times in this settle.
    std::array<Rail, 3> changes;
    Rail was_written;  // At a certain edge.
  };

  [[nodiscard]] Adjacency<Signal> find_readers() const;
  void keep_earlier(netlist::Operand operand);
  void find_domains();
  void add_memories(const netlist::OpList& cells);
  void read_memory(Signal first_output);
  void write_memory(WrittenMemory& memory, const Word& before, const Word& now);
  [[nodiscard]] Word earlier_value(netlist::Operand operand) const;
  // As at the end of the previous round.
  [[nodiscard]] const Word& earlier(Signal signal) const {
    const Facts& facts = facts_[signal];
    return facts.changed_in == round_ ? earlier_[facts.earlier] : values_[signal];
  }
  void set(Signal signal, const Word& value);
  void wake_readers(Signal signal);
  void make_due(Signal signal);
  void propagate();
  void evaluate_logic();
  bool find_clocked();
  bool update_registers();
  void settle();

  const BatchNetlist& batch_;
  const WordOps& word_ops_;
  const Stimulus& stimulus_;
  Adjacency<Signal> readers_;  // Logic, and the registers that the signal sets or resets.
  std::vector<Domain> domains_;
  std::vector<WrittenMemory> memories_;
  std::vector<Signal>
      rewritten_;  // The first output of each reader whose memory changed in this round.
  std::vector<Word> values_;
  std::vector<Word> earlier_;
  std::vector<Facts> facts_;
  std::vector<Changes> changes_;
  Agenda agenda_;
  std::vector<Signal> behind_;  // Woken after their turn in this sweep.
  Signal sweep_ = 0;
  std::vector<Signal> due_;
  std::vector<std::pair<Signal, Word>> updates_;
  std::uint64_t round_ = 1;
  bool needs_cell_registers_ = false;
  bool has_changed_ = false;  // Something that a register samples, in this round.
};

}  // namespace fabfault::packed
