// The parallel-fault kernel. It takes the faults through the good run span by span, and groups
// those that are left again and again, so that its words stay full and their cones small.
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <tuple>
#include <utility>

#include "sim/packed/good/sampled_run.h"
#include "sim/packed/parallel_fault/blocked_paths.h"
#include "sim/packed/parallel_fault/equal_states.h"
#include "sim/packed/ppsfp/stem_regions.h"
#include "support/stopwatch.h"

namespace fabfault::packed {
namespace {

// Faults are regrouped after each stretch of cycles. The first are short, since most faults fall
// early.
constexpr std::uint32_t kFirstStretch = 8;
// Most flips are seen or overwritten soon.
constexpr std::uint32_t kStretchAfterFlips = 64;
constexpr std::size_t kFlipsInAStretch = 2 * std::size_t{kLanes};
// A longer span lets a word use its compiled code for longer, but takes more memory.
constexpr std::size_t kMostWindowsInASpan = 8;
// In a shorter run, following the faults costs less than proving anything about them.
constexpr std::size_t kFewestWindowsForProofs = 3;

class FaultGroups {
 public:
  FaultGroups(const Assignment& work, std::span<const LaneFault> faults, GraphForm form)
      : work_(work),
        savepoints_(work.savepoints),
        good_run_(work.prepared.sampled(form)),
        graph_(good_run_.graph()),
        reach_(graph_),
        setting_{work, faults, graph_, reach_, good_run_.histories()},
        regions_([&] {
          return make_stem_regions(graph_, reach_, work.prepared.has_alarms,
                                   work.prepared.resources.simd);
        }),
        runners_(std::cref(setting_)) {}

  std::size_t run(bool use_ppsfp) {
    graph_.form == GraphForm::LineFaults ? take_line_faults() : take_patches();
    std::stable_sort(flips_.begin(), flips_.end(),
                     [](const WaitingFlip& a, const WaitingFlip& b) { return a.cycle < b.cycle; });
    const Savepoints::Tracked tracked(savepoints_, "groups", [&](Archive& archive) {
      archive(good_run_, at_, is_examined_, equal_states_, by_ppsfp_, reported_);
      for (std::vector<LiveFault>& pool : pools_) archive(pool);
    });
    const std::size_t windows = good_run_.windows();
    while (at_.window < windows && unfinished() > 0) {
      if (!at_.is_open && at_.window == 1 && windows >= kFewestWindowsForProofs) drop_blocked();
      run_span(use_ppsfp);
      const std::size_t waiting = flips_.size() - at_.next_flip;
      report_progress(waiting + (unfinished() - waiting) * (windows - at_.window) / windows);
    }
    equal_states_.finish(setting_);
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
  // How far the run has come.
  struct Progress {
    std::size_t window = 0;  // The first of the span.
    std::size_t windows = 1;
    std::size_t next_flip = 0;
    std::uint32_t last_flip = 0;              // The cycle of the one before that.
    std::array<std::uint32_t, Pools> done{};  // The cycles of the span that each pool has run.
    std::uint32_t end = 0;                    // That of a stretch that has begun, or 0.
    std::size_t lanes = 0;  // Those of the span's last stretch of permanent faults.
    bool is_open = false;
    bool few_fell = false;  // In that stretch.

    void transfer(Archive& archive) {
      archive(window, windows, next_flip, last_flip, done, end, lanes, is_open, few_fell);
    }
  };

  [[nodiscard]] std::size_t unfinished() const {
    std::size_t count = flips_.size() - at_.next_flip;
    for (const std::vector<LiveFault>& pool : pools_) count += pool.size();
    return count;
  }
  void report_progress(std::size_t owed) {
    const std::size_t finished = std::max(reported_, setting_.faults.size() - owed);
    work_.tick(finished - std::exchange(reported_, finished));
  }
  static void drop_finished(std::vector<LiveFault>& pool) {
    std::erase_if(pool, [](const LiveFault& fault) { return fault.is_over; });
  }

  // Neighbours in the graph's order disturb the same logic, and share blocks of compiled gates.
  [[nodiscard]] std::uint32_t place_of(std::uint32_t node) const {
    return graph_.is_register(node) ? graph_.data_sink(node) : node;
  }

  void take_line_faults() {
    const LoweredTest& test = work_.prepared.test;
    std::vector<std::pair<std::uint32_t, Force>> stuck;
    netlist::Patch patch;
    for (std::uint32_t index = 0; index < setting_.faults.size(); ++index) {
      test.make_patch(work_.fault_at(setting_.faults[index].position), patch);
      for (const auto [signal, cycle] : patch.flips)
        flips_.push_back({index, graph_.register_node(signal), cycle});
      patch.for_each_pin(test, [&](netlist::Signal pin, netlist::Signal faulty) {
        stuck.emplace_back(index, graph_.force_at(pin, faulty == netlist::kOne));
      });
    }
    const Adjacency<std::uint32_t> in_order(graph_.nodes.size(), [&](auto&& add) {
      for (std::uint32_t n = 0; n < stuck.size(); ++n) {
        if (reach_.is_observable(stuck[n].second.node)) add(place_of(stuck[n].second.node), n);
      }
    });
    pools_[Permanent].reserve(in_order.items().size());
    for (const std::uint32_t n : in_order.items())
      pools_[Permanent].push_back({stuck[n].first, stuck[n].second});
  }

  // A patch that feeds back makes its whole word run twice, and a loop makes it take two rails.
  void take_patches() {
    const std::span<const LaneFault> faults = setting_.faults;
    setting_.programs.resize(faults.size());
    using Key = std::tuple<bool, bool, std::uint32_t, std::uint32_t>;
    std::vector<Key> keys(faults.size());
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, faults.size()), [&](const auto& range) {
      netlist::Patch patch;
      for (auto n = static_cast<std::uint32_t>(range.begin()); n != range.end(); ++n) {
        const FaultSet fault = work_.fault_at(faults[n].position);
        if (const auto flip = work_.prepared.test.as_cell_flip(fault)) {
          patch.clear(work_.prepared.test);
          patch.flips = {*flip};
        } else {
          work_.prepared.test.make_patch(fault, patch);
        }
        const PatchProgram& program = setting_.programs[n] =
            compile_patch(work_.prepared, patch, faults[n].closes_loop, graph_, reach_);
        std::uint32_t first = UINT32_MAX;
        for_each_changed(program,
                         [&](std::uint32_t node) { first = std::min(first, place_of(node)); });
        keys[n] = {program.closes_loop, !program.feedback.empty(), first, n};
      }
    });
    std::sort(keys.begin(), keys.end());
    for (const auto& [has_loop, has_feedback, first, index] : keys) {
      const PatchProgram& program = setting_.programs[index];
      if (program.is_one_flip()) {
        flips_.push_back({index, program.flips.front().node, program.flips.front().cycle});
        continue;
      }
      pools_[faults[index].reads_cells ? ReadingCells : Permanent].push_back(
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
        const PatchProgram* const program = setting_.program_of(pool[first + lane]);
        program != nullptr ? for_each_changed(*program, add) : add(pool[first + lane].force.node);
      }
      const Rail escapes = paths.may_escape(seeds);
      for (std::uint32_t lane = 0; lane < end - first; ++lane)
        pool[first + lane].is_over = !escapes.at(lane);
      work_.ledger.add(Kernel::ParallelFault, 0, watch.seconds());
      savepoints_.should_pause();
    };
    savepoints_.complete([&] { tbb::parallel_for(std::size_t{0}, words, examine); });
    drop_finished(pool);
  }

  void run_span(bool use_ppsfp) {
    const std::size_t windows = std::min(at_.windows, good_run_.windows() - at_.window);
    setting_.good = good_run_.span(at_.window, windows);
    setting_.cycles_before = static_cast<std::uint32_t>(at_.window * kLanes);
    cycles_ = static_cast<std::uint32_t>(windows - 1) * kLanes +
              good_run_.cycles_in(at_.window + windows - 1);
    use_ppsfp = use_ppsfp && graph_.form == GraphForm::LineFaults;
    if (!std::exchange(at_.is_open, true)) {
      for (std::vector<LiveFault>& pool : pools_) {
        for (LiveFault& fault : pool) fault.joins = first_cycle_of(fault);
      }
      if (use_ppsfp) run_stem_regions();
      savepoints_.offer();
    }
    for (const Pool pool : {Permanent, ReadingCells, Flips}) {
      while (at_.done[pool] < cycles_) run_stretch(pool);
      drop_finished(pools_[pool]);
    }

    // Where most faults need a lane only now and then, a short span lets PPSFP take them back.
    const std::size_t lasting = std::ranges::count_if(
        pools_[Permanent], [](const LiveFault& fault) { return fault.state != nullptr; });
    const std::size_t most = std::clamp<std::size_t>(
        work_.prepared.resources.window_bytes / (graph_.nodes.size() * sizeof(Word)), 1,
        kMostWindowsInASpan);
    const bool all_last = !use_ppsfp || !pools_[Flips].empty() || 3 * lasting > 2 * at_.lanes;
    const std::size_t wanted = all_last ? most : 4 * lasting > at_.lanes ? 2 : 1;
    at_ = {at_.window + windows, std::min({at_.window + windows, wanted, most}), at_.next_flip,
           at_.last_flip};
  }

  [[nodiscard]] std::uint32_t first_cycle_of(const LiveFault& fault) const {
    return std::max(fault.wakes - 1, setting_.cycles_before) - setting_.cycles_before;
  }

  // PPSFP finds the first cycle in which each fault whose state is good needs a lane, if any.
  void run_stem_regions() {
    quiet_.clear();
    forces_.clear();
    for (LiveFault& fault : pools_[Permanent]) {
      if (fault.state != nullptr) continue;
      quiet_.push_back(&fault);
      forces_.push_back(fault.force);
    }
    for (std::uint32_t before = 0; before < cycles_; before += kLanes) {
      effects_.resize(quiet_.size());
      const auto shares =
          std::min<std::size_t>(tbb::this_task_arena::max_concurrency(), words_for(quiet_.size()));
      tbb::parallel_for(std::size_t{0}, shares, [&](std::size_t share) {
        const Stopwatch watch;
        const auto [first, end] = share_of(quiet_.size(), shares, share);
        regions_.local()->run(setting_.good.windows[before / kLanes],
                              {&forces_[first], end - first}, {&effects_[first], end - first});
        work_.ledger.add(Kernel::Ppsfp, 0, watch.seconds());
      });
      std::size_t left = 0;
      for (std::size_t n = 0; n < quiet_.size(); ++n) {
        const auto [detected, needs_lane] = effects_[n];
        LiveFault& fault = *quiet_[n];
        fault.joins = LiveFault::kNever;
        if (detected <= needs_lane && detected < std::min(kLanes, cycles_ - before)) {
          setting_.outcome_of(fault.index) = {setting_.cycles_before + before + detected + 1};
          fault.is_over = true;
          ++by_ppsfp_;
        } else if (needs_lane < kLanes) {
          fault.joins = before + needs_lane;
        } else {
          forces_[left] = fault.force;
          quiet_[left++] = &fault;
        }
      }
      quiet_.resize(left);
    }
  }

  // A stretch is a few times as long as the faults in it are old, and longer if few are falling.
  void begin_stretch(Pool pool) {
    const std::uint32_t first = at_.done[pool];
    const std::uint32_t now = setting_.cycles_before + first;
    std::uint32_t length = std::max((at_.few_fell ? 15 : 3) * now, kFirstStretch);
    if (pool == Flips) {
      // While flips keep coming, it lasts until they fill a few words.
      const std::size_t last = std::min(at_.next_flip + kFlipsInAStretch, flips_.size()) - 1;
      const std::uint32_t wanted =
          at_.next_flip < flips_.size() ? flips_[last].cycle - now : now - at_.last_flip;
      length = std::max(wanted, std::min(length, kStretchAfterFlips));
    }
    at_.end = first + std::min(length, cycles_ - first);
    if (pool == Permanent)
      at_.lanes = std::ranges::count_if(
          pools_[pool], [&](const LiveFault& fault) { return fault.joins < at_.end; });
    if (pool != Flips) return;
    std::vector<LiveFault>& flips = pools_[Flips];
    const std::ptrdiff_t older = std::ssize(flips);
    for (; at_.next_flip < flips_.size() &&
           flips_[at_.next_flip].cycle <= setting_.cycles_before + at_.end;
         ++at_.next_flip) {
      const auto [index, node, cycle] = flips_[at_.next_flip];
      if (!reach_.is_observable(node)) continue;
      LiveFault& flip = flips.emplace_back(LiveFault{index, {node}, cycle});
      flip.joins = first_cycle_of(flip);
      at_.last_flip = cycle - 1;
    }
    const auto by_place = [&](const LiveFault& a, const LiveFault& b) {
      return place_of(a.force.node) < place_of(b.force.node);
    };
    std::stable_sort(flips.begin() + older, flips.end(), by_place);
    std::inplace_merge(flips.begin(), flips.begin() + older, flips.end(), by_place);
  }

  // It is 0 if no lane is to be evicted.
  [[nodiscard]] std::uint32_t allowance_of_lanes() const {
    const Eviction& rule = work_.prepared.resources.eviction;
    const auto had_large_cone = [&](const LiveFault& fault) {
      return fault.cone_size >= rule.from_cone_size;
    };
    const auto needs_lane = [](const LiveFault& fault) { return fault.joins != LiveFault::kNever; };
    const std::vector<LiveFault>& pool = pools_[Permanent];
    const bool pays =
        setting_.cycles_before + at_.done[Permanent] >= rule.from_cycle &&
        std::cmp_greater_equal(std::ranges::count_if(pool, needs_lane), rule.from_faults) &&
        std::ranges::any_of(pool, had_large_cone);
    return pays ? rule.allowance : 0;
  }

  void run_stretch(Pool pool) {
    if (at_.end == 0) begin_stretch(pool);
    const std::uint32_t allowance = pool == Permanent ? allowance_of_lanes() : 0;
    if (allowance > 0) savepoints_.complete([&] { run_words(pool, allowance); });
    savepoints_.complete([&] { run_words(pool, 0); });
    at_.done[pool] = std::exchange(at_.end, 0);
    if (pool == Permanent) {
      const std::size_t left = std::ranges::count(pools_[pool], at_.done[pool], &LiveFault::joins);
      at_.few_fell = 8 * left > 7 * at_.lanes;
    }
    if (pool != Flips) return;
    equal_states_.merge(setting_, pools_[Flips]);
    drop_finished(pools_[Flips]);
  }

  void run_words(Pool pool, std::uint32_t allowance) {
    members_.clear();
    std::uint64_t sizes = 0;
    std::uint64_t sized = 0;
    for (LiveFault& fault : pools_[pool]) {
      if (fault.joins < at_.end && (allowance == 0 || fault.is_quiet(allowance)))
        members_.push_back(&fault);
      sizes += fault.cone_size;
      sized += fault.cone_size > 0 ? 1 : 0;
    }
    const auto usual_size = static_cast<std::uint32_t>(sizes / std::max<std::uint64_t>(sized, 1));
    const std::size_t words = words_for(members_.size());
    // The slowest come last, and are started first.
    std::atomic<std::size_t> left = words;
    const auto run_next = [&](std::size_t) {
      if (savepoints_.is_pausing()) return;
      const Stopwatch watch;
      const auto [from, to] = share_of(members_.size(), words, --left);
      runners_.local().run(pool, {&members_[from], to - from}, at_.done[pool], at_.end, usual_size,
                           allowance);
      work_.ledger.add(Kernel::ParallelFault, 0, watch.seconds());
      savepoints_.should_pause();
    };
    tbb::parallel_for(std::size_t{0}, words, run_next, tbb::simple_partitioner());
  }

  const Assignment& work_;
  Savepoints& savepoints_;
  SampledRun& good_run_;
  const Graph& graph_;
  const Reach reach_;
  WordSetting setting_;
  tbb::enumerable_thread_specific<std::unique_ptr<StemRegions>> regions_;
  tbb::enumerable_thread_specific<WordRunner> runners_;
  std::vector<WaitingFlip> flips_;  // By cycle.

  // These are saved.
  std::array<std::vector<LiveFault>, Pools> pools_;
  Progress at_;
  std::vector<std::uint8_t> is_examined_;  // For blocked paths, by word of the permanent faults.
  EqualStates equal_states_;
  std::size_t by_ppsfp_ = 0;
  std::size_t reported_ = 0;

  std::uint32_t cycles_ = 0;         // Those of the span.
  std::vector<LiveFault*> members_;  // Those that a stretch has to run.
  std::vector<LiveFault*> quiet_;    // Those that PPSFP has to run, as are the next two.
  std::vector<Force> forces_;
  std::vector<FirstEffects> effects_;
};

}  // namespace

std::size_t run_parallel_fault(const Assignment& work, std::span<const LaneFault> faults,
                               GraphForm form, bool use_ppsfp) {
  return FaultGroups(work, faults, form).run(use_ppsfp);
}

}  // namespace fabfault::packed
