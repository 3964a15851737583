#include "bist/diagnosis/replay.h"

#include <algorithm>
#include <array>
#include <utility>

namespace fabfault::diagnosis {

Replay::Replay(const Device& device, const Test& test, Logic undriven)
    : prepared_(device, test, undriven, packed::kernels_for("")),
      runners_(std::cref(prepared_), true) {
  prepared_.good.window(0);
}

void Replay::run(const FaultList& faults, std::span<const std::uint32_t> chosen,
                 const Screen& screen,
                 const std::function<void(std::uint32_t, const Deviances&)>& visit) {
  struct Running {
    packed::FaultyRun run;
    packed::Watch watch;
  };
  const std::size_t windows = prepared_.good.windows();
  std::unique_lock lock(windows_, std::defer_lock);
  if (windows > 1) lock.lock();
  packed::FaultRunner& runner = runners_.local();
  const auto is_felt = [&](std::uint32_t fault) {
    return netlist::touches_used_part(prepared_.device, prepared_.circuit, faults[fault]);
  };
  if (std::none_of(chosen.begin(), chosen.end(), is_felt)) {
    for (const std::uint32_t fault : chosen) visit(fault, {});
    return;
  }

  std::vector<Running> all(windows > 1 ? chosen.size() : 1);
  for (std::size_t window = 0; window < windows; ++window) {
    const std::span<const packed::GoodWord> words = prepared_.good.window(window);
    const std::size_t done = words.front().first_cycle / packed::kLanes;
    const std::size_t early =
        std::min(words.size(), screen.silent_words - std::min(done, screen.silent_words));
    for (std::size_t n = 0; n < chosen.size(); ++n) {
      auto& [run, watch] = all[windows > 1 ? n : 0];
      if (window == 0) {
        watch = {screen.forbidden};
        run = {.watch = &watch};
      }
      if (!run.detected() && early > 0) runner.run(faults[chosen[n]], words.first(early), run);
      if (done + early >= screen.silent_words && watch.seen.empty()) continue;
      if (!run.detected() && early < words.size())
        runner.run(faults[chosen[n]], words.subspan(early), run);
      if (!run.detected() && window + 1 == windows) visit(chosen[n], watch.seen);
    }
  }
}

Deviances Replay::run(FaultSet faults) {
  Deviances found;
  if (faults.empty()) return found;
  FaultList one;
  one.add(faults);
  run(one, std::array{0U}, {}, [&](std::uint32_t, const Deviances& seen) { found = seen; });
  return found;
}

std::function<bool(const Fault&)> Replay::upstream_of(
    std::span<const std::uint32_t> outputs) const {
  const netlist::Circuit& circuit = prepared_.circuit;
  const Device& device = prepared_.device;
  std::vector<bool> feeds(circuit.ops.size());
  std::vector<netlist::Signal> open;
  open.reserve(outputs.size());
  for (const std::uint32_t output : outputs) open.push_back(circuit.observed[output]);
  while (!open.empty()) {
    const netlist::Signal signal = open.back();
    open.pop_back();
    if (signal < netlist::kFirstInput || feeds[signal]) continue;
    feeds[signal] = true;
    for (const netlist::Operand operand : circuit.ops[signal].operands())
      open.push_back(operand.signal());
  }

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
    if (fault.is_in_site()) return sites[fault.site().index()];
    const auto [from, to] = netlist::ends_of(device, fault);
    const bool is_one_way = fault.is_on_switch() && !device[fault.switch_id()].two_way();
    return segments[to.index()] || (!is_one_way && segments[from.index()]);
  };
}

}  // namespace fabfault::diagnosis
