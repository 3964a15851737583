#include "bist/diagnosis/replay.h"

#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <array>
#include <utility>

#include "faults/routing_faults.h"
#include "netlist/traversal.h"
#include "sim/lower/patch.h"

namespace fabfault::diagnosis {

struct Replay::Runners : tbb::enumerable_thread_specific<packed::SingleFaultRunner> {
  using enumerable_thread_specific::enumerable_thread_specific;
};

Replay::Replay(const Device& device, const Test& test, Logic undriven)
    : fabric_(std::make_shared<LoweredFabric>(device, test, undriven)),
      prepared_(fabric_),
      runners_(std::make_unique<Runners>(std::cref(prepared_))) {
  prepared_.good().window(0);
}

Replay::~Replay() = default;

void Replay::run(const FaultList& faults, std::span<const std::uint32_t> chosen,
                 const Screen& screen,
                 const std::function<void(std::uint32_t, const OutputDifferences&)>& visit) {
  struct Running {
    packed::FaultyRun run;
    packed::ResponseLog log;
  };
  const std::size_t windows = prepared_.good().windows();
  std::unique_lock lock(windows_, std::defer_lock);
  if (windows > 1) lock.lock();
  packed::SingleFaultRunner& runner = runners_->local();
  const auto is_felt = [&](std::uint32_t fault) {
    return fabric_->touches_used_part(faults[fault]);
  };
  if (std::none_of(chosen.begin(), chosen.end(), is_felt)) {
    for (const std::uint32_t fault : chosen) visit(fault, {});
    return;
  }

  std::vector<Running> all(windows > 1 ? chosen.size() : 1);
  for (std::size_t window = 0; window < windows; ++window) {
    const std::span<const packed::GoodWord> words = prepared_.good().window(window);
    const std::size_t done = words.front().first_cycle / packed::kLanes;
    const std::size_t early =
        std::min(words.size(), screen.silent_words - std::min(done, screen.silent_words));
    for (std::size_t n = 0; n < chosen.size(); ++n) {
      auto& [run, log] = all[windows > 1 ? n : 0];
      if (window == 0) {
        log = {screen.forbidden};
        run = {.log = &log};
      }
      if (!run.detected() && early > 0) runner.run(faults[chosen[n]], words.first(early), run);
      if (done + early >= screen.silent_words && log.seen.empty()) continue;
      if (!run.detected() && early < words.size())
        runner.run(faults[chosen[n]], words.subspan(early), run);
      if (!run.detected() && window + 1 == windows) visit(chosen[n], log.seen);
    }
  }
}

OutputDifferences Replay::run(FaultSet faults) {
  OutputDifferences found;
  if (faults.empty()) return found;
  FaultList one;
  one.add(faults);
  run(one, std::array{0U}, {}, [&](std::uint32_t, const OutputDifferences& seen) { found = seen; });
  return found;
}

std::function<bool(const Fault&)> Replay::upstream_of(
    std::span<const std::uint32_t> outputs) const {
  const LoweredFabric& circuit = *fabric_;
  const Device& device = circuit.device;
  std::vector<netlist::Signal> open;
  open.reserve(outputs.size());
  for (const std::uint32_t output : outputs) open.push_back(circuit.outputs[output].signal);
  std::vector<bool> feeds = netlist::cone_of(circuit.ops, open);
  std::fill_n(feeds.begin(), netlist::kFirstInput, false);
  std::vector<bool> nets(device.segments().size());
  for (const netlist::Sink& sink : circuit.sinks) {
    if (feeds[sink.pin]) nets[circuit.routing[device.wire_of(sink.segment)].net] = true;
  }
  std::vector<bool> segments(device.segments().size());
  for (const SegmentId id : device.segments())
    segments[id.index()] = nets[circuit.routing[device.wire_of(id)].net];
  std::vector<bool> sites(device.sites().size());
  for (const SiteId id : device.sites()) {
    const std::vector<netlist::Signal>& taps = circuit.sites[id].taps;
    sites[id.index()] =
        std::any_of(taps.begin(), taps.end(), [&](netlist::Signal tap) { return feeds[tap]; });
  }
  return [&device, segments = std::move(segments),
          sites = std::move(sites)](const Fault& fault) -> bool {
    if (const auto defect = fault.get_if<SiteDefect>()) return sites[defect->site.index()];
    const auto [from, to] = ends_of(device, fault);
    return segments[to.index()] || (!is_one_way(device, fault) && segments[from.index()]);
  };
}

}  // namespace fabfault::diagnosis
