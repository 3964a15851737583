#include "sim/packed/prepared.h"

#include <utility>

#include "sim/packed/good/good_run.h"
#include "sim/packed/good/sampled_run.h"
#include "sim/packed/vector/transpose.h"

namespace fabfault::packed {

PreparedTest::PreparedTest(std::shared_ptr<const LoweredTest> lowered, Resources allowed)
    : test(*lowered),
      resources(std::move(allowed)),
      word_ops(word_ops_for(resources.simd)),
      gate_ops(gate_ops_for(resources.simd)),
      lowered_(std::move(lowered)) {}

PreparedTest::~PreparedTest() = default;

const Structure& PreparedTest::structure() const {
  std::call_once(has_structure_, [&] { structure_ = std::make_unique<Structure>(test, clocks); });
  return *structure_;
}

GoodRun& PreparedTest::good() const {
  std::call_once(has_good_, [&] { good_ = std::make_unique<GoodRun>(*this); });
  return *good_;
}

SampledRun& PreparedTest::sampled(GraphForm form) const {
  std::unique_ptr<SampledRun>& kept = sampled_[static_cast<std::size_t>(form)];
  if (!kept)
    kept = std::make_unique<SampledRun>(test.stimulus, compile(test, clocks, form), gate_ops,
                                        resources.cache_bytes, resources.patience);
  return *kept;
}

PreparedTest& PreparedTest::with_cells(FaultSet cause) {
  if (!test.lacks_cells()) return *this;
  if (!with_cells_) with_cells_ = std::make_unique<PreparedTest>(test.with_cells(cause), resources);
  return *with_cells_;
}

std::optional<GraphForm> PreparedTest::quickest_form() const {
  if (test.is_design())
    return clocks.is_wholly_synchronous() ? std::optional(GraphForm::LineFaults) : std::nullopt;
  const auto is_synchronous = [&](const netlist::OutputPort& port) {
    return clocks[port.signal].synchronous;
  };
  if (test.has_harness || !std::ranges::all_of(test.outputs, is_synchronous)) return std::nullopt;
  return GraphForm::Patches;
}

void PreparedTest::visit_samples(const std::function<bool(const SampledWindow&)>& visit) {
  if (const std::optional<GraphForm> form = quickest_form()) {
    SampledRun& lines = sampled(*form);
    for (std::uint32_t index = 0; index < lines.windows(); ++index) {
      const Values& values = lines.window(index);
      const auto value_of = [&](netlist::Signal signal) {
        return values.word(lines.graph().values[signal]);
      };
      if (!visit({index * kLanes, lines.cycles_in(index), value_of})) return;
    }
    return;
  }
  for (std::size_t index = 0; index < good().windows(); ++index) {
    for (const GoodWord& word : good().window(index)) {
      const auto value_of = [&](netlist::Signal signal) {
        return word.trace.sampled(good_->slots()[signal]);
      };
      if (!visit({word.first_cycle - 1, word.lanes, value_of})) return;
    }
  }
}

LogicTable PreparedTest::responses() {
  LogicTable table{test.outputs.size(), test.stimulus.cycles};
  table.values.assign(table.columns * table.cycles, Logic::Zero);
  std::vector<Word> words(table.columns);
  visit_samples([&](const SampledWindow& window) {
    for (std::size_t n = 0; n < words.size(); ++n)
      words[n] = window.value_of(test.outputs[n].signal);
    words_to_rows(
        words, std::span(table.values)
                   .subspan(window.cycles_before * table.columns, window.cycles * table.columns));
    return true;
  });
  return table;
}

}  // namespace fabfault::packed
