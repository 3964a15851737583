// The base of every module of the reference engine, and the channel that joins modules.
#pragma once

#include <cstddef>
#include <systemc>
#include <vector>

#include "sim/systemc/level.h"

namespace fabfault::systemc {

class Cell;

// A channel with one writer. Unlike an sc_signal it can be given other readers after elaboration,
// which is how a fault changes the routing. A change wakes the readers in the next delta cycle.
class Signal {
 public:
  [[nodiscard]] Level read() const { return level_; }
  inline void write(Level level);
  void write(Logic value) { write(to_level(value)); }

  void add_reader(Cell& reader);
  void forget_readers() { readers_.clear(); }

  // Shows X until released, whatever is written. The writer must be woken after the release.
  void hold_unknown();
  void release() { held_ = false; }

 private:
  Level level_ = Level::X;
  bool held_ = false;
  std::vector<Cell*> readers_;
};

// A module with one process, which computes the outputs from the inputs and the held state. It may
// run any number of times in a round, so it must not change state.
class Cell : public sc_core::sc_module {
 public:
  // A way through the cell that passes no register.
  struct Path {
    std::size_t input;
    std::size_t output;
  };

  void wake() {
    if (awake_) return;
    awake_ = true;
    woken_.notify(sc_core::SC_ZERO_TIME);
  }

  void connect(std::size_t input, Signal& signal) { inputs_[input] = &signal; }
  [[nodiscard]] Signal& output(std::size_t index) { return outputs_[index]; }

  // Null where the index is not that of an input.
  [[nodiscard]] const std::vector<Signal*>& inputs() const { return inputs_; }
  [[nodiscard]] std::vector<Signal>& outputs() { return outputs_; }
  [[nodiscard]] const std::vector<Path>& paths() const { return paths_; }

 protected:
  Cell(const sc_core::sc_module_name& name, std::size_t inputs, std::size_t outputs,
       Logic undriven = Logic::X);

  // Must be monotonic: an input that goes from X to a value never changes a known output.
  virtual void evaluate() = 0;

  [[nodiscard]] Level level(std::size_t input) const { return inputs_[input]->read(); }
  // The input as a pin sees it.
  [[nodiscard]] Logic pin(std::size_t input) const {
    const Level seen = level(input);
    if (seen != Level::Undriven) return static_cast<Logic>(seen);
    return input < readings_.size() ? readings_[input] : undriven_;
  }
  // For the first inputs, one by one.
  void read_undriven_as(std::vector<Logic> readings) { readings_ = std::move(readings); }

  // Every path must be declared, or a loop through it would go unnoticed.
  void add_path(std::size_t input, std::size_t output) { paths_.push_back({input, output}); }
  void forget_paths() { paths_.clear(); }
  // Starts again with new, unconnected inputs and outputs, and no paths.
  void reshape(std::size_t inputs, std::size_t outputs);

 private:
  SC_HAS_PROCESS(Cell);
  void process();

  bool awake_ = false;
  Logic undriven_;
  std::vector<Logic> readings_;
  std::vector<Signal*> inputs_;
  std::vector<Signal> outputs_;
  std::vector<Path> paths_;
  sc_core::sc_event woken_;
};

inline void Signal::write(Level level) {
  if (level == level_ || held_) return;
  level_ = level;
  for (Cell* reader : readers_) reader->wake();
}

}  // namespace fabfault::systemc
