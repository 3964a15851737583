// The fault-free run of a design, one window of kLanes cycles at a time.
#pragma once

#include <optional>
#include <vector>

#include "sim/packed/design/relaxation.h"
#include "sim/packed/design/round_machine.h"

namespace fabfault::packed::design {

class GoodTrace {
 public:
  static constexpr std::size_t kDefaultCacheBytes = std::size_t{128} << 20;

  // Keeps references to all its arguments. The inputs and registers of the first windows are kept,
  // up to `cache_bytes`, so that going through the run again costs little.
  GoodTrace(const DesignTest& test, const Graph& graph, const LaneKernels& kernels,
            std::size_t cache_bytes);

  [[nodiscard]] std::size_t windows() const { return (test_.vectors.cycles - 1) / kLanes + 1; }
  // The further lanes of the last window mean nothing.
  [[nodiscard]] std::uint32_t cycles_in(std::size_t window) const {
    return std::min(kLanes, test_.vectors.cycles - static_cast<std::uint32_t>(window * kLanes));
  }
  // Every node's sampled values. They are valid until another window is asked for.
  const Values& window(std::size_t index);
  LogicTable responses();

  // Runs the next window that the cache lacks, so that a caller who needs them all can be saved
  // between two. Returns false if there is none, or no room.
  bool extend_cache();
  // The cache, and the start of the latest window. A resumed campaign need not repeat the run.
  void transfer(Archive& archive);

 private:
  struct Sources {
    bool ternary = false;
    std::vector<Rail> rails;

    void transfer(Archive& archive) { archive(ternary, rails); }
  };

  void load_inputs(std::size_t index);
  void run_rounds(std::size_t index);
  void advance();

  const DesignTest& test_;
  const Graph& graph_;
  const LaneKernels& kernels_;
  std::size_t cache_bytes_left_;
  std::optional<Relaxation> relaxation_;
  std::optional<RoundMachine> machine_;

  std::vector<Sources> cache_;
  std::vector<Logic> state_after_cache_;
  std::size_t next_window_ = 0;
  std::vector<Logic> state_;       // Before that window.
  std::size_t latest_window_ = 0;  // The last that was run, and the state at its start.
  std::vector<Logic> latest_start_;
  Values values_;
  std::size_t window_in_values_ = SIZE_MAX;
};

}  // namespace fabfault::packed::design
