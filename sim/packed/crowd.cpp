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

namespace fabfault::packed {
namespace {

// Most faults show early. Those that are left after so many cycles start again in fewer crowds.
constexpr std::array<std::uint32_t, 2> kCrowdHorizons = {64, 768};

struct Entrant {
  CrowdMember member;
  bool closes_loop = false;
  bool keeps_flag = false;
  bool is_in_memory = false;
  bool needs_rounds = false;
  std::vector<std::uint32_t> change;  // The same for the same patch. Empty if that is large.

  // A crowd has one kind only: the first picks its simulator, and the second slows all its lanes.
  [[nodiscard]] auto crowd_kind() const { return std::tuple(needs_rounds, is_in_memory); }
};

std::vector<std::uint32_t> describe(const circuit::Patch& patch, std::uint32_t onset) {
  constexpr std::size_t kMostOps = 16;
  if (patch.ops.size() > kMostOps) return {};
  std::vector<std::uint32_t> words = {onset, static_cast<std::uint32_t>(patch.ops.size())};
  for (Signal signal = patch.ops.first(); signal < patch.ops.end(); ++signal) {
    const circuit::Op& op = patch.ops[signal];
    words.insert(words.end(), {static_cast<std::uint32_t>(op.kind),
                               static_cast<std::uint32_t>(op.start), op.count});
    for (const circuit::Operand operand : op.operands()) words.push_back(operand.code());
  }
  for (const circuit::Patch::Effect& effect : patch.effects) {
    if (effect.pins.first != effect.pins.end)
      words.insert(words.end(), {effect.faulty, effect.pins.first, effect.pins.end});
  }
  return words;
}

void examine_entrants(const PreparedTest& prepared, const StickyFlag* flag,
                      const SynchronousPart& synchronous, std::vector<Entrant>& entrants) {
  tbb::enumerable_thread_specific<ProgramBuilder> builders(std::cref(prepared.circuit),
                                                           std::cref(prepared.analysis));
  tbb::parallel_for(std::size_t{0}, entrants.size(), [&](std::size_t n) {
    circuit::Patch patch;
    circuit::make_patch(prepared.device, prepared.circuit, entrants[n].member.faults, patch);
    entrants[n].closes_loop = patch.cyclic || builders.local().closes_loop(patch);
    const FaultSet parts = entrants[n].member.faults;
    entrants[n].is_in_memory = std::any_of(parts.begin(), parts.end(), [&](const Fault& part) {
      return part.is_in_site() && prepared.device[part.site()].kind->has_contents();
    });
    entrants[n].needs_rounds = !synchronous.admits(patch);
    entrants[n].keeps_flag = flag != nullptr && flag->survives(prepared.circuit, patch);
    entrants[n].change = describe(patch, onset_of(parts));
  });
}

// Many faults do the same, as all that cut one branch do. The first of them runs for the others.
struct Follower {
  Outcome* outcome;
  const Outcome* leader;
};

std::vector<Follower> take_out_followers(std::vector<Entrant>& entrants) {
  std::map<std::vector<std::uint32_t>, const Outcome*> leaders;
  std::vector<Follower> followers;
  std::vector<Entrant> rest;
  for (Entrant& each : entrants) {
    Outcome* const own = each.member.outcome;
    const Outcome* const leader =
        each.change.empty()
            ? own
            : leaders.try_emplace(std::exchange(each.change, {}), own).first->second;
    leader == own ? rest.push_back(std::move(each)) : followers.push_back({own, leader});
  }
  entrants = std::move(rest);
  return followers;
}

template <typename Simulator>
void run_crowd(const PreparedTest& prepared, const StickyFlag* flag, std::span<Entrant> entrants,
               std::uint32_t cycles, bool with_arrays = true) {
  const Test& test = prepared.test;
  CrowdCircuit::Builder builder(prepared);
  Rail keeps_flag = Rail::all(false);
  for (std::uint32_t lane = 0; lane < entrants.size(); ++lane) {
    builder.add(entrants[lane].member.faults, entrants[lane].closes_loop);
    keeps_flag.set(lane, entrants[lane].keeps_flag);
  }
  const CrowdCircuit crowd = std::move(builder).finish(with_arrays);
  Simulator simulator(crowd, prepared.kernels, test.vectors);
  Rail live = Rail::below(entrants.size());
  Rail unknown = Rail::all(false);
  const auto detect = [&](const Rail& wrong, std::uint32_t cycle) {
    for (std::uint32_t lane = (live & wrong).first(); lane < kLanes;
         lane = (live & wrong).first()) {
      *entrants[lane].member.outcome = {cycle};
      live.set(lane, false);
    }
  };
  for (std::uint32_t cycle = 1; cycle <= cycles && live.any(); ++cycle) {
    simulator.apply_inputs(cycle);
    if (simulator.is_spoilt()) return run_crowd<Simulator>(prepared, flag, entrants, cycles, false);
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
  }
  for (std::uint32_t lane = 0; lane < entrants.size(); ++lane) {
    if (live.at(lane)) *entrants[lane].member.outcome = {0, unknown.at(lane)};
  }
}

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
                   const Tick& tick) {
  std::vector<Entrant> entrants(members.size());
  for (std::size_t n = 0; n < members.size(); ++n) entrants[n].member = members[n];
  examine_entrants(prepared, flag, part, entrants);
  const std::vector<Follower> followers = take_out_followers(entrants);
  std::stable_sort(entrants.begin(), entrants.end(), [](const Entrant& a, const Entrant& b) {
    return std::tuple(a.crowd_kind(), a.closes_loop, onset_of(a.member.faults)) <
           std::tuple(b.crowd_kind(), b.closes_loop, onset_of(b.member.faults));
  });
  const std::uint32_t all_cycles = prepared.test.cycles;
  for (std::uint32_t cycles : {kCrowdHorizons[0], kCrowdHorizons[1], all_cycles}) {
    if (4 * cycles > all_cycles) cycles = all_cycles;
    const auto waiting = std::stable_partition(
        entrants.begin(), entrants.end(),
        [&](const Entrant& each) { return onset_of(each.member.faults) <= cycles; });
    const std::vector<std::span<Entrant>> crowds = form_crowds({entrants.begin(), waiting});
    // The slowest come last, and are started first.
    std::atomic<std::size_t> left = crowds.size();
    tbb::parallel_for(
        std::size_t{0}, crowds.size(),
        [&](std::size_t) {
          const std::span<Entrant> crowd = crowds[--left];
          crowd.front().needs_rounds ? run_crowd<CrowdSimulator>(prepared, flag, crowd, cycles)
                                     : run_crowd<LockstepSimulator>(prepared, flag, crowd, cycles);
        },
        tbb::simple_partitioner());
    const std::size_t finished = std::erase_if(entrants, [&](const Entrant& each) {
      return cycles == all_cycles || each.member.outcome->detected_in != 0;
    });
    if (tick) tick(finished);
  }
  for (const auto& [outcome, leader] : followers) *outcome = *leader;
  if (tick) tick(followers.size());
}

}  // namespace fabfault::packed
