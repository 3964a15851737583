#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <optional>

#include "sim/packed/design/design_engine.h"
#include "sim/packed/design/lane_outcomes.h"

namespace fabfault::packed::design {
namespace {

// Most faults fall early. The survivors of a short run are regrouped and start again, which costs a
// seventh more at worst and needs no state to be moved.
constexpr std::uint64_t kFirstRunCycles = 16;
constexpr std::uint64_t kRunGrowth = 8;

class RoundsRun {
 public:
  RoundsRun(PreparedDesign& prepared, const Work& work)
      : prepared_(prepared),
        work_(work),
        graph_(prepared.graph.shape == Shape::Rounds
                   ? prepared.graph
                   : own_graph_.emplace(lower(prepared.test, prepared.fanout, Shape::Rounds))),
        good_(prepared.good.responses()),
        has_alarms_(prepared.test.has_alarms()) {}

  void run() {
    std::vector<std::uint32_t> left(work_.chosen.begin(), work_.chosen.end());
    tbb::enumerable_thread_specific<RoundMachine> machines(
        [&] { return RoundMachine(prepared_.test, graph_, prepared_.kernels); });
    std::uint64_t cycles = kFirstRunCycles;
    std::vector<PausedRun> runs;  // Of each word over so many cycles.
    Savepoints& savepoints = work_.savepoints;
    const Savepoints::Tracked tracked(savepoints, "rounds",
                                      [&](Archive& archive) { archive(left, cycles, runs); });
    if (work_.tick) work_.tick(work_.chosen.size() - left.size());
    for (; !left.empty(); cycles *= kRunGrowth, runs.clear()) {
      const bool is_last = 4 * cycles >= good_.cycles;
      const std::size_t words = words_for(left.size());
      runs.resize(words);
      const auto go_on = [&](std::size_t word) {
        if (runs[word].is_done || savepoints.is_pausing()) return;
        const auto [first, end] = share_of(left.size(), words, word);
        run_word(machines.local(), {&left[first], end - first},
                 is_last ? good_.cycles : static_cast<std::uint32_t>(cycles), runs[word]);
        if (is_last && runs[word].is_done && work_.tick) work_.tick(end - first);
        savepoints.should_pause();
      };
      savepoints.complete([&] { tbb::parallel_for(std::size_t{0}, words, go_on); });
      if (is_last) return;
      const std::size_t dropped = std::erase_if(
          left, [&](std::uint32_t fault) { return is_final(work_.outcomes[fault], has_alarms_); });
      if (work_.tick) work_.tick(dropped);
    }
  }

 private:
  void run_word(RoundMachine& machine, std::span<const std::uint32_t> members, std::uint32_t cycles,
                PausedRun& paused) const {
    LaneOutcomes outcomes(has_alarms_);
    std::vector<FaultSet> faults;
    for (const std::uint32_t member : members) {
      faults.push_back(work_.faults[member]);
      outcomes.add(work_.outcomes[member]);
    }
    machine.restart(faults);
    std::vector<Tap> taps;
    const auto observe = [&](Sink role, std::uint32_t cycle) {
      taps.clear();
      for (std::size_t n = 0; n < graph_.outputs.size(); ++n) {
        if (graph_.sinks[graph_.outputs[n]] != role) continue;
        const Logic good = good_.row(cycle)[n];
        if (role == Sink::Alarm && !can_be_raised(prepared_.test.roles[n], good)) continue;
        taps.push_back({limb_of(good), graph_.outputs[n]});
      }
      return prepared_.kernels.observe(taps, 0, machine.values());
    };
    std::uint32_t done = 0;
    const auto variables = [&](Archive& archive) { archive(done, machine); };
    paused.take_up(variables);
    while (done < cycles && outcomes.any_live()) {
      machine.apply_inputs(++done);
      outcomes.note_outputs(observe(Sink::Observed, done), done);
      if (has_alarms_) outcomes.note_alarms(observe(Sink::Alarm, done), done);
      machine.pulse_clock();
      if (done % kFirstRunCycles == 0 && work_.savepoints.should_pause())
        return paused.keep(variables);
    }
    paused.is_done = true;
  }

  PreparedDesign& prepared_;
  const Work& work_;
  std::optional<Graph> own_graph_;
  const Graph& graph_;
  LogicTable good_;
  bool has_alarms_;
};

}  // namespace

void run_by_rounds(PreparedDesign& prepared, const Work& work) {
  RoundsRun(prepared, work).run();
}

}  // namespace fabfault::packed::design
