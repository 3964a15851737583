#include "bist/complete/tester/lone_site.h"

#include <algorithm>
#include <array>

#include "fabric/device_builder.h"
#include "faults/universe.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/packed/scheduler.h"
#include "sim/packed/single_fault_runner.h"

namespace fabfault::complete::tester {
namespace {

Device make_lone_device(const SiteKind& kind) {
  DeviceBuilder builder("site", "", 1, 1, [](int, int) { return Tile{"R0C0"}; });
  std::vector<SegmentId> pins;
  for (const PinKind& pin : kind.pins) {
    pins.emplace_back(pins.size());
    builder.add_wire("pin", std::array{DeviceBuilder::Stop{TileId(0), pin.name}});
  }
  builder.finish_wires();
  builder.add_site(kind, TileId(0), "SITE", pins);
  return std::move(builder).finish();
}

}  // namespace

LoneSite::LoneSite(const SiteKind& kind) : device_(make_lone_device(kind)) {
  test_.clock = test_.bench.add_input(std::string(kClockInput));
  test_.cycles = kMostTcCycles;
  for (std::uint32_t pin = 0; pin < kind.pins.size(); ++pin) {
    const PinKind& each = kind.pins[pin];
    const Connection connection{each.is_clock ? test_.clock : test_.bench.add_input(each.name),
                                SegmentId(pin)};
    (each.role == PinRole::Input ? test_.drives : test_.reads).push_back(connection);
    if (each.role != PinRole::Input) {
      test_.observed.push_back({connection.net});
      outputs_.push_back(pin);
    } else if (!each.is_clock) {
      test_.vectors.inputs.push_back(connection.net);
      inputs_.push_back(pin);
    }
  }
}

Test LoneSite::test_for(const Settings& settings, const std::vector<Waveform>& pins) const {
  Test test = test_;
  test.configuration.sites[kSite] = settings;
  test.vectors.values.reserve(kMostTcCycles * inputs_.size());
  for (std::uint32_t cycle = 0; cycle < kMostTcCycles; ++cycle) {
    for (const std::uint32_t pin : inputs_)
      test.vectors.values.push_back(pins[pin].values.at(cycle));
  }
  return test;
}

std::vector<Waveform> LoneSite::respond(const Settings& settings,
                                        std::vector<Waveform> pins) const {
  const Test test = test_for(settings, pins);
  const packed::PreparedTest prepared(std::make_shared<LoweredFabric>(device_, test, Logic::X));
  const packed::GoodWord& good = prepared.good().window(0).front();
  for (std::size_t n = 0; n < outputs_.size(); ++n) {
    const auto& [zeros, ones] = good.expected[n].can_be;
    pins[outputs_[n]] = {{{~ones, ~zeros}}};
  }
  return pins;
}

boost::dynamic_bitset<> LoneSite::detect(const Settings& settings,
                                         const std::vector<Waveform>& pins) const {
  const Test test = test_for(settings, pins);
  packed::PreparedTest prepared(std::make_shared<LoweredFabric>(device_, test, Logic::X));
  FaultList faults;
  for (const SiteFault fault : site_faults(*device_[kSite].kind))
    faults.add(SiteDefect{kSite, fault});
  boost::dynamic_bitset<> detected;
  for (const Outcome& outcome : packed::Scheduler(prepared).run_all(faults))
    detected.push_back(outcome.detected_in != 0);
  return detected;
}

// A pin that is stuck at 0 is wrong in half of the cycles.
std::vector<std::vector<float>> LoneSite::find_transparency(
    const Settings& settings, const std::vector<Waveform>& pins,
    const std::vector<std::uint32_t>& inputs) const {
  const Test test = test_for(settings, pins);
  const packed::PreparedTest prepared(std::make_shared<LoweredFabric>(device_, test, Logic::X));
  const std::span<const packed::GoodWord> words = prepared.good().window(0);
  const packed::Rail late = ~packed::Rail::below(kMostTcCycles / 2);
  packed::SingleFaultRunner runner(prepared);
  std::vector<std::vector<float>> shares(pins.size(), std::vector<float>(pins.size()));
  for (const std::uint32_t pin : inputs) {
    packed::ResponseLog log;
    packed::FaultyRun run{.log = &log};
    runner.run(std::array{Fault(StuckWire{WireId(pin), false})}, words, run);
    const auto changes =
        static_cast<float>(std::max<std::size_t>(1, (pins[pin].values.can_be[1] & late).count()));
    for (const packed::OutputDifference& seen : log.seen)
      shares[outputs_[seen.output]][pin] =
          std::min(1.F, static_cast<float>((seen.wrong & late).count()) / changes);
  }
  return shares;
}

}  // namespace fabfault::complete::tester
