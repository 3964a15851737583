// The parallel-fault kernel. It takes the faults through the good run window by window, and groups
// those that are left again and again, so that its words stay full and their cones small.
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "sim/packed/good/sampled_run.h"
#include "sim/packed/parallel_fault/blocked_paths.h"
#include "sim/packed/parallel_fault/cone.h"
#include "sim/packed/ppsfp/stem_regions.h"
#include "support/stopwatch.h"

namespace fabfault::packed {
namespace {

// Faults are regrouped after each span of cycles. The first are short, since most faults fall
// early.
constexpr std::uint32_t kFirstSpan = 8;
// Most upsets are seen or overwritten soon.
constexpr std::uint32_t kLongestSpanOfFlips = 64;
// In a shorter run, following the faults costs less than proving anything about them.
constexpr std::size_t kFewestWindowsForProofs = 3;

struct LiveFault {
  std::uint32_t index = 0;  // Among the faults that the kernel was given.
  Force force;  // The place and value of a stuck-at fault. For a flip, `node` is the register.
  std::uint32_t wakes = 1;  // It does nothing before this cycle.
  std::uint32_t joins = 0;  // The first lane of this window that still needs a cone.
  bool is_blocked = false;
  bool had_a_lane = false;
  FaultyState state;

  void transfer(Archive& archive) {
    archive(index, force, wakes, joins, is_blocked, had_a_lane, state);
  }
};

// Faults of different pools never share a word. Each pool is in an order that keeps faults which
// disturb the same logic together.
enum Pool : std::uint8_t { Permanent, ReadingCells, Flips, Pools };

class FaultGroups {
 public:
  FaultGroups(const Assignment& work, std::span<const LaneFault> faults, GraphForm form)
      : work_(work),
        faults_(faults),
        savepoints_(work.savepoints),
        good_run_(work.prepared.sampled(form)),
        graph_(good_run_.graph()),
        reach_(graph_),
        regions_([&] {
          return make_stem_regions(graph_, reach_, work.prepared.has_alarms,
                                   work.prepared.resources.simd);
        }),
        cones_([&] {
          return Cone(graph_, reach_, good_run_.gate_ops(), work.prepared.word_ops,
                      good_run_.histories());
        }) {}

  std::size_t run(bool use_ppsfp) {
    graph_.form == GraphForm::LineFaults ? take_line_faults() : take_patches();
    const Savepoints::Tracked tracked(savepoints_, "groups", [&](Archive& archive) {
      archive(good_run_, window_, is_window_open_, is_examined_, next_flip_, by_ppsfp_, reported_);
      for (std::vector<LiveFault>& pool : pools_) archive(pool);
    });
    const std::size_t windows = good_run_.windows();
    for (; window_ < windows && unfinished() > 0; ++window_, is_window_open_ = false) {
      if (!is_window_open_ && window_ == 1 && windows >= kFewestWindowsForProofs) drop_blocked();
      good_ = &good_run_.window(window_);
      cycles_before_ = static_cast<std::uint32_t>(window_ * kLanes);
      cycles_ = good_run_.cycles_in(window_);
      if (!std::exchange(is_window_open_, true)) {
        open_window();
        if (use_ppsfp && graph_.form == GraphForm::LineFaults) run_stem_regions();
        savepoints_.offer();
      }
      for (const Pool pool : {Permanent, ReadingCells, Flips}) run_spans(pool);
      const std::size_t waiting = flips_.size() - next_flip_;
      report_progress(waiting + (unfinished() - waiting) * (windows - window_ - 1) / windows);
    }
    report_progress(0);
    return by_ppsfp_ + std::count_if(pools_[Permanent].begin(), pools_[Permanent].end(),
                                     [](const LiveFault& fault) { return !fault.had_a_lane; });
  }

 private:
  struct WaitingFlip {
    std::uint32_t index;
    std::uint32_t node;
    std::uint32_t cycle;
  };

  [[nodiscard]] Outcome& outcome_of(const LiveFault& fault) const {
    return work_.outcomes[faults_[fault.index].position];
  }
  [[nodiscard]] const PatchProgram* program_of(const LiveFault& fault) const {
    return programs_.empty() ? nullptr : &programs_[fault.index];
  }
  // A flip whose state is good again can do no more.
  [[nodiscard]] bool is_over(const LiveFault& fault, Pool pool) const {
    return is_final(outcome_of(fault), work_.prepared.has_alarms) ||
           (pool == Flips && fault.state.is_good());
  }
  [[nodiscard]] std::size_t unfinished() const {
    std::size_t count = flips_.size() - next_flip_;
    for (const std::vector<LiveFault>& pool : pools_) count += pool.size();
    return count;
  }
  void report_progress(std::size_t owed) {
    const std::size_t finished = std::max(reported_, faults_.size() - owed);
    work_.tick(finished - std::exchange(reported_, finished));
  }

  void take_line_faults() {
    const LoweredTest& test = work_.prepared.test;
    std::vector<std::pair<std::uint32_t, Force>> stuck;
    netlist::Patch patch;
    for (std::uint32_t index = 0; index < faults_.size(); ++index) {
      test.make_patch(work_.fault_at(faults_[index].position), patch);
      for (const auto [signal, cycle] : patch.flips)
        flips_.push_back({index, graph_.register_node(signal), cycle});
      patch.for_each_pin(test, [&](netlist::Signal pin, netlist::Signal faulty) {
        stuck.emplace_back(index, graph_.force_at(pin, faulty == netlist::kOne));
      });
    }
    const Adjacency<std::uint32_t> by_rank(graph_.nodes.size(), [&](auto&& add) {
      for (std::uint32_t n = 0; n < stuck.size(); ++n) {
        if (reach_.is_observable(stuck[n].second.node)) add(reach_.rank[stuck[n].second.node], n);
      }
    });
    pools_[Permanent].reserve(by_rank.items().size());
    for (const std::uint32_t n : by_rank.items())
      pools_[Permanent].push_back({stuck[n].first, stuck[n].second});
    std::stable_sort(flips_.begin(), flips_.end(),
                     [](const WaitingFlip& a, const WaitingFlip& b) { return a.cycle < b.cycle; });
  }

  // A patch that feeds back makes its whole word run twice, and a loop makes it take two rails.
  void take_patches() {
    programs_.resize(faults_.size());
    using Key = std::tuple<bool, bool, std::uint32_t, std::uint32_t>;
    std::vector<Key> keys(faults_.size());
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, faults_.size()), [&](const auto& range) {
      netlist::Patch patch;
      for (auto n = static_cast<std::uint32_t>(range.begin()); n != range.end(); ++n) {
        work_.prepared.test.make_patch(work_.fault_at(faults_[n].position), patch);
        const PatchProgram& program = programs_[n] =
            compile_patch(work_.prepared, patch, faults_[n].closes_loop, graph_, reach_);
        std::uint32_t rank = Reach::kUnobservable;
        for_each_changed(program,
                         [&](std::uint32_t node) { rank = std::min(rank, reach_.rank[node]); });
        keys[n] = {program.closes_loop, !program.feedback.empty(), rank, n};
      }
    });
    std::sort(keys.begin(), keys.end());
    for (const auto& [has_loop, has_feedback, rank, index] : keys) {
      const PatchProgram& program = programs_[index];
      pools_[faults_[index].reads_cells ? ReadingCells : Permanent].push_back(
          {.index = index,
           .wakes = program.registers.empty() ? program.onset : 1,
           .had_a_lane = true});
    }
  }

  template <typename Visit>
  static void for_each_changed(const PatchProgram& program, Visit&& visit) {
    for (const Force& force : program.forces) visit(force.node);
    for (const PatchProgram::Replacement& each : program.replacements) visit(each.node);
    for (const PatchProgram::Flip& flip : program.flips) visit(flip.node);
  }

  void drop_blocked() {
    std::vector<LiveFault>& pool = pools_[Permanent];
    if (graph_.registers.empty() || pool.empty()) return;
    while (good_run_.extend_cache()) savepoints_.offer();
    const BlockedPaths paths(graph_, reach_, good_run_);
    const std::size_t words = words_for(pool.size());
    is_examined_.resize(words);
    const auto examine = [&](std::size_t word) {
      if (savepoints_.is_pausing() || std::exchange(is_examined_[word], 1) != 0) return;
      const Stopwatch watch;
      const auto [first, end] = share_of(pool.size(), words, word);
      std::vector<BlockedPaths::Seed> seeds;
      for (std::uint32_t lane = 0; lane < end - first; ++lane) {
        const auto add = [&](std::uint32_t node) { seeds.push_back({node, lane}); };
        const PatchProgram* const program = program_of(pool[first + lane]);
        program != nullptr ? for_each_changed(*program, add) : add(pool[first + lane].force.node);
      }
      const Rail escapes = paths.may_escape(seeds);
      for (std::uint32_t lane = 0; lane < end - first; ++lane)
        pool[first + lane].is_blocked = !escapes.at(lane);
      work_.ledger.add(Kernel::ParallelFault, 0, watch.seconds());
      savepoints_.should_pause();
    };
    savepoints_.complete([&] { tbb::parallel_for(std::size_t{0}, words, examine); });
    std::erase_if(pool, [](const LiveFault& fault) { return fault.is_blocked; });
  }

  void open_window() {
    for (; next_flip_ < flips_.size() && flips_[next_flip_].cycle - cycles_before_ <= cycles_;
         ++next_flip_) {
      const auto [index, node, cycle] = flips_[next_flip_];
      pools_[Flips].push_back({index, {node}, cycle});
    }
    std::stable_sort(pools_[Flips].begin(), pools_[Flips].end(),
                     [&](const LiveFault& a, const LiveFault& b) {
                       return reach_.rank[a.force.node] < reach_.rank[b.force.node];
                     });
    for (std::vector<LiveFault>& pool : pools_) {
      for (LiveFault& fault : pool)
        fault.joins = std::max(fault.wakes - 1, cycles_before_) - cycles_before_;
    }
  }

  // PPSFP finds the first cycle in which each fault whose state is good needs a lane, if any.
  void run_stem_regions() {
    std::vector<LiveFault*> quiet;
    std::vector<Force> forces;
    for (LiveFault& fault : pools_[Permanent]) {
      if (!fault.state.is_good()) continue;
      quiet.push_back(&fault);
      forces.push_back(fault.force);
    }
    std::vector<FirstEffects> effects(quiet.size());
    const auto shares =
        std::min<std::size_t>(tbb::this_task_arena::max_concurrency(), words_for(quiet.size()));
    tbb::parallel_for(std::size_t{0}, shares, [&](std::size_t share) {
      const Stopwatch watch;
      const auto [first, end] = share_of(quiet.size(), shares, share);
      regions_.local()->run(*good_, {&forces[first], end - first}, {&effects[first], end - first});
      work_.ledger.add(Kernel::Ppsfp, 0, watch.seconds());
    });
    for (std::size_t n = 0; n < quiet.size(); ++n) {
      const auto [detected, needs_lane] = effects[n];
      quiet[n]->joins = needs_lane;
      if (detected > needs_lane || detected >= cycles_) continue;
      outcome_of(*quiet[n]) = {cycles_before_ + detected + 1};
      quiet[n]->joins = kLanes;
      ++by_ppsfp_;
    }
  }

  void run_spans(Pool pool) {
    const std::uint32_t longest = pool == Flips ? kLongestSpanOfFlips : kLanes;
    for (std::uint32_t first = 0, end = 0; first < cycles_; first = end) {
      end = std::min(cycles_, first + std::clamp(cycles_before_ + first, kFirstSpan, longest));
      savepoints_.complete([&] { run_span(pool, first, end); });
    }
    std::erase_if(pools_[pool], [&](const LiveFault& fault) { return is_over(fault, pool); });
  }

  void run_span(Pool pool, std::uint32_t first, std::uint32_t end) {
    members_.clear();
    for (LiveFault& fault : pools_[pool]) {
      if (fault.joins < end) members_.push_back(&fault);
    }
    const std::size_t words = words_for(members_.size());
    tbb::parallel_for(std::size_t{0}, words, [&](std::size_t word) {
      if (savepoints_.is_pausing()) return;
      const Stopwatch watch;
      const auto [from, to] = share_of(members_.size(), words, word);
      run_word(pool, {&members_[from], to - from}, first, end);
      work_.ledger.add(Kernel::ParallelFault, 0, watch.seconds());
      savepoints_.should_pause();
    });
  }

  // Something that happens to one lane just before a cycle. Node 0 stands for the patch's onset.
  struct Event {
    std::uint32_t cycle;
    std::uint32_t lane;
    std::uint32_t flipped;
  };

  // Gives those from the cycle `first` to the cycle `last`, the latest first.
  [[nodiscard]] std::vector<Event> events_of(Pool pool, std::span<LiveFault* const> members,
                                             std::uint32_t first, std::uint32_t last) const {
    std::vector<Event> events;
    for (std::uint32_t lane = 0; lane < members.size(); ++lane) {
      if (pool == Flips) events.push_back({members[lane]->wakes, lane, members[lane]->force.node});
      const PatchProgram* const program = program_of(*members[lane]);
      if (program == nullptr) continue;
      events.push_back({std::max(program->onset, first), lane, 0});
      for (const auto [node, cycle] : program->flips) events.push_back({cycle, lane, node});
    }
    std::erase_if(events, [&](Event event) { return event.cycle < first || event.cycle > last; });
    std::sort(events.begin(), events.end(), [](Event a, Event b) { return a.cycle > b.cycle; });
    return events;
  }

  void run_word(Pool pool, std::span<LiveFault* const> members, std::uint32_t first,
                std::uint32_t end) {
    LaneOutcomes outcomes(work_);
    std::vector<Cone::Lane> lanes;
    lanes.reserve(members.size());
    std::uint32_t earliest = end;
    for (LiveFault* const fault : members) {
      outcomes.add(faults_[fault->index]);
      lanes.push_back({pool == Flips ? Force() : fault->force, program_of(*fault), &fault->state});
      earliest = std::min(earliest, fault->joins);
    }
    first = std::max(first, earliest);
    std::vector<Event> events =
        events_of(pool, members, cycles_before_ + first + 1, cycles_before_ + end);

    Cone& cone = cones_.local();
    cone.start(*good_, first, lanes, pool != ReadingCells);
    for (const Event& event : events) {
      if (event.flipped != 0) cone.carry(event.flipped);
    }
    for (std::uint32_t cycle = cycles_before_ + first + 1;
         cycle <= cycles_before_ + end && outcomes.live().any(); ++cycle) {
      for (; !events.empty() && events.back().cycle == cycle; events.pop_back()) {
        const Event event = events.back();
        event.flipped != 0 ? cone.flip(event.flipped, event.lane) : cone.switch_on(event.lane);
      }
      cone.step(cycle, outcomes);
    }
    cone.finish(outcomes.live());
    for (LiveFault* const fault : members) {
      fault->joins = is_over(*fault, pool) ? kLanes : end;
      fault->had_a_lane = true;
    }
  }

  const Assignment& work_;
  std::span<const LaneFault> faults_;
  Savepoints& savepoints_;
  SampledRun& good_run_;
  const Graph& graph_;
  const Reach reach_;
  tbb::enumerable_thread_specific<std::unique_ptr<StemRegions>> regions_;
  tbb::enumerable_thread_specific<Cone> cones_;
  std::vector<PatchProgram> programs_;  // By index, and empty for line faults.
  std::vector<WaitingFlip> flips_;      // By cycle.

  // These are saved.
  std::array<std::vector<LiveFault>, Pools> pools_;
  std::size_t next_flip_ = 0;
  std::size_t window_ = 0;
  bool is_window_open_ = false;
  std::vector<std::uint8_t> is_examined_;  // For blocked paths, by word of the permanent faults.
  std::size_t by_ppsfp_ = 0;
  std::size_t reported_ = 0;

  const Values* good_ = nullptr;
  std::uint32_t cycles_before_ = 0;
  std::uint32_t cycles_ = 0;
  std::vector<LiveFault*> members_;  // Those that a span has to run.
};

}  // namespace

std::size_t run_parallel_fault(const Assignment& work, std::span<const LaneFault> faults,
                               GraphForm form, bool use_ppsfp) {
  return FaultGroups(work, faults, form).run(use_ppsfp);
}

}  // namespace fabfault::packed
