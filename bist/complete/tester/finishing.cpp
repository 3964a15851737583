#include "bist/complete/tester/finishing.h"

#include <algorithm>

namespace fabfault::complete::tester {
namespace {

// A TC runs for so many cycles after its last output has left X.
constexpr std::uint32_t kCyclesOfTesting = 112;
// Each control is pulsed twice in the last cycles. No two are pulsed together or in a row, because
// a simulator and a chip may differ on what a set and a reset then do.
constexpr std::uint32_t kCyclesWithPulses = 40;
constexpr std::uint32_t kPulseSlots = 5;
constexpr std::uint32_t kCyclesPerSlot = 3;

Configuration configuration_of(const Draft& draft) {
  const MuxGraph& graph = draft.graph;
  Configuration configuration;
  for (const SiteId site : graph.device.sites()) {
    const std::vector<MuxCode>& codes = graph.codes_of(site);
    const Settings* settings =
        codes.empty() ? &draft.sites[site.index()].mode->settings : &codes.front().settings;
    if (codes.size() > 1) {
      const std::uint32_t choice =
          draft.router.choice_at(graph.device.wire_of(graph.device.pins(site).back()).index());
      if (choice != MuxRouter::kFree) settings = &graph.choices()[choice].code->settings;
    }
    configuration.sites.emplace_hint(configuration.sites.end(), site, *settings);
  }
  return configuration;
}

// A pulse must not turn a pad round, or move what is held.
bool may_pulse(const Draft& draft, Node node) {
  return std::ranges::all_of(draft.graph.sites_reading(node), [&](SiteId site) {
    const SiteMode& mode = *draft.sites[site.index()].mode;
    return mode.pad == PadUse::NoPad &&
           std::ranges::none_of(mode.outputs, [](const SiteMode::Output& output) {
             return output.level.has_value();
           });
  });
}

bool is_driven_by_fabric(const Draft& draft, const FabricPort& port) {
  if (port.direction != FabricPort::Direction::Pad)
    return port.direction == FabricPort::Direction::Output;
  const Device& device = draft.graph.device;
  return std::ranges::any_of(device.sites_in(device[port.segment].tile), [&](SiteId site) {
    const SiteMode* const mode = draft.sites[site.index()].mode;
    return mode != nullptr && mode->pad == PadUse::Out &&
           std::ranges::count(device.pins(site), port.segment) != 0;
  });
}

}  // namespace

void pulse_first_control(Draft& draft, std::size_t number) {
  std::vector<const FabricPort*> controls;
  for (const FabricPort& port : draft.graph.fabric.ports) {
    if (port.use == FabricPort::Use::Control &&
        may_pulse(draft, draft.graph.tap_at(port.segment).node))
      controls.push_back(&port);
  }
  if (controls.empty()) return;
  const FabricPort& port = *controls[number % controls.size()];
  Waveform pulse = Waveform::constant(port.level);
  pulse.values.set(0, static_cast<Logic>(!port.level));
  draft.add_signal(draft.graph.tap_at(port.segment).node, pulse);
}

Test finish_test(const Draft& draft, std::size_t number) {
  Test test{"", configuration_of(draft)};
  test.clock = test.bench.add_input(std::string(kClockInput));
  std::vector<const FabricPort*> inputs;
  std::uint32_t start = 0;
  for (const FabricPort& port : draft.graph.fabric.ports) {
    const Draft::Signal* const signal = draft.signal_at(draft.graph.tap_at(port.segment));
    if (!port.is_reached || signal == nullptr) continue;
    if (is_driven_by_fabric(draft, port)) {
      if (signal->is_clock) continue;
      test.reads.push_back({test.bench.add_input(port.name), port.segment});
      test.observed.push_back({test.reads.back().net});
      start = std::max(start, signal->start);
    } else if (signal->is_clock) {
      test.drives.push_back({test.clock, port.segment});
    } else {
      test.drives.push_back(
          {test.vectors.inputs.emplace_back(test.bench.add_input(port.name)), port.segment});
      inputs.push_back(&port);
    }
  }
  test.cycles =
      draft.needs.has_memory_faults() && number % 4 == 3 ? kMostTcCycles : start + kCyclesOfTesting;

  const auto controls = static_cast<std::size_t>(
      std::ranges::count(inputs, FabricPort::Use::Control, &FabricPort::use));
  std::size_t control = number;
  std::vector<Waveform> columns;
  for (const FabricPort* const port : inputs) {
    const Tap tap = draft.graph.tap_at(port->segment);
    Waveform& column = columns.emplace_back(draft.waveform_at(tap));
    if (port->use != FabricPort::Use::Control) continue;
    const auto slot = static_cast<std::uint32_t>(control++ % controls);
    if (slot >= kPulseSlots || !may_pulse(draft, tap.node)) continue;
    for (const std::uint32_t before_end : {kCyclesWithPulses, kCyclesWithPulses / 2})
      column.values.set(test.cycles - before_end + slot * kCyclesPerSlot,
                        static_cast<Logic>(!port->level));
  }
  for (std::uint32_t cycle = 0; cycle < test.cycles; ++cycle) {
    for (const Waveform& column : columns) test.vectors.values.push_back(column.values.at(cycle));
  }
  return test;
}

}  // namespace fabfault::complete::tester
