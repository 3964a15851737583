#include "sim/packed/scheduler.h"

#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <atomic>
#include <map>
#include <numeric>

#include "fabric/embedded_fabric.h"
#include "sim/packed/assignment.h"
#include "sim/packed/compile/graph.h"
#include "sim/packed/kernel_rules.h"
#include "sim/test.h"

namespace fabfault::packed {
namespace {

using Lanes = Policy::Lanes;
using netlist::Patch;

// The steps of a run, in their order. The first few are also where a fault can be sent.
enum class Stage : std::uint8_t { Singly, Sorting, LineFaults, Patches, Events, Finished };

struct Candidate {
  LaneFault fault;
  Stage stage = Stage::Sorting;
};

// One pin stuck at 0 or 1, or one flip.
bool is_line_fault(const Patch& patch) {
  if (patch.effects.empty()) return patch.flips.size() == 1;
  const Patch::Effect& effect = patch.effects.front();
  return patch.flips.empty() && patch.effects.size() == 1 && effect.faulty <= netlist::kOne &&
         effect.pins.end - effect.pins.first == 1;
}

// Line faults have a smaller graph, but that cannot hold a memory or an undriven wire.
bool suits_line_faults(const netlist::Netlist& netlist) {
  for (Signal signal = netlist.source_count; signal < netlist.ops.end(); ++signal) {
    if (netlist.ops[signal].kind >= netlist::OpKind::Offer) return false;
  }
  return netlist.memories.empty();
}

// Two patches have the same description only if they do the same. A large one has none.
std::vector<std::uint32_t> describe(const Patch& patch) {
  constexpr std::size_t kMostOps = 16;
  if (patch.ops.size() > kMostOps || !patch.flips.empty()) return {};
  std::vector<std::uint32_t> words = {static_cast<std::uint32_t>(patch.ops.size())};
  for (Signal signal = patch.ops.first(); signal < patch.ops.end(); ++signal) {
    const netlist::Op& op = patch.ops[signal];
    words.insert(words.end(), {static_cast<std::uint32_t>(op.kind),
                               static_cast<std::uint32_t>(op.start), op.count});
    for (const netlist::Operand operand : op.operands()) words.push_back(operand.code());
  }
  for (const Patch::Effect& effect : patch.effects) {
    if (effect.pins.first != effect.pins.end)
      words.insert(words.end(), {effect.faulty, effect.pins.first, effect.pins.end});
  }
  return words;
}

Lanes lanes_for(const LoweredTest& test) {
  const auto* const placed = std::get_if<LoweredTest::OnFabric>(&test.source);
  if (placed == nullptr || test.has_alarms() ||
      (embedded_fabric_of(*placed->device) != nullptr && !placed->test->is_users_design()))
    return Lanes::Faults;
  return test.has_harness ? Lanes::Cycles : Lanes::CyclesFirst;
}

// One call of Scheduler::run().
class Schedule {
 public:
  Schedule(const Assignment& work, Policy policy)
      : work_(work),
        policy_(policy),
        lanes_(work.prepared.test.lacks_cells()
                   ? Lanes::Faults
                   : policy.lanes.value_or(lanes_for(work.prepared.test))),
        surveys_(std::cref(work.prepared)) {}

  void transfer(Archive& archive) { archive(stage_, candidates_, followers_); }

  void run() {
    if (stage_ == Stage::Singly) run_singly_or_pass_on();
    if (stage_ == Stage::Sorting) sort_candidates();
    std::vector<LaneFault> for_events = faults_for(Stage::Events);
    const std::size_t events = for_events.size();
    // This comes before any simulation, since it may refuse.
    PreparedTest& with_cells =
        events == 0 ? work_.prepared
                    : work_.prepared.with_cells(work_.fault_at(for_events.front().position));
    run_event_batches({with_cells, work_.faults, work_.pending, work_.outcomes, work_.flag,
                       work_.tick, work_.savepoints, work_.ledger},
                      std::move(for_events), [&] {
                        run_stage(Stage::LineFaults, GraphForm::LineFaults, Stage::Patches);
                        run_stage(Stage::Patches, GraphForm::Patches, Stage::Events);
                      });
    work_.ledger.add(Kernel::Event, events, 0);
    for (const auto& [position, leader, kernel] : followers_) {
      work_.outcomes[position] = work_.outcomes[leader];
      work_.ledger.add(kernel, 1, 0);
    }
  }

 private:
  // Many faults have the same patch, as all that cut one branch do. The first runs for the others.
  struct Follower {
    std::uint32_t position;
    std::uint32_t leader;
    Kernel kernel;
  };

  static Kernel kernel_of(Stage stage) {
    return stage == Stage::Events ? Kernel::Event : Kernel::ParallelFault;
  }

  [[nodiscard]] std::vector<LaneFault> faults_for(Stage stage) const {
    std::vector<LaneFault> faults;
    for (const Candidate& each : candidates_) {
      if (each.stage == stage) faults.push_back(each.fault);
    }
    return faults;
  }

  void run_stage(Stage stage, GraphForm form, Stage next) {
    if (stage_ != stage) return;
    const std::vector<LaneFault> faults = faults_for(stage);
    const std::size_t by_ppsfp =
        faults.empty() ? 0 : run_parallel_fault(work_, faults, form, policy_.use_ppsfp);
    work_.ledger.add(Kernel::Ppsfp, by_ppsfp, 0);
    work_.ledger.add(Kernel::ParallelFault, faults.size() - by_ppsfp, 0);
    stage_ = next;
  }

  void run_singly_or_pass_on() {
    std::vector<std::uint32_t> left;
    if (lanes_ == Lanes::Faults) {
      left.resize(work_.pending.size());
      std::iota(left.begin(), left.end(), 0U);
    } else {
      left = run_singly(work_, policy_.use_ppsfp, lanes_ == Lanes::CyclesFirst);
    }
    candidates_.reserve(left.size());
    for (const std::uint32_t position : left) {
      work_.outcomes[position] = {};
      candidates_.push_back({{position}});
    }
    stage_ = Stage::Sorting;
  }

  // Decides which kernel with fault lanes takes the candidate.
  void examine(Candidate& candidate, PatchSurvey& survey, bool has_line_graph) const {
    if (!survey.take(work_.fault_at(candidate.fault.position))) {
      candidate.stage = Stage::Finished;
      return;
    }
    const LoweredTest& test = work_.prepared.test;
    const Patch& patch = survey.patch();
    const auto is_cell = [&](Signal signal) { return test.is_in_memory(signal); };
    candidate.fault.closes_loop = survey.closes_loop();
    candidate.fault.only_blurs = policy_.use_blurring && survey.only_blurs();
    candidate.fault.keeps_flag = work_.flag != nullptr && work_.flag->survives(test, patch);
    candidate.fault.reads_cells =
        !test.lacks_cells() && (patch.reads_any(is_cell) || patch.changes_any(test, is_cell));
    candidate.stage = !policy_.use_parallel_fault || !is_exact(Method::ParallelFault, survey)
                          ? Stage::Events
                      : has_line_graph && is_line_fault(patch) ? Stage::LineFaults
                                                               : Stage::Patches;
  }

  void sort_candidates() {
    const bool has_line_graph = lanes_ == Lanes::Faults && suits_line_faults(work_.prepared.test);
    Savepoints& savepoints = work_.savepoints;
    const auto examine_range = [&](const tbb::blocked_range<std::size_t>& range) {
      PatchSurvey& survey = surveys_.local();
      for (std::size_t n = range.begin(); n != range.end() && !savepoints.is_pausing(); ++n) {
        if (candidates_[n].stage != Stage::Sorting) continue;
        examine(candidates_[n], survey, has_line_graph);
        if (candidates_[n].stage != Stage::LineFaults) savepoints.should_pause();
      }
    };
    savepoints.complete([&] {
      tbb::parallel_for(tbb::blocked_range<std::size_t>(0, candidates_.size()), examine_range);
    });
    take_out_followers();
    work_.tick(std::erase_if(candidates_,
                             [](const Candidate& each) { return each.stage == Stage::Finished; }));
    stage_ = Stage::LineFaults;
  }

  // Equivalent line faults are the caller's to collapse.
  void take_out_followers() {
    std::vector<Candidate*> others;
    for (Candidate& each : candidates_) {
      if (each.stage == Stage::Patches || each.stage == Stage::Events) others.push_back(&each);
    }
    std::vector<std::vector<std::uint32_t>> descriptions(others.size());
    tbb::parallel_for(std::size_t{0}, others.size(), [&](std::size_t n) {
      PatchSurvey& survey = surveys_.local();
      survey.take(work_.fault_at(others[n]->fault.position));
      descriptions[n] = describe(survey.patch());
    });
    std::map<std::vector<std::uint32_t>, std::uint32_t> leaders;
    for (std::size_t n = 0; n < others.size(); ++n) {
      if (descriptions[n].empty()) continue;
      const std::uint32_t position = others[n]->fault.position;
      const auto [leader, is_new] = leaders.try_emplace(std::move(descriptions[n]), position);
      if (is_new) continue;
      followers_.push_back({position, leader->second, kernel_of(others[n]->stage)});
      others[n]->stage = Stage::Finished;
    }
  }

  const Assignment& work_;
  Policy policy_;
  Lanes lanes_;
  tbb::enumerable_thread_specific<PatchSurvey> surveys_;

  Stage stage_ = Stage::Singly;
  std::vector<Candidate> candidates_;
  std::vector<Follower> followers_;
};

}  // namespace

std::vector<Outcome> Scheduler::run(const FaultList& faults, std::span<const std::uint32_t> pending,
                                    const Tick& tick) {
  const std::optional<StickyFlag> flag =
      policy_.use_sticky_flag ? StickyFlag::find(prepared_) : std::nullopt;
  std::vector<Outcome> outcomes(pending.size());
  KernelLedger ledger;
  std::atomic<std::size_t> finished = 0;
  const Tick counting = [&](std::size_t count) {
    finished += count;
    if (tick && count > 0) tick(count);
  };
  const Assignment work{prepared_, faults,      pending, outcomes, flag ? &*flag : nullptr,
                        counting,  savepoints_, ledger};
  Schedule schedule(work, policy_);
  const Savepoints::Tracked tracked(savepoints_, "schedule", [&](Archive& archive) {
    std::size_t count = finished;
    transfer_outcomes(archive, outcomes);
    archive(schedule, ledger.work(), count);
    if (archive.is_reading()) counting(count);
  });
  schedule.run();
  if (counts_ != nullptr) *counts_ += ledger.work();
  return outcomes;
}

}  // namespace fabfault::packed
