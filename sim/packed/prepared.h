// A lowered test with what the packed engine works out from it. The fault-free check, the engine
// and the search for reasons share it, and each part is made when it is first needed.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "sim/lower/lowered.h"
#include "sim/packed/vector/word.h"

namespace fabfault::packed {

class GoodRun;
struct Structure;
struct GateOps;
struct WordOps;
class SampledRun;
enum class GraphForm : std::uint8_t;

// Keeping the faults that disturb much from the words of the others pays once cones outgrow the
// cache, and most faults that are left are quiet.
struct Eviction {
  std::uint32_t from_cone_size = 8192;
  std::uint32_t from_cycle = 128;
  std::size_t from_faults = 4 * std::size_t{kLanes};
  // A quiet fault brings no more readers into a cone, and has no more faulty registers.
  std::uint32_t allowance = 100;
};

// None of these changes an outcome.
struct Resources {
  std::string simd;  // One of target_names(), or empty for the best.
  // The good run by rounds is kept for a window of cycles that fits in so much memory.
  std::size_t window_bytes = std::size_t{64} << 20;
  // The inputs and registers of a graph's first windows are kept, up to so much.
  std::size_t cache_bytes = std::size_t{128} << 20;
  // Gates are compiled to machine code once they have been run so often without a change.
  std::uint32_t patience = 24;
  // Whether a word of line faults runs on the whole circuit or in a cone. By default, the cheaper.
  std::optional<bool> whole_circuit;
  Eviction eviction;
};

// The sampled values of up to kLanes cycles of the good run.
struct SampledWindow {
  std::uint32_t cycles_before = 0;
  std::uint32_t cycles = 0;
  std::function<Word(netlist::Signal)> value_of;
};

class PreparedTest {
 public:
  explicit PreparedTest(std::shared_ptr<const LoweredTest> lowered, Resources allowed = {});
  PreparedTest(const PreparedTest&) = delete;
  PreparedTest& operator=(const PreparedTest&) = delete;
  ~PreparedTest();

  // Any thread may ask for these two, but only one at a time may move the good run to a window.
  [[nodiscard]] const Structure& structure() const;
  [[nodiscard]] GoodRun& good() const;
  // The run of the synchronous part. One thread at a time may use it, and good() must not be moved
  // meanwhile.
  [[nodiscard]] SampledRun& sampled(GraphForm form) const;
  // The form of the sampled run that is the quickest way to the good samples, if one is. The
  // tiles of a self-test are so alike that its run by rounds is quicker.
  [[nodiscard]] std::optional<GraphForm> quickest_form() const;
  // This is itself, unless its memories lack the cells that the event kernel needs.
  PreparedTest& with_cells(FaultSet cause);

  // Goes through the good run until `visit` returns false. Of a fabric it may know only the
  // outputs.
  void visit_samples(const std::function<bool(const SampledWindow&)>& visit);
  // A column for each output, whatever its role.
  LogicTable responses();

  const LoweredTest& test;
  const Resources resources;
  const WordOps& word_ops;
  const GateOps& gate_ops;
  const netlist::ClockAnalysis& clocks = test.clocks();
  const bool has_alarms = test.has_alarms();

 private:
  std::shared_ptr<const LoweredTest> lowered_;
  mutable std::once_flag has_structure_;
  mutable std::unique_ptr<Structure> structure_;
  mutable std::once_flag has_good_;
  mutable std::unique_ptr<GoodRun> good_;
  mutable std::array<std::unique_ptr<SampledRun>, 2> sampled_;  // By form.
  std::unique_ptr<PreparedTest> with_cells_;
};

}  // namespace fabfault::packed
