#include "sim/campaign.h"

#include <fmt/format.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <memory>
#include <utility>

#include "sim/engines.h"
#include "sim/packed/packed_engine.h"
#include "sim/proofs.h"
#include "sim/reasons.h"
#include "sim/savepoints.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {
namespace {

using packed::PreparedTest;

// Each TC in flight holds a window of its good run, so their number bounds the memory.
constexpr int kMostTestsInFlight = 6;

// A design is one test, whose good run is slow to repeat.
constexpr std::size_t kDesignWindowBytes = std::size_t{1} << 30;

// In a campaign of few TCs, finding the reasons for one TC's escapes is too much to lose to a kill.
constexpr std::size_t kPiecesOfRevision = 16;
constexpr std::size_t kSmallestRevision = 4096;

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
                      const std::function<void(PreparedTest&)>& use) {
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
    use(*ready.prepared);
  };
  tbb::parallel_pipeline(
      in_flight, tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, number) &
                     tbb::make_filter<std::size_t, ReadyTest>(tbb::filter_mode::parallel, prepare) &
                     tbb::make_filter<ReadyTest, void>(tbb::filter_mode::serial_in_order, consume));
}

class FabricCampaign {
 public:
  FabricCampaign(const Device& device, const FaultList& faults, CampaignOptions options,
                 CampaignState& state)
      : device_(device),
        faults_(faults),
        options_(std::move(options)),
        state_(state),
        savepoints_(options_.checkpoints, state) {
    options_.savepoints = &savepoints_;
    engine_ = make_engine(device, options_);
    packed_engine_ = dynamic_cast<const packed::PackedEngine*>(engine_.get());
  }

  void run(std::span<const Test> tests) {
    revises_in_pieces_ = options_.checkpoints != nullptr && tests.size() < kPiecesOfRevision;
    // Other engines make their own good run, and one forks, which is safest while no thread is
    // busy.
    for_each_checked(device_, tests.subspan(state_.test), options_, packed_engine_ != nullptr,
                     [&](PreparedTest& prepared) { run_test(prepared); });
  }

 private:
  void run_test(PreparedTest& prepared) {
    pending_.clear();
    for (std::uint32_t fault = state_.next_fault; fault < faults_.size(); ++fault) {
      if (state_.verdicts[fault].status != Status::Detected) pending_.push_back(fault);
    }
    std::atomic<std::size_t> finished = 0;
    const Tick tick = [&](std::size_t count) {
      if (options_.progress) options_.progress({state_.test, finished += count, pending_.size()});
    };
    for (std::span<const std::uint32_t> rest = pending_; !rest.empty();) {
      const std::size_t count = std::min(rest.size(), largest_slice(options_.checkpoints));
      run_slice(prepared, rest.first(count), tick);
      rest = rest.subspan(count);
    }
    ++state_.test;
    state_.next_fault = 0;
    savepoints_.offer();
  }

  // No verdict becomes `detected` before the end, so a resumed campaign finds the same slice.
  void run_slice(PreparedTest& prepared, std::span<const std::uint32_t> tried, const Tick& tick) {
    std::vector<Outcome> outcomes;
    std::size_t revised = 0;
    const Savepoints::Tracked tracked(savepoints_, "slice", [&](Archive& archive) {
      transfer_outcomes(archive, outcomes);
      archive(revised);
    });
    if (outcomes.empty()) {
      outcomes = packed_engine_ != nullptr
                     ? packed_engine_->run(prepared, faults_, tried, tick, savepoints_)
                     : engine_->run(prepared.test, faults_, tried, tick);
    }
    // With several windows, each piece would repeat the good run.
    const std::size_t piece = revises_in_pieces_ && prepared.good.windows() == 1
                                  ? std::max(kSmallestRevision, tried.size() / kPiecesOfRevision)
                                  : tried.size();
    while (revised < tried.size()) {
      savepoints_.offer();
      const std::size_t count = std::min(piece, tried.size() - revised);
      revise_escapes(prepared, faults_, tried.subspan(revised, count),
                     std::span(outcomes).subspan(revised, count), state_.verdicts);
      revised += count;
      ++state_.edition;
    }
    for (std::size_t i = 0; i < tried.size(); ++i) {
      if (outcomes[i].detected_in == 0) continue;
      state_.verdicts[tried[i]] = {Status::Detected, Reason::None, state_.test,
                                   outcomes[i].detected_in};
    }
    state_.next_fault = tried.back() + 1;
  }

  const Device& device_;
  const FaultList& faults_;
  CampaignOptions options_;
  CampaignState& state_;
  Savepoints savepoints_;
  std::unique_ptr<Engine> engine_;
  const packed::PackedEngine* packed_engine_ = nullptr;  // Null for any other engine.
  bool revises_in_pieces_ = false;
  std::vector<std::uint32_t> pending_;
};

}  // namespace

void check_fault_free(const Device& device, std::span<const Test> tests,
                      const CampaignOptions& options) {
  for_each_checked(device, tests, options, true, [](PreparedTest&) {});
}

std::vector<Verdict> run_campaign(const Device& device, std::span<const Test> tests,
                                  const FaultList& faults, const CampaignOptions& options) {
  CampaignState state = starting_state(options.checkpoints, faults.size());
  if (state.is_finished) return std::move(state.verdicts);
  FabricCampaign(device, faults, options, state).run(tests);
  mark_untestable(device, faults, state.verdicts);
  return finish_campaign(options.checkpoints, state);
}

}  // namespace fabfault
