#include "sim/campaign.h"

#include <fmt/format.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <memory>
#include <utility>

#include "faults/load_faults.h"
#include "sim/design/design_reasons.h"
#include "sim/design/rows_read.h"
#include "sim/engines.h"
#include "sim/packed/good/good_run.h"
#include "sim/proofs.h"
#include "sim/reasons.h"
#include "sim/savepoints.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

using packed::PreparedTest;

// Each TC in flight holds a window of its good run, so their number bounds the memory.
constexpr int kMostTestsInFlight = 6;

// In a campaign of few TCs, finding the reasons for one TC's escapes is too much to lose to a kill.
constexpr std::size_t kPiecesOfRevision = 16;
constexpr std::size_t kSmallestRevision = 4096;

struct ReadyTest {
  std::size_t index = 0;
  std::shared_ptr<PreparedTest> prepared;
  // It waits for the TC's turn, since TBB would cut short the loops of the TC that is running.
  std::exception_ptr failure;
};

void check_ending(const Test& test, PreparedTest& prepared) {
  if (test.is_users_design()) return;
  const std::span<const Logic> final_response = prepared.good().final_response();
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
  const int threads = tbb::this_task_arena::max_concurrency();
  const int in_flight = look_ahead && threads > 1 ? std::min(threads + 1, kMostTestsInFlight) : 1;
  std::size_t next = 0;
  const auto number = [&](tbb::flow_control& flow) {
    if (next == tests.size()) flow.stop();
    return next++;
  };
  const auto run_good = [&](std::size_t index) {
    ReadyTest ready{index};
    try {
      ready.prepared = prepare(device, tests[index], options);
      ready.prepared->good().final_response();
    } catch (...) {
      ready.failure = std::current_exception();
    }
    return ready;
  };
  const auto consume = [&](const ReadyTest& ready) {
    if (ready.failure) std::rethrow_exception(ready.failure);
    check_ending(tests[ready.index], *ready.prepared);
    use(*ready.prepared);
  };
  tbb::parallel_pipeline(
      in_flight,
      tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, number) &
          tbb::make_filter<std::size_t, ReadyTest>(tbb::filter_mode::parallel, run_good) &
          tbb::make_filter<ReadyTest, void>(tbb::filter_mode::serial_in_order, consume));
}

// Takes the faults through one test after another, with fault dropping, and keeps the state that a
// checkpoint saves.
class Campaign {
 public:
  // Takes what a test shows of the faults that it did not detect into their verdicts.
  using Revise = std::function<void(PreparedTest&, std::span<const std::uint32_t> tried,
                                    std::span<const Outcome>, std::span<Verdict>)>;

  // `firsts` is empty if every fault is simulated.
  Campaign(const FaultList& faults, std::span<const std::uint32_t> firsts, CampaignOptions options,
           CampaignState& state)
      : faults_(faults),
        firsts_(firsts),
        options_(std::move(options)),
        state_(state),
        savepoints_(options_.checkpoints, state) {
    options_.savepoints = &savepoints_;
  }

  // With several pieces, the campaign can be saved between the calls of `revise`.
  void run_test(PreparedTest& prepared, const Revise& revise = {}, std::size_t pieces = 1) {
    pending_.clear();
    for (std::uint32_t fault = state_.next_fault; fault < faults_.size(); ++fault) {
      if (state_.verdicts[fault].status != Status::Detected &&
          (firsts_.empty() || firsts_[fault] == fault))
        pending_.push_back(fault);
    }
    if (prepared.test.lacks_cells() && options_.engine == kPackedEngine)
      skip_unread_cells(prepared);
    std::atomic<std::size_t> finished = 0;
    const Tick tick = [&](std::size_t count) {
      if (options_.progress) options_.progress({state_.test, finished += count, pending_.size()});
    };
    const std::unique_ptr<Engine> engine = make_engine(prepared, options_);
    for (std::span<const std::uint32_t> rest = pending_; !rest.empty();) {
      const auto tried = rest.first(std::min(rest.size(), largest_slice(options_.checkpoints)));
      rest = rest.subspan(tried.size());

      // No verdict becomes `detected` before the end, so a resumed campaign finds the same slice.
      std::vector<Outcome> outcomes;
      std::size_t revised = 0;
      const Savepoints::Tracked tracked(savepoints_, "slice", [&](Archive& archive) {
        transfer_outcomes(archive, outcomes);
        archive(revised);
      });
      if (outcomes.empty()) outcomes = engine->run(faults_, tried, tick);
      const std::size_t piece = std::max(kSmallestRevision, tried.size() / pieces);
      while (revise && revised < tried.size()) {
        savepoints_.offer();
        const std::size_t count = std::min(piece, tried.size() - revised);
        revise(prepared, tried.subspan(revised, count), std::span(outcomes).subspan(revised, count),
               state_.verdicts);
        revised += count;
        ++state_.edition;
      }
      take_outcomes(tried, outcomes);
    }
    ++state_.test;
    state_.next_fault = 0;
    savepoints_.offer();
  }

 private:
  // Such a design is synchronous, so the samples show every read that matters.
  void skip_unread_cells(PreparedTest& prepared) {
    std::optional<RowsRead> reads;
    std::erase_if(pending_, [&](std::uint32_t fault) {
      return std::ranges::all_of(faults_[fault], [&](const Fault& part) {
        return part.is<MemoryFault>() &&
               !(reads ? *reads : reads.emplace(prepared)).meet(part.as<MemoryFault>());
      });
    });
  }

  void take_outcomes(std::span<const std::uint32_t> tried, std::span<const Outcome> outcomes) {
    for (std::size_t n = 0; n < tried.size(); ++n) {
      Verdict& verdict = state_.verdicts[tried[n]];
      if (outcomes[n].detected_in != 0)
        verdict = {Status::Detected, Reason::None, state_.test, outcomes[n].detected_in};
      if (outcomes[n].unknown) verdict.status = Status::PossiblyDetected;
      // An alarm diagnoses only a detection by the same test.
      if (verdict.alarm_cycle == 0) verdict.alarm_cycle = outcomes[n].alarm_in;
    }
    state_.next_fault = tried.back() + 1;
    ++state_.edition;
  }

  const FaultList& faults_;
  std::span<const std::uint32_t> firsts_;
  CampaignOptions options_;
  CampaignState& state_;
  Savepoints savepoints_;
  std::vector<std::uint32_t> pending_;
};

std::vector<Verdict> run_on_fabric(const Device& device, std::span<const Test> tests,
                                   const FaultList& faults, const CampaignOptions& options) {
  CampaignState state = starting_state(options.checkpoints, faults.size());
  if (state.is_finished) return std::move(state.verdicts);
  Campaign campaign(faults, {}, options, state);
  const Campaign::Revise revise = [&](PreparedTest& prepared, auto tried, auto outcomes,
                                      auto verdicts) {
    revise_escapes(prepared, faults, tried, outcomes, verdicts);
  };
  const bool has_few_tests = options.checkpoints != nullptr && tests.size() < kPiecesOfRevision;
  // Other engines make their own good run, and one forks, which is safest while no thread is busy.
  for_each_checked(device, tests.subspan(state.test), options, options.engine == kPackedEngine,
                   [&](PreparedTest& prepared) {
                     // With several windows, each piece would repeat the good run.
                     const bool in_pieces = has_few_tests && prepared.good().windows() == 1;
                     campaign.run_test(prepared, revise, in_pieces ? kPiecesOfRevision : 1);
                   });
  mark_untestable(device, faults, state.verdicts);
  return finish_campaign(options.checkpoints, state);
}

}  // namespace

void check_fault_free(const Device& device, std::span<const Test> tests,
                      const CampaignOptions& options) {
  for_each_checked(device, tests, options, true, [](PreparedTest&) {});
}

std::vector<Verdict> run_campaign(const Device& device, std::span<const Test> tests,
                                  const FaultList& faults, const CampaignOptions& options) {
  if (embedded_fabric_of(device) == nullptr) return run_on_fabric(device, tests, faults, options);
  FaultList effects;
  std::vector<std::size_t> broken_chains;
  std::vector<std::size_t> guesses;
  for (std::size_t n = 0; n < faults.size(); ++n) {
    const LoadedFaults loaded = after_loading(device, faults[n]);
    effects.add(loaded.effects);
    if (loaded.breaks_chain) broken_chains.push_back(n);
    if (loaded.is_guess) guesses.push_back(n);
  }
  std::vector<Verdict> verdicts = run_on_fabric(device, tests, effects, options);
  for (const std::size_t n : guesses) {
    if (verdicts[n].status <= Status::PossiblyDetected)
      verdicts[n] = {Status::PossiblyDetected, Reason::Unknown};
    if (verdicts[n].status == Status::Untestable)
      verdicts[n] = {Status::Undetected, Reason::NotObserved};
  }
  for (const std::size_t n : broken_chains) verdicts[n] = {Status::Detected, Reason::None, 0, 1};
  return verdicts;
}

std::vector<Verdict> run_campaign(std::span<PreparedTest* const> tests, const FaultList& faults,
                                  std::span<const std::uint32_t> firsts,
                                  const CampaignOptions& options) {
  CampaignState state = starting_state(options.checkpoints, faults.size());
  if (state.is_finished) return std::move(state.verdicts);
  for (Campaign campaign(faults, firsts, options, state); state.test < tests.size();)
    campaign.run_test(*tests[state.test]);
  for (std::size_t n = 0; n < faults.size(); ++n) state.verdicts[n] = state.verdicts[firsts[n]];
  add_reasons(tests, faults, state.verdicts);
  return finish_campaign(options.checkpoints, state);
}

}  // namespace fabfault
