#include "sim/packed/crowd.h"

#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <utility>

#include "sim/packed/crowd_circuit.h"
#include "sim/packed/crowd_simulator.h"
#include "sim/packed/lockstep_simulator.h"
#include "support/sha256.h"

namespace fabfault::packed {
namespace {

// Most faults show early. Those that are left after so many cycles start again in fewer crowds.
constexpr std::array<std::uint32_t, 2> kCrowdHorizons = {64, 768};

// Building a crowd again after a pause costs about as much as simulating so many cycles.
constexpr std::uint32_t kCyclesBetweenPauses = 64;

struct Entrant {
  std::uint32_t index = 0;  // Among the members.
  CrowdMember member;
  bool is_examined = false;
  bool closes_loop = false;
  bool keeps_flag = false;
  bool is_in_memory = false;
  bool needs_rounds = false;
  std::vector<std::uint32_t> change;  // The same for the same patch. Empty if that is large.
  bool has_change = false;  // The change is not saved, since it is long and quick to find again.

  // A crowd has one kind only: the first picks its simulator, and the second slows all its lanes.
  [[nodiscard]] auto crowd_kind() const { return std::tuple(needs_rounds, is_in_memory); }
  void transfer(Archive& archive) {
    archive(index, is_examined, closes_loop, keeps_flag, is_in_memory, needs_rounds);
  }
};

std::vector<std::uint32_t> describe(const netlist::Patch& patch, std::uint32_t onset) {
  constexpr std::size_t kMostOps = 16;
  if (patch.ops.size() > kMostOps) return {};
  std::vector<std::uint32_t> words = {onset, static_cast<std::uint32_t>(patch.ops.size())};
  for (Signal signal = patch.ops.first(); signal < patch.ops.end(); ++signal) {
    const netlist::Op& op = patch.ops[signal];
    words.insert(words.end(), {static_cast<std::uint32_t>(op.kind),
                               static_cast<std::uint32_t>(op.start), op.count});
    for (const netlist::Operand operand : op.operands()) words.push_back(operand.code());
  }
  for (const netlist::Patch::Effect& effect : patch.effects) {
    if (effect.pins.first != effect.pins.end)
      words.insert(words.end(), {effect.faulty, effect.pins.first, effect.pins.end});
  }
  return words;
}

void examine_entrants(const PreparedTest& prepared, const StickyFlag* flag,
                      const SynchronousPart& synchronous, std::vector<Entrant>& entrants,
                      Savepoints& savepoints) {
  tbb::enumerable_thread_specific<ProgramBuilder> builders(std::cref(prepared.circuit),
                                                           std::cref(prepared.analysis));
  const auto examine = [&](std::size_t n) {
    if (savepoints.is_pausing() || std::exchange(entrants[n].has_change, true)) return;
    const FaultSet parts = entrants[n].member.faults;
    netlist::Patch patch;
    netlist::make_patch(prepared.device, prepared.circuit, parts, patch);
    entrants[n].change = describe(patch, onset_of(parts));
    if (std::exchange(entrants[n].is_examined, true)) return;
    entrants[n].closes_loop = patch.cyclic || builders.local().closes_loop(patch);
    entrants[n].is_in_memory = std::any_of(parts.begin(), parts.end(), [&](const Fault& part) {
      return part.is_in_site() && prepared.device[part.site()].kind->has_contents();
    });
    entrants[n].needs_rounds = !synchronous.admits(patch);
    entrants[n].keeps_flag = flag != nullptr && flag->survives(prepared.circuit, patch);
    savepoints.should_pause();
  };
  savepoints.complete([&] { tbb::parallel_for(std::size_t{0}, entrants.size(), examine); });
}

// Many faults do the same, as all that cut one branch do. The first of them runs for the others.
struct Follower {
  std::uint32_t index;
  std::uint32_t leader;
};

std::vector<Follower> take_out_followers(std::vector<Entrant>& entrants) {
  std::map<std::vector<std::uint32_t>, std::uint32_t> leaders;
  std::vector<Follower> followers;
  std::vector<Entrant> rest;
  for (Entrant& each : entrants) {
    const std::uint32_t own = each.index;
    const std::uint32_t leader =
        each.change.empty()
            ? own
            : leaders.try_emplace(std::exchange(each.change, {}), own).first->second;
    leader == own ? rest.push_back(std::move(each)) : followers.push_back({own, leader});
  }
  entrants = std::move(rest);
  return followers;
}

std::string digest_of(const CrowdCircuit& crowd) {
  Archive archive;
  for (netlist::Op op : crowd.ops) archive(op.kind, op.count, op.start, op.in);
  return sha256(std::move(archive).bytes());
}

// One crowd's run up to a horizon.
struct CrowdRun {
  const PreparedTest& prepared;
  const StickyFlag* flag;
  std::span<Entrant> entrants;
  std::uint32_t cycles;
  Savepoints& savepoints;
  PausedRun& paused;

  std::uint32_t done = 0;
  Rail live = Rail::below(entrants.size());
  Rail unknown = Rail::all(false);
  Rail keeps_flag = Rail::all(false);

  template <typename Simulator>
  void run() {
    bool with_arrays = true;
    std::string digest;
    std::string simulated;
    const auto variables = [&](Archive& archive) {
      archive(with_arrays, digest, done, live, unknown, simulated);
    };
    paused.take_up(variables);
    for (;; with_arrays = false, start_again()) {
      const CrowdCircuit crowd = build(with_arrays);
      Simulator simulator(crowd, prepared.kernels, prepared.test.vectors);
      if (done > 0 && digest != digest_of(crowd))
        throw InternalError("a crowd that paused is built again as another circuit");
      if (done > 0) Archive{simulated}(simulator);
      if (!simulate(simulator)) continue;
      if (done == cycles || !live.any()) break;
      Archive archive;
      archive(simulator);
      simulated = std::move(archive).bytes();
      digest = digest_of(crowd);
      return paused.keep(variables);
    }
    for (std::uint32_t lane = 0; lane < entrants.size(); ++lane) {
      if (live.at(lane)) *entrants[lane].member.outcome = {0, unknown.at(lane)};
    }
    paused.is_done = true;
  }

  void start_again() {
    done = 0;
    live = Rail::below(entrants.size());
    unknown = Rail::all(false);
  }

  CrowdCircuit build(bool with_arrays) {
    CrowdCircuit::Builder builder(prepared);
    for (std::uint32_t lane = 0; lane < entrants.size(); ++lane) {
      builder.add(entrants[lane].member.faults, entrants[lane].closes_loop);
      keeps_flag.set(lane, entrants[lane].keeps_flag);
    }
    return std::move(builder).finish(with_arrays);
  }

  void detect(const Rail& wrong, std::uint32_t cycle) {
    for (std::uint32_t lane = (live & wrong).first(); lane < kLanes;
         lane = (live & wrong).first()) {
      *entrants[lane].member.outcome = {cycle};
      live.set(lane, false);
    }
  }

  // Goes on until the end or a pause. Returns false if the run is spoilt, and has to start again
  // with a register for each cell of RAM.
  template <typename Simulator>
  bool simulate(Simulator& simulator) {
    const Test& test = prepared.test;
    while (done < cycles && live.any()) {
      const std::uint32_t cycle = ++done;
      simulator.apply_inputs(cycle);
      if (simulator.is_spoilt()) return false;
      for (std::size_t n = 0; n < test.observed.size(); ++n) {
        const Word& word = simulator.output(n);
        const Logic good = word.at(CrowdCircuit::kGoodLane);
        if (good == Logic::X || !test.observed[n].is_read_in(cycle)) continue;
        unknown = unknown | (word.can_be[0] & word.can_be[1]);
        detect(~word.can_be[good == Logic::One ? 1 : 0], cycle);
      }
      if (flag != nullptr && cycle >= flag->holds_from)
        detect(keeps_flag & ~simulator.output(flag->output).can_be[0], flag->read_in);
      simulator.pulse_clock();
      if (cycle % kCyclesBetweenPauses == 0 && savepoints.should_pause()) break;
    }
    return true;
  }
};

std::vector<std::span<Entrant>> form_crowds(std::span<Entrant> rest) {
  std::vector<std::span<Entrant>> crowds;
  while (!rest.empty()) {
    std::size_t size = 1;
    while (size < std::min<std::size_t>(rest.size(), CrowdCircuit::kGoodLane) &&
           rest[size].crowd_kind() == rest[0].crowd_kind())
      ++size;
    crowds.push_back(rest.first(size));
    rest = rest.subspan(size);
  }
  return crowds;
}

}  // namespace

void run_in_crowds(const PreparedTest& prepared, const StickyFlag* flag,
                   const SynchronousPart& part, std::span<const CrowdMember> members,
                   const Tick& tick, Savepoints& savepoints) {
  std::vector<Entrant> entrants(members.size());
  for (std::uint32_t n = 0; n < members.size(); ++n) entrants[n].index = n;
  bool is_sorted = false;
  std::vector<Follower> followers;
  std::size_t horizon = 0;
  std::vector<PausedRun> runs;  // Of each crowd up to that horizon.
  const Savepoints::Tracked tracked(savepoints, "crowds", [&](Archive& archive) {
    archive(entrants, is_sorted, followers, horizon, runs);
  });
  for (Entrant& each : entrants) each.member = members[each.index];
  if (!is_sorted) {
    examine_entrants(prepared, flag, part, entrants, savepoints);
    followers = take_out_followers(entrants);
    std::stable_sort(entrants.begin(), entrants.end(), [](const Entrant& a, const Entrant& b) {
      return std::tuple(a.crowd_kind(), a.closes_loop, onset_of(a.member.faults)) <
             std::tuple(b.crowd_kind(), b.closes_loop, onset_of(b.member.faults));
    });
    is_sorted = true;
  }
  const std::uint32_t all_cycles = prepared.test.cycles;
  for (; horizon <= kCrowdHorizons.size(); ++horizon, runs.clear()) {
    std::uint32_t cycles = horizon < kCrowdHorizons.size() ? kCrowdHorizons[horizon] : all_cycles;
    if (4 * cycles > all_cycles) cycles = all_cycles;
    const auto waiting = std::stable_partition(
        entrants.begin(), entrants.end(),
        [&](const Entrant& each) { return onset_of(each.member.faults) <= cycles; });
    const std::vector<std::span<Entrant>> crowds = form_crowds({entrants.begin(), waiting});
    runs.resize(crowds.size());
    // The slowest come last, and are started first.
    std::atomic<std::size_t> left = 0;
    const auto run_next = [&](std::size_t) {
      const std::size_t n = --left;
      if (runs[n].is_done || savepoints.is_pausing()) return;
      CrowdRun run{prepared, flag, crowds[n], cycles, savepoints, runs[n]};
      crowds[n].front().needs_rounds ? run.run<CrowdSimulator>() : run.run<LockstepSimulator>();
      savepoints.should_pause();
    };
    savepoints.complete([&] {
      left = crowds.size();
      tbb::parallel_for(std::size_t{0}, crowds.size(), run_next, tbb::simple_partitioner());
    });
    const std::size_t finished = std::erase_if(entrants, [&](const Entrant& each) {
      return cycles == all_cycles || each.member.outcome->detected_in != 0;
    });
    if (tick) tick(finished);
  }
  for (const auto& [index, leader] : followers) *members[index].outcome = *members[leader].outcome;
  if (tick) tick(followers.size());
}

}  // namespace fabfault::packed
