#include "sim/packed/parallel_fault/word_runner.h"

#include <algorithm>

namespace fabfault::packed {

// Gives those from the cycle `first` to the cycle `last`, the latest first.
std::vector<WordRunner::Event> WordRunner::events_of(Pool pool, std::span<LiveFault* const> members,
                                                     std::uint32_t first,
                                                     std::uint32_t last) const {
  std::vector<Event> events;
  for (std::uint32_t lane = 0; lane < members.size(); ++lane) {
    if (pool == Flips) {
      events.push_back({members[lane]->wakes, lane, members[lane]->force.node});
    } else if (const PatchProgram* const program = setting_.program_of(*members[lane])) {
      events.push_back({std::max(program->onset, first), lane, 0});
      for (const auto [node, cycle] : program->flips) events.push_back({cycle, lane, node});
    }
  }
  std::erase_if(events, [&](Event event) { return event.cycle < first || event.cycle > last; });
  std::sort(events.begin(), events.end(), [](Event a, Event b) { return a.cycle > b.cycle; });
  return events;
}

// The costs are in nanoseconds, as measured with AVX-512. Only their ratios matter.
bool WordRunner::suits_whole_circuit(std::span<LiveFault* const> members, std::uint32_t cycles,
                                     std::uint32_t usual_size) const {
  // A node of a cone has to be found, and is interpreted until the cone has stopped growing.
  constexpr double kToJoinACone = 150;
  constexpr double kWhileAConeGrows = 4;
  constexpr std::uint32_t kCyclesOfGrowth = 200;
  constexpr double kInACone = 0.5;
  // Two rails make its code several times as long, and a large one then outgrows the cache.
  const double in_the_whole_circuit = setting_.good.is_ternary() ? 1.2 : 0.23;
  // Each fault makes a few gates of the whole circuit its word's own.
  constexpr double kFaultInterpreted = 15;
  constexpr double kFaultCompiled = 800;

  const PreparedTest& prepared = setting_.work.prepared;
  if (setting_.graph.form != GraphForm::LineFaults) return false;
  if (prepared.resources.whole_circuit) return *prepared.resources.whole_circuit;
  if (prepared.gate_ops.unit == VectorUnit::None) return false;
  double sizes = 0;
  for (const LiveFault* const fault : members)
    sizes += fault->cone_size > 0 ? fault->cone_size : usual_size;
  const auto lanes = static_cast<double>(members.size());
  const double cone =
      sizes / lanes *
      (kToJoinACone + kWhileAConeGrows * std::min(cycles, kCyclesOfGrowth) + kInACone * cycles);
  const double whole =
      static_cast<double>(setting_.graph.nodes.size()) * in_the_whole_circuit * cycles +
      lanes * std::min(kFaultInterpreted * cycles, kFaultCompiled);
  // The last few faults may have far smaller cones than the words that they came from.
  return whole < cone && members.size() >= kLanes / 16;
}

void WordRunner::run(Pool pool, std::span<LiveFault* const> members, std::uint32_t first,
                     std::uint32_t end, std::uint32_t usual_size, std::uint32_t allowance) {
  const PreparedTest& prepared = setting_.work.prepared;
  LaneOutcomes outcomes(setting_.work);
  std::vector<Lane> lanes;
  lanes.reserve(members.size());
  std::uint32_t earliest = end;
  for (LiveFault* const fault : members) {
    outcomes.add(setting_.faults[fault->index]);
    if (fault->state == nullptr) {
      if (spare_states_.empty()) spare_states_.push_back(std::make_unique<FaultyState>());
      fault->state = std::move(spare_states_.back());
      spare_states_.pop_back();
    }
    lanes.push_back(pool == Flips
                        ? Lane{.state = fault->state.get()}
                        : Lane{fault->force, setting_.program_of(*fault), fault->state.get()});
    earliest = std::min(earliest, fault->joins);
  }
  first = std::max(first, earliest);
  const std::uint32_t before = setting_.cycles_before;
  std::vector<Event> events = events_of(pool, members, before + first + 1, before + end);

  const auto run_cycles = [&](auto& simulator, auto&& apply) {
    for (std::uint32_t cycle = before + first + 1; cycle <= before + end && outcomes.live().any();
         ++cycle) {
      for (; !events.empty() && events.back().cycle == cycle; events.pop_back())
        apply(events.back());
      simulator.step(cycle, outcomes);
    }
    simulator.finish(outcomes.live());
  };
  Rail evicted{};
  if (suits_whole_circuit(members, end - first, usual_size)) {
    WholeCircuit& circuit =
        circuit_ ? *circuit_ : circuit_.emplace(setting_.graph, setting_.reach, prepared);
    circuit.start(setting_.good, first, end, lanes);
    run_cycles(circuit, [&](Event event) { circuit.flip(event.flipped, event.lane); });
  } else {
    Cone& cone = cone_
                     ? *cone_
                     : cone_.emplace(setting_.graph, setting_.reach, prepared, setting_.histories);
    starts_.resize(kLanes);
    for (std::size_t lane = 0; lane < lanes.size() && allowance > 0; ++lane)
      starts_[lane] = *lanes[lane].state;
    cone.start(setting_.good, first, end, lanes, pool != ReadingCells);
    if (allowance > 0) cone.evict_after(allowance);
    for (const Event& event : events) {
      if (event.flipped != 0) cone.carry(event.flipped);
    }
    run_cycles(cone, [&](Event event) {
      event.flipped != 0 ? cone.flip(event.flipped, event.lane) : cone.switch_on(event.lane);
    });
    for (LiveFault* const fault : members) fault->cone_size = cone.size();
    evicted = cone.evicted();
  }

  for (std::uint32_t lane = 0; lane < members.size(); ++lane) {
    LiveFault& fault = *members[lane];
    if (evicted.at(lane)) *fault.state = starts_[lane];
    fault.was_evicted = evicted.at(lane);
    const bool is_good = fault.state->is_good();
    if (is_good) spare_states_.push_back(std::move(fault.state));
    if (evicted.at(lane)) continue;
    // A flip whose state is good again can do no more.
    fault.is_over = !outcomes.live().at(lane) || (pool == Flips && is_good);
    fault.joins = fault.is_over ? LiveFault::kNever : end;
    fault.had_a_lane = true;
  }
}

}  // namespace fabfault::packed
