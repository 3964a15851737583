#include "sim/packed/crowd.h"

#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "sim/packed/crowd_circuit.h"
#include "sim/packed/crowd_simulator.h"

namespace fabfault::packed {
namespace {

// Most faults show early. Those that are left after so many cycles start again in fewer crowds.
constexpr std::array<std::uint32_t, 2> kCrowdHorizons = {64, 768};

struct Entrant {
  CrowdMember member;
  bool closes_loop = false;
};

void find_loops(const PreparedTest& prepared, std::vector<Entrant>& entrants) {
  tbb::enumerable_thread_specific<ProgramBuilder> builders(std::cref(prepared.circuit),
                                                           std::cref(prepared.analysis));
  tbb::parallel_for(std::size_t{0}, entrants.size(), [&](std::size_t n) {
    circuit::Patch patch;
    circuit::make_patch(prepared.device, prepared.circuit, entrants[n].member.faults, patch);
    entrants[n].closes_loop = patch.cyclic || builders.local().closes_loop(patch);
  });
}

void note_outputs(const Test& test, const CrowdSimulator& simulator, std::uint32_t cycle,
                  std::span<Entrant> entrants, Rail& live, Rail& unknown) {
  for (std::size_t n = 0; n < test.observed.size(); ++n) {
    const Word& word = simulator.output(n);
    const Logic good = word.at(CrowdCircuit::kGoodLane);
    if (good == Logic::X || !test.observed[n].is_read_in(cycle)) continue;
    unknown = unknown | (word.can_be[0] & word.can_be[1]);
    Rail wrong = live & ~word.can_be[good == Logic::One ? 1 : 0];
    live = live & ~wrong;
    for (std::uint32_t lane = wrong.first(); lane < kLanes; lane = wrong.first()) {
      *entrants[lane].member.outcome = {cycle};
      wrong.set(lane, false);
    }
  }
}

void run_crowd(const PreparedTest& prepared, std::span<Entrant> entrants, std::uint32_t cycles) {
  CrowdCircuit::Builder builder(prepared);
  for (const Entrant& entrant : entrants) builder.add(entrant.member.faults, entrant.closes_loop);
  const CrowdCircuit crowd = std::move(builder).finish();
  CrowdSimulator simulator(crowd, prepared.kernels, prepared.test.vectors);
  Rail live = Rail::below(entrants.size());
  Rail unknown = Rail::all(false);
  for (std::uint32_t cycle = 1; cycle <= cycles && live.any(); ++cycle) {
    simulator.apply_inputs(cycle);
    note_outputs(prepared.test, simulator, cycle, entrants, live, unknown);
    simulator.pulse_clock();
  }
  for (std::uint32_t lane = 0; lane < entrants.size(); ++lane) {
    if (live.at(lane)) *entrants[lane].member.outcome = {0, unknown.at(lane)};
  }
}

}  // namespace

void run_in_crowds(const PreparedTest& prepared, std::vector<CrowdMember> members,
                   const Tick& tick) {
  std::vector<Entrant> entrants(members.size());
  for (std::size_t n = 0; n < members.size(); ++n) entrants[n].member = members[n];
  find_loops(prepared, entrants);
  // A loop slows its whole crowd, and so does a fault that starts late.
  std::stable_sort(entrants.begin(), entrants.end(), [](const Entrant& a, const Entrant& b) {
    return std::pair(a.closes_loop, onset_of(a.member.faults)) <
           std::pair(b.closes_loop, onset_of(b.member.faults));
  });
  const std::uint32_t all_cycles = prepared.test.cycles;
  for (std::uint32_t cycles : {kCrowdHorizons[0], kCrowdHorizons[1], all_cycles}) {
    if (4 * cycles > all_cycles || entrants.size() <= CrowdCircuit::kGoodLane) cycles = all_cycles;
    const auto waiting = std::stable_partition(
        entrants.begin(), entrants.end(),
        [&](const Entrant& each) { return onset_of(each.member.faults) <= cycles; });
    const std::span<Entrant> due(entrants.begin(), waiting);
    const std::size_t crowds = (due.size() + CrowdCircuit::kGoodLane - 1) / CrowdCircuit::kGoodLane;
    tbb::parallel_for(
        std::size_t{0}, crowds,
        [&](std::size_t n) {
          const std::span<Entrant> rest = due.subspan(n * CrowdCircuit::kGoodLane);
          run_crowd(prepared,
                    rest.first(std::min<std::size_t>(rest.size(), CrowdCircuit::kGoodLane)),
                    cycles);
        },
        tbb::simple_partitioner());
    const std::size_t finished = std::erase_if(entrants, [&](const Entrant& each) {
      return cycles == all_cycles || each.member.outcome->detected_in != 0;
    });
    if (tick) tick(finished);
  }
}

}  // namespace fabfault::packed
