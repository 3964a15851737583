// Runs a batch cycle by cycle and round by round. It is event-driven: it evaluates only the blocks
// with an operand that changed in some lane.
#pragma once

#include "sim/packed/event/batch_logic.h"
#include "sim/packed/vector/row_memory.h"
#include "support/graph/agenda.h"

namespace fabfault::packed {

class BatchSimulator {
 public:
  // Keeps the references. It is to run until that cycle.
  BatchSimulator(const BatchNetlist& batch, const PreparedTest& prepared, std::uint32_t cycles);

  // For the cycles in order.
  void apply_inputs(std::uint32_t cycle);
  void pulse_clock();
  // Whether a memory changed so often in one settle that a cell might have oscillated. The
  // outputs then mean nothing.
  [[nodiscard]] bool needs_cell_registers() const { return needs_cell_registers_; }
  [[nodiscard]] const Word& output(std::size_t n) const { return values_.now[batch_.outputs[n]]; }
  // By signal. Those that only their own block reads are not kept up.
  [[nodiscard]] std::span<const Word> values() const { return {values_.now, batch_.ops.size()}; }
  // All that passes from the end of one cycle to the next.
  void transfer(Archive& archive);

 private:
  static constexpr std::uint32_t kAbsent = UINT32_MAX;

  // The registers that one operand clocks.
  struct Domain {
    netlist::Operand clock;
    std::vector<Signal> enabled;  // All whose enable may be high, and perhaps some more.
  };
  struct Facts {
    std::uint32_t domain = kAbsent;
    std::uint32_t changes = kAbsent;  // Its place in `changes_`, if it has changed in this settle.
    bool is_due = false;
    bool is_enabled = false;  // It is listed so in its domain.
  };
  struct Changes {
    std::array<Rail, 3> lanes;
    Signal signal = 0;
  };
  // What the change of a signal concerns.
  struct Reader {
    enum Role : std::uint8_t { Block, Control, Enable };
    std::uint32_t number = 0;  // That of a block or a register.
    Role role = Block;
  };

  struct WrittenMemory {
    const netlist::Memory& ports;
    RowMemory cells;
    // The lanes in which it has changed once, twice and three times in this settle.
    std::array<Rail, 3> changes;
    Rail was_written;  // At a certain edge.
  };

  [[nodiscard]] Adjacency<Reader> find_readers() const;
  void keep_earlier(netlist::Operand operand);
  void find_domains();
  void add_memories();
  void read_memory(Signal first_output);
  void write_memory(WrittenMemory& memory, const Word& before, const Word& now);
  [[nodiscard]] Word earlier_value(netlist::Operand operand) const;
  void set(Signal signal, const Word& value) { commit({&signal, 1}, &value); }
  void commit(std::span<const Signal> signals, const Word* fresh);
  void note_enabled(Signal signal);
  void next_round();
  void make_due(Signal signal);
  void evaluate_block();
  void sweep_tangle(std::uint32_t tangle);
  void settle_tangle(std::uint32_t tangle);
  void evaluate_logic();
  bool find_clocked();
  bool update_registers();
  void settle();

  const BatchNetlist& batch_;
  const WordOps& word_ops_;
  const Stimulus& stimulus_;
  std::uint32_t cycles_;
  std::uint32_t runs_left_ = 0;  // A block is run a few times in each cycle.
  BatchLogic logic_;
  Adjacency<Reader> readers_;
  std::vector<Domain> domains_;
  std::vector<WrittenMemory> memories_;
  std::vector<std::uint32_t> rewritten_;  // The reads of the memories that changed in this round.
  RoundValues values_;
  std::vector<Facts> facts_;
  std::vector<Changes> changes_;  // Only the first `changed_` count.
  std::uint32_t changed_ = 0;
  Agenda agenda_;
  std::vector<std::uint32_t> behind_;  // Woken after their turn in this sweep.
  std::uint32_t next_block_ = 0;
  std::vector<std::vector<std::uint32_t>> cut_blocks_;  // By tangle: those that read the cut.
  std::vector<Prospect> prospects_;
  std::vector<Signal> due_;
  std::vector<Signal> updated_;
  std::vector<Word> updates_;  // By position in `updated_`.
  bool needs_cell_registers_ = false;
  bool has_changed_ = false;  // Something that a register samples, in this round.
};

}  // namespace fabfault::packed
