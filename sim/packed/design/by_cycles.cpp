#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <utility>

#include "sim/packed/design/cone.h"
#include "sim/packed/design/containment.h"
#include "sim/packed/design/design_engine.h"
#include "sim/packed/design/lane_outcomes.h"
#include "sim/packed/design/screen.h"

namespace fabfault::packed::design {
namespace {

// Faults are regrouped after each span of cycles. The first are short, since most faults fall
// early.
constexpr std::uint32_t kFirstSpan = 8;
// Most upsets are seen or overwritten soon.
constexpr std::uint32_t kLongestSpanOfFlips = 64;

// In a shorter run, following the faults costs less than proving anything about them.
constexpr std::size_t kFewestWindowsForProofs = 3;

struct Deviation {
  std::uint32_t node;
  Logic value;
};

struct LiveFault {
  std::uint32_t position = 0;    // In the list.
  Force force;                   // Of a flip, only the node counts.
  std::uint32_t flip_cycle = 0;  // 0 for a stuck-at fault.
  std::uint32_t joins = 0;       // The first lane of this window that still needs a cone.
  bool is_contained = false;
  std::vector<Deviation> registers;

  void transfer(Archive& archive) {
    archive(position, force, flip_cycle, joins, is_contained, registers);
  }
};

class CyclesRun {
 public:
  CyclesRun(PreparedDesign& prepared, const Work& work)
      : prepared_(prepared),
        work_(work),
        savepoints_(work.savepoints),
        graph_(prepared.graph),
        reach_(graph_),
        has_alarms_(prepared.test.has_alarms()),
        screens_([&] { return make_screen(graph_, reach_, has_alarms_, prepared_.target); }),
        cones_([&] { return Cone(graph_, reach_, prepared_.kernels); }) {}

  void run() {
    sort_faults();
    const Savepoints::Tracked tracked(savepoints_, "cycles", [&](Archive& archive) {
      archive(window_, is_screened_, is_examined_, stuck_, flipped_, next_flip_);
    });
    const std::size_t windows = prepared_.good.windows();
    for (; window_ < windows; ++window_, is_screened_ = false) {
      if (stuck_.empty() && flipped_.empty() && next_flip_ == flips_.size()) break;
      if (!is_screened_ && window_ == 1 && windows >= kFewestWindowsForProofs) drop_contained();
      good_ = &prepared_.good.window(window_);
      cycles_before_ = static_cast<std::uint32_t>(window_ * kLanes);
      cycles_ = prepared_.good.cycles_in(window_);
      if (!std::exchange(is_screened_, true)) {
        screen();
        admit_flips();
        savepoints_.offer();
      }
      run_spans(stuck_, kLanes);
      run_spans(flipped_, kLongestSpanOfFlips);
      const std::size_t owed =
          (stuck_.size() + flipped_.size()) * (windows - window_ - 1) / windows;
      report_progress(work_.chosen.size() - (flips_.size() - next_flip_) - owed);
    }
    report_progress(work_.chosen.size());
  }

 private:
  [[nodiscard]] const Fault& fault_at(std::uint32_t position) const {
    return work_.faults[position].front();
  }
  [[nodiscard]] bool is_done(const LiveFault& fault) const {
    return is_final(work_.outcomes[fault.position], has_alarms_);
  }

  void report_progress(std::size_t finished) {
    if (work_.tick && finished > reported_) work_.tick(finished - reported_);
    reported_ = std::max(reported_, finished);
  }

  void sort_faults() {
    const Adjacency<std::uint32_t> by_rank(graph_.nodes.size(), [&](auto&& add) {
      for (const std::uint32_t position : work_.chosen) {
        if (!fault_at(position).is_stuck_at()) continue;
        const std::uint32_t node = graph_.force_of(fault_at(position)).node;
        if (reach_.is_observable(node)) add(reach_.rank[node], position);
      }
    });
    stuck_.reserve(by_rank.items().size());
    for (const std::uint32_t position : by_rank.items()) {
      stuck_.push_back({position, graph_.force_of(fault_at(position))});
    }
    for (const std::uint32_t position : work_.chosen) {
      if (!fault_at(position).is_stuck_at()) flips_.push_back(position);
    }
    std::stable_sort(flips_.begin(), flips_.end(), [&](std::uint32_t a, std::uint32_t b) {
      return fault_at(a).cycle() < fault_at(b).cycle();
    });
  }

  void drop_contained() {
    if (graph_.registers.empty() || stuck_.empty()) return;
    while (prepared_.good.extend_cache()) savepoints_.offer();
    const Containment containment(graph_, reach_, prepared_.good);
    const std::size_t words = words_for(stuck_.size());
    is_examined_.resize(words);
    const auto examine = [&](std::size_t word) {
      if (savepoints_.is_pausing() || std::exchange(is_examined_[word], 1) != 0) return;
      const auto [first, end] = share_of(stuck_.size(), words, word);
      std::vector<std::uint32_t> nodes;
      for (std::size_t n = first; n < end; ++n) nodes.push_back(stuck_[n].force.node);
      const Rail escapes = containment.may_escape(nodes);
      for (std::uint32_t lane = 0; lane < nodes.size(); ++lane) {
        stuck_[first + lane].is_contained = !escapes.at(lane);
      }
      savepoints_.should_pause();
    };
    savepoints_.complete([&] { tbb::parallel_for(std::size_t{0}, words, examine); });
    std::erase_if(stuck_, [](const LiveFault& fault) { return fault.is_contained; });
  }

  void admit_flips() {
    for (LiveFault& fault : flipped_) fault.joins = 0;
    for (; next_flip_ < flips_.size(); ++next_flip_) {
      const Fault& flip = fault_at(flips_[next_flip_]);
      if (flip.cycle() - cycles_before_ > cycles_) break;
      const std::uint32_t node = graph_.register_node(flip.net());
      if (!reach_.is_observable(node)) continue;
      flipped_.push_back(
          {flips_[next_flip_], {node}, flip.cycle(), flip.cycle() - cycles_before_ - 1});
    }
    std::stable_sort(flipped_.begin(), flipped_.end(), [&](const LiveFault& a, const LiveFault& b) {
      return reach_.rank[a.force.node] < reach_.rank[b.force.node];
    });
  }

  void screen() {
    quiet_.clear();
    forces_.clear();
    for (LiveFault& fault : stuck_) {
      fault.joins = 0;
      if (!fault.registers.empty()) continue;
      quiet_.push_back(&fault);
      forces_.push_back(fault.force);
    }
    sightings_.resize(quiet_.size());
    const auto shares =
        std::min<std::size_t>(tbb::this_task_arena::max_concurrency(), words_for(quiet_.size()));
    tbb::parallel_for(std::size_t{0}, shares, [&](std::size_t share) {
      const auto [first, end] = share_of(quiet_.size(), shares, share);
      screens_.local()->run(*good_, {&forces_[first], end - first},
                            {&sightings_[first], end - first});
    });
    for (std::size_t n = 0; n < quiet_.size(); ++n) {
      const auto [detected, stirs] = sightings_[n];
      quiet_[n]->joins = stirs;
      if (detected > stirs || detected >= cycles_) continue;
      work_.outcomes[quiet_[n]->position] = {cycles_before_ + detected + 1};
      quiet_[n]->joins = kLanes;
    }
  }

  void run_span(std::vector<LiveFault>& faults, std::uint32_t first, std::uint32_t end) {
    members_.clear();
    for (LiveFault& fault : faults) {
      if (fault.joins < end) members_.push_back(&fault);
    }
    const std::size_t words = words_for(members_.size());
    tbb::parallel_for(std::size_t{0}, words, [&](std::size_t word) {
      if (savepoints_.is_pausing()) return;
      const auto [from, to] = share_of(members_.size(), words, word);
      run_word(cones_.local(), {&members_[from], to - from}, first, end);
      savepoints_.should_pause();
    });
  }

  void run_spans(std::vector<LiveFault>& faults, std::uint32_t longest) {
    for (std::uint32_t first = 0, end = 0; first < cycles_; first = end) {
      end = std::min(cycles_, first + std::clamp(cycles_before_ + first, kFirstSpan, longest));
      savepoints_.complete([&] { run_span(faults, first, end); });
    }
    std::erase_if(faults, [&](const LiveFault& fault) {
      return is_done(fault) || (fault.flip_cycle != 0 && fault.registers.empty());
    });
  }

  void load(Cone& cone, std::span<LiveFault* const> members, std::uint32_t first) const {
    std::vector<Cone::LaneForce> forces;
    bool ternary = good_->is_ternary();
    for (std::uint32_t lane = 0; lane < members.size(); ++lane) {
      if (members[lane]->flip_cycle == 0) forces.push_back({members[lane]->force, lane});
      for (const Deviation& deviation : members[lane]->registers) {
        ternary = ternary || deviation.value == Logic::X;
      }
    }
    cone.start(*good_, first, ternary, forces);
    for (std::uint32_t lane = 0; lane < members.size(); ++lane) {
      LiveFault& fault = *members[lane];
      if (fault.flip_cycle > cycles_before_ + first) cone.carry(fault.force.node);
      for (const auto [node, value] : fault.registers) {
        cone.carry(node);
        cone.set_state(node, lane, value);
      }
      fault.registers.clear();
    }
  }

  void run_word(Cone& cone, std::span<LiveFault* const> members, std::uint32_t first,
                std::uint32_t end) const {
    LaneOutcomes outcomes(has_alarms_);
    std::uint32_t earliest = end;
    std::vector<std::pair<std::uint32_t, std::uint32_t>> flips;  // Cycle and lane, latest first.
    for (std::uint32_t lane = 0; lane < members.size(); ++lane) {
      const LiveFault& fault = *members[lane];
      outcomes.add(work_.outcomes[fault.position]);
      earliest = std::min(earliest, fault.joins);
      if (fault.flip_cycle > cycles_before_ + first) flips.emplace_back(fault.flip_cycle, lane);
    }
    std::sort(flips.rbegin(), flips.rend());
    first = std::max(first, earliest);
    load(cone, members, first);
    for (std::uint32_t lane = first; lane < end && outcomes.any_live(); ++lane) {
      const std::uint32_t cycle = cycles_before_ + lane + 1;
      for (; !flips.empty() && flips.back().first == cycle; flips.pop_back()) {
        cone.flip(members[flips.back().second]->force.node, flips.back().second);
      }
      cone.step(outcomes.live());
      outcomes.note_outputs(cone.at_outputs(), cycle);
      if (has_alarms_) outcomes.note_alarms(cone.at_alarms(), cycle);
    }
    cone.visit_deviations(outcomes.live(),
                          [&](std::uint32_t lane, std::uint32_t node, Logic value) {
                            members[lane]->registers.push_back({node, value});
                          });
    for (LiveFault* fault : members) {
      const bool is_over = is_done(*fault) || (fault->flip_cycle != 0 && fault->registers.empty());
      fault->joins = is_over ? kLanes : end;
    }
  }

  PreparedDesign& prepared_;
  const Work& work_;
  Savepoints& savepoints_;
  const Graph& graph_;
  const Reach reach_;
  bool has_alarms_;
  tbb::enumerable_thread_specific<std::unique_ptr<Screen>> screens_;
  tbb::enumerable_thread_specific<Cone> cones_;

  // Both by rank.
  std::vector<LiveFault> stuck_;
  std::vector<LiveFault> flipped_;
  std::vector<std::uint32_t> flips_;  // Positions, by cycle.
  std::size_t next_flip_ = 0;
  std::size_t reported_ = 0;
  std::size_t window_ = 0;
  bool is_screened_ = false;               // In that window.
  std::vector<std::uint8_t> is_examined_;  // For containment, by word of `stuck_`.

  const Values* good_ = nullptr;
  std::uint32_t cycles_before_ = 0;
  std::uint32_t cycles_ = 0;
  std::vector<LiveFault*> quiet_;    // Those that have changed no register.
  std::vector<LiveFault*> members_;  // Those that a span has to run.
  std::vector<Force> forces_;
  std::vector<Sighting> sightings_;
};

}  // namespace

void run_by_cycles(PreparedDesign& prepared, const Work& work) {
  CyclesRun(prepared, work).run();
}

}  // namespace fabfault::packed::design
