// A netlist's graph, with its sampled values in the fault-free run, one window of kLanes cycles at
// a time.
#pragma once

#include <optional>
#include <vector>

#include "sim/packed/good/good_span.h"
#include "sim/packed/good/relaxation.h"
#include "sim/packed/vector/gate_ops.h"
#include "sim/stimulus/logic_table.h"
#include "support/bytes/archive.h"

namespace fabfault::packed {

class SampledRun {
 public:
  // Keeps a reference to the stimulus. The inputs and registers of the first windows are kept, up
  // to `cache_bytes`, so that going through the run again costs little.
  SampledRun(const Stimulus& stimulus, Graph graph, const GateOps& gate_ops,
             std::size_t cache_bytes, std::uint32_t patience);

  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] const GateOps& gate_ops() const { return gate_ops_; }
  // There is one for each memory if they have no cells. They cover the windows asked for so far.
  [[nodiscard]] std::span<const MemoryHistory> histories() const { return histories_; }

  [[nodiscard]] std::size_t windows() const { return (stimulus_.cycles - 1) / kLanes + 1; }
  // The further lanes of the last window mean nothing.
  [[nodiscard]] std::uint32_t cycles_in(std::size_t window) const {
    return std::min(kLanes, stimulus_.cycles - static_cast<std::uint32_t>(window * kLanes));
  }
  // Every node's sampled values. They are valid until another window is asked for.
  const Values& window(std::size_t index) { return span(index, 1).windows.front(); }
  GoodSpan span(std::size_t first, std::size_t count);

  // Runs the next window that the cache lacks, so that a caller who needs them all can be saved
  // between two. Returns false if there is none, or no room.
  bool extend_cache();
  // The cache, and the start of the latest window. A resumed campaign need not repeat the run.
  void transfer(Archive& archive);

 private:
  // The inputs and registers of a window. Most rails of a long run are steady, or are the inverse
  // of the one before, and only the others are kept.
  struct Sources {
    enum class Form : std::uint8_t { Low, High, Inverse, Kept };

    bool ternary = false;
    std::vector<Form> forms;
    std::vector<Rail> kept;

    static Sources of(const Values& values, std::size_t slots);
    void put_into(Values& values) const;
    [[nodiscard]] std::size_t bytes() const { return forms.size() + kept.size() * sizeof(Rail); }
    void transfer(Archive& archive) { archive(ternary, forms, kept); }
  };

  void load_inputs(std::size_t index, Values& values) const;
  void advance(Values& values);
  void fill(std::size_t index, Values& values);

  const Stimulus& stimulus_;
  const Graph graph_;
  const GateOps& gate_ops_;
  std::size_t cache_bytes_left_;
  std::uint32_t patience_;
  std::optional<Relaxation> relaxation_;
  std::vector<MemoryHistory> histories_;

  std::vector<Sources> cache_;
  std::vector<Logic> state_after_cache_;
  std::size_t next_window_ = 0;
  std::vector<Logic> state_;       // Before that window.
  std::size_t latest_window_ = 0;  // The first of the last span, and the state at its start.
  std::vector<Logic> latest_start_;
  std::vector<Values> values_;
  std::pair<std::size_t, std::size_t> in_values_;  // The first window, and their number.
};

}  // namespace fabfault::packed
