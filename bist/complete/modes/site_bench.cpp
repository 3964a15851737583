#include "bist/complete/modes/site_bench.h"

#include <algorithm>
#include <map>

#include "fabric/common_sites.h"
#include "fabric/device_builder.h"
#include "faults/universe.h"
#include "netlist/traversal.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/packed/single_fault_runner.h"

namespace fabfault::complete {
namespace {

constexpr SiteId kBenchSite(0);
// The bench is shorter than a TC, so that a mode that detects faults sooner is seen to detect more.
constexpr std::uint32_t kBenchCycles = 160;
// Wider tables need more, or else the bench never reads some of their entries.
constexpr std::uint32_t kCyclesPerEntry = 10;
// An output with this many registers behind it counts as a small memory.
constexpr std::size_t kFewestMemoryCells = 16;

Device make_bench_device(const RoutingGraph& graph, SiteId sample) {
  const SiteKind& kind = *graph.device()[sample].kind;
  DeviceBuilder builder("bench", "", 1, 1, [](int, int) { return Tile{"R0C0"}; });
  const TileId tile(0);
  std::map<WireId, SegmentId> segments;
  std::vector<SegmentId> pins;
  for (std::uint32_t pin = 0; pin < kind.pins.size(); ++pin) {
    const auto [found, is_new] = segments.emplace(graph.wire_at(sample, pin), segments.size());
    if (is_new) builder.add_wire("pin", std::array{DeviceBuilder::Stop{tile, kind.pins[pin].name}});
    pins.push_back(found->second);
  }
  builder.finish_wires();
  builder.add_site(kind, tile, "SITE", pins);
  for (std::size_t pin = 0; pin < pins.size(); ++pin) {
    if (kind.pins[pin].role == PinRole::BusOutput)
      builder.add_site(pullup::kind(), tile, "PULLUP", std::array{pins[pin]});
  }
  return std::move(builder).finish();
}

SimulationCost cost_of_cone(const packed::PreparedTest& prepared, const std::vector<bool>& cone) {
  SimulationCost cost = SimulationCost::Synchronous;
  std::size_t registers = 0;
  for (const netlist::Signal signal : prepared.clocks.registers()) {
    if (!cone[signal] || !prepared.structure().facts[signal].after_pin) continue;
    const netlist::Clocking clocking = prepared.clocks.clocking_of(prepared.test.ops[signal]);
    if (clocking != netlist::Clocking::Plain && clocking != netlist::Clocking::Controlled)
      return SimulationCost::Highest;
    if (clocking == netlist::Clocking::Controlled) cost = SimulationCost::Asynchronous;
    if (++registers >= kFewestMemoryCells) cost = std::max(cost, SimulationCost::SmallMemory);
  }
  return cost;
}

// Overwrites the random values of the pins that the mode holds high, or keeps opposite.
void follow_pin_rules(const SiteKind& kind, const Mode& mode, Test& test) {
  const std::vector<NetId>& columns = test.vectors.inputs;
  const auto value_at = [&](std::uint32_t cycle, std::uint32_t pin) -> Logic& {
    const auto column = std::find_if(columns.begin(), columns.end(), [&](NetId net) {
      return test.bench.name_of(net) == kind.pins[pin].name;
    });
    return test.vectors.values[cycle * columns.size() + (column - columns.begin())];
  };
  for (std::uint32_t cycle = 0; cycle < test.cycles; ++cycle) {
    for (const std::uint32_t pin : mode.held_high) value_at(cycle, pin) = Logic::One;
    if (!mode.opposites) continue;
    const auto [first, second] = *mode.opposites;
    value_at(cycle, second) = value_at(cycle, first) == Logic::One ? Logic::Zero : Logic::One;
  }
}

std::optional<PinUse> use_by_rule(const Mode& mode, std::uint32_t pin) {
  if (std::count(mode.held_high.begin(), mode.held_high.end(), pin) != 0) return PinUse::High;
  if (mode.opposites && pin == (*mode.opposites)[0]) return PinUse::Toggle;
  if (mode.opposites && pin == (*mode.opposites)[1]) return PinUse::InverseToggle;
  return std::nullopt;
}

}  // namespace

SiteBench::SiteBench(const RoutingGraph& graph, SiteId sample, Logic undriven, std::uint64_t seed)
    : device_(make_bench_device(graph, sample)),
      undriven_(undriven),
      warm_up_(graph.hints().warm_up) {
  const SiteKind& kind = *device_[kBenchSite].kind;
  if (!kind.has_contents()) faults_ = site_faults(kind);
  const std::span<const SegmentId> segments = device_.pins(kBenchSite);
  Design& bench = test_.bench;
  test_.clock = bench.add_input(std::string(kClockInput));
  for (std::uint32_t pin = 0; pin < kind.pins.size(); ++pin) {
    const PinKind& each = kind.pins[pin];
    if (std::count(segments.begin(), segments.end(), segments[pin]) > 1)
      continue;  // Pins that share a wire, as those at a pad do, drive one another.
    if (each.role != PinRole::Input) {
      test_.reads.push_back({bench.add_input(each.name), segments[pin]});
      test_.observed.push_back({test_.reads.back().net});
      observed_.push_back(pin);
    } else if (each.is_clock) {
      test_.drives.push_back({test_.clock, segments[pin]});
    } else {
      // The input passes through a register, so that it changes when a TC's patterns do.
      test_.vectors.inputs.push_back(bench.add_input(each.name));
      const NetId held =
          bench.add_flip_flop(each.name, test_.vectors.inputs.back(), test_.clock, Logic::Zero);
      test_.drives.push_back({held, segments[pin]});
    }
  }
  test_.cycles = std::clamp(kCyclesPerEntry * graph.roles().logic.table_entries(), kBenchCycles,
                            packed::kLanes);
  Random random(seed);
  test_.vectors.values.resize(test_.cycles * test_.vectors.inputs.size());
  for (Logic& value : test_.vectors.values) value = random.one_in(2) ? Logic::One : Logic::Zero;
  for (const SiteId site : device_.sites()) {
    if (site != kBenchSite) test_.configuration.use(device_, site)[pullup::Enable] = 1;
  }
}

void SiteBench::characterise(Mode& mode, const SiteFaultSet& faults) const {
  const SiteKind& kind = *device_[kBenchSite].kind;
  const std::span<const SegmentId> segments = device_.pins(kBenchSite);
  Test test = test_;
  test.configuration.sites[kBenchSite] = mode.settings;
  follow_pin_rules(kind, mode, test);
  const auto fabric = std::make_shared<LoweredFabric>(device_, test, undriven_);
  const packed::PreparedTest prepared(fabric);
  const std::span<const packed::GoodWord> words = prepared.good().window(0);

  std::vector<ModeOutput> outputs(observed_.size(), {.detects = no_faults_of(kind)});
  packed::SingleFaultRunner runner(prepared);
  for (std::size_t n = 0; n < faults_.size(); ++n) {
    if (!faults[n]) continue;
    packed::ResponseLog log;
    packed::FaultyRun run{.log = &log};
    runner.run(std::array{Fault(SiteDefect{kBenchSite, faults_[n]})}, words, run);
    for (const packed::OutputDifference& seen : log.seen)
      outputs[seen.output].detects[n] = seen.wrong.any();
  }

  for (std::size_t n = 0; n < outputs.size(); ++n) {
    const auto& [low, high] = words[0].expected[n].can_be;
    const packed::Rail passes = low | high | packed::Rail::below(warm_up_);
    if (passes.count() < test.cycles || !pin_drives(kind.pins[observed_[n]], mode.settings))
      continue;
    ModeOutput& output = mode.outputs.emplace_back(outputs[n]);
    output.pin = observed_[n];
    const std::size_t rarer = std::min(low.count(), high.count());
    output.activity = rarer > test.cycles * 3 / 8 ? Activity::Balanced
                      : rarer > test.cycles / 16  ? Activity::Biased
                                                  : Activity::Constant;
    const std::vector<bool> cone = netlist::cone_of(fabric->ops, {fabric->outputs[n].signal});
    output.cost = kind.has_contents() ? SimulationCost::Highest : cost_of_cone(prepared, cone);
    for (const netlist::Sink& sink : fabric->sinks) {
      const auto is_here = [&](const Connection& drive) { return drive.segment == sink.segment; };
      if (!cone[sink.pin] || std::none_of(test.drives.begin(), test.drives.end(), is_here))
        continue;
      const auto pin = std::find(segments.begin(), segments.end(), sink.segment) - segments.begin();
      ModeInput& input = output.inputs.emplace_back(ModeInput{static_cast<std::uint32_t>(pin)});
      if (output.cost >= SimulationCost::Asynchronous && prepared.clocks[sink.pin].control_timing)
        input.use = PinUse::Control;
      input.use = use_by_rule(mode, input.pin).value_or(input.use);
      if (kind.pins[pin].is_clock) input.use = PinUse::Clock;
    }
  }
}

}  // namespace fabfault::complete
