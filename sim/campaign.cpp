#include "sim/campaign.h"

#include <fmt/format.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <memory>

#include "sim/engines.h"
#include "sim/packed/packed_engine.h"
#include "sim/proofs.h"
#include "sim/reasons.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {
namespace {

using packed::PreparedTest;

// Each TC in flight holds a window of its good run, so their number bounds the memory.
constexpr int kMostTestsInFlight = 6;

// A design is one test, whose good run is slow to repeat.
constexpr std::size_t kDesignWindowBytes = std::size_t{1} << 30;

struct ReadyTest {
  std::size_t index = 0;
  std::shared_ptr<PreparedTest> prepared;
  std::vector<Logic> final_response;
};

void check_ending(const Test& test, std::span<const Logic> final_response) {
  if (test.is_users_design()) return;
  for (std::size_t n = 0; n < test.observed.size(); ++n) {
    const std::string& output = test.bench.name_of(test.observed[n].net);
    if (output != kFailOutput && output != kDoneOutput) continue;
    const Logic wanted = output == kDoneOutput ? Logic::One : Logic::Zero;
    if (final_response[n] == wanted) continue;
    throw InputError(fmt::format(
        "TC {} fails its fault-free run: {} is {} in cycle {}, the last, and must be {}",
        quote(test.name), output, to_char(final_response[n]), test.cycles, to_char(wanted)));
  }
}

// Calls `use` for each TC in order, once its fault-free run has passed. With `look_ahead`, later
// TCs are prepared meanwhile.
void for_each_checked(const Device& device, std::span<const Test> tests,
                      const CampaignOptions& options, bool look_ahead,
                      const std::function<void(std::size_t, PreparedTest&)>& use) {
  const packed::Kernels& kernels = packed::kernels_for(options.simd);
  const int threads = tbb::this_task_arena::max_concurrency();
  const int in_flight = look_ahead && threads > 1 ? std::min(threads + 1, kMostTestsInFlight) : 1;
  std::size_t next = 0;
  const auto number = [&](tbb::flow_control& flow) {
    if (next == tests.size()) flow.stop();
    return next++;
  };
  const auto prepare = [&](std::size_t index) {
    auto prepared = std::make_shared<PreparedTest>(
        device, tests[index], options.undriven, kernels,
        tests[index].is_users_design() ? kDesignWindowBytes : packed::GoodRun::kDefaultWindowBytes);
    return ReadyTest{index, prepared, prepared->good.final_response()};
  };
  const auto consume = [&](const ReadyTest& ready) {
    check_ending(tests[ready.index], ready.final_response);
    use(ready.index, *ready.prepared);
  };
  tbb::parallel_pipeline(
      in_flight, tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, number) &
                     tbb::make_filter<std::size_t, ReadyTest>(tbb::filter_mode::parallel, prepare) &
                     tbb::make_filter<ReadyTest, void>(tbb::filter_mode::serial_in_order, consume));
}

}  // namespace

void check_fault_free(const Device& device, std::span<const Test> tests,
                      const CampaignOptions& options) {
  for_each_checked(device, tests, options, true, [](std::size_t, PreparedTest&) {});
}

std::vector<Verdict> run_campaign(const Device& device, std::span<const Test> tests,
                                  const FaultList& faults, const CampaignOptions& options) {
  const std::unique_ptr<Engine> engine = make_engine(device, options);
  // Other engines make their own good run, and one forks, which is safest while no thread is busy.
  const auto* const packed_engine = dynamic_cast<const packed::PackedEngine*>(engine.get());

  CampaignState state = starting_state(options.checkpoints, faults.size());
  std::vector<Verdict>& verdicts = state.verdicts;
  Slicer slicer(options.checkpoints, packed_engine != nullptr);
  std::vector<std::uint32_t> pending;

  const auto run_test = [&](std::size_t index, PreparedTest& prepared) {
    if (index < state.test) return;
    pending.clear();
    for (std::uint32_t fault = state.next_fault; fault < faults.size(); ++fault) {
      if (verdicts[fault].status != Status::Detected) pending.push_back(fault);
    }
    std::atomic<std::size_t> finished = 0;
    const Tick tick = [&](std::size_t count) {
      if (options.progress) options.progress({index, finished += count, pending.size()});
    };
    const auto run_slice = [&](std::size_t first, std::size_t count) {
      const std::span<const std::uint32_t> tried(pending.data() + first, count);
      const std::vector<Outcome> outcomes = packed_engine != nullptr
                                                ? packed_engine->run(prepared, faults, tried, tick)
                                                : engine->run(prepared.test, faults, tried, tick);
      revise_escapes(prepared, faults, tried, outcomes, verdicts);
      for (std::size_t i = 0; i < count; ++i) {
        if (outcomes[i].detected_in == 0) continue;
        verdicts[tried[i]] = {Status::Detected, Reason::None, state.test, outcomes[i].detected_in};
      }
      state.next_fault = tried.back() + 1;
    };
    slicer.run(pending.size(), prepared.test.cycles, state, run_slice,
               prepared.good.seconds_to_repeat());
    ++state.test;
    state.next_fault = 0;
  };
  for_each_checked(device, tests, options, packed_engine != nullptr, run_test);
  mark_untestable(device, faults, verdicts);
  return std::move(state.verdicts);
}

}  // namespace fabfault
