#include "netlist/design/clock.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "support/text/text.h"

namespace fabfault {
namespace {

void make_clock(Design& design, NetId input) {
  design.clock = input;
  design.drivers[input.index()] = {DriverKind::Clock};
  std::erase(design.inputs, input);
  for (std::uint32_t n = 0; n < design.inputs.size(); ++n) {
    design.drivers[design.inputs[n].index()].detail = n;
  }
}

struct ClockSource {
  NetId net;
  bool inverted = false;
};

// Follows buffers and inverters back, and adds them to `passed`. `sources` remembers the answer for
// each, so that a long chain with a register at every link is walked only once.
ClockSource trace_clock(const Design& design, NetId net, std::vector<ClockSource>& sources,
                        std::vector<NetId>& passed) {
  const std::size_t first = passed.size();
  while (!sources[net.index()].net.valid() &&
         (design[net].kind == DriverKind::Buffer || design[net].kind == DriverKind::Not)) {
    sources[net.index()] = {net};  // A loop of buffers ends where it meets itself.
    passed.push_back(net);
    net = design.pins_of(net)[0];
  }
  ClockSource source = sources[net.index()].net.valid() ? sources[net.index()] : ClockSource{net};
  for (std::size_t n = passed.size(); n-- > first;) {
    source.inverted = source.inverted != (design[passed[n]].kind == DriverKind::Not);
    sources[passed[n].index()] = source;
  }
  return source;
}

std::vector<bool> find_unread(const Design& design, std::span<const NetId> gates) {
  std::vector<std::uint32_t> readers(design.drivers.size());
  for (const NetId net : design.reads) ++readers[net.index()];
  std::vector<bool> may_go(design.drivers.size());
  for (const NetId net : gates) may_go[net.index()] = true;
  std::vector<bool> gone(design.drivers.size());
  for (std::vector<NetId> waiting(gates.begin(), gates.end()); !waiting.empty();) {
    const NetId net = waiting.back();
    waiting.pop_back();
    if (!may_go[net.index()] || gone[net.index()] || readers[net.index()] > 0) continue;
    gone[net.index()] = true;
    for (const NetId pin : design.pins_of(net)) {
      --readers[pin.index()];
      waiting.push_back(pin);
    }
  }
  return gone;
}

}  // namespace

std::vector<NetId> find_clock(Design& design, std::span<const ClockPin> pins,
                              std::string_view named) {
  const auto input = std::find_if(design.inputs.begin(), design.inputs.end(),
                                  [&](NetId net) { return design.name_of(net) == named; });
  if (input != design.inputs.end()) make_clock(design, *input);
  std::vector<NetId> passed;
  std::vector<ClockSource> sources(pins.empty() ? 0 : design.drivers.size());
  for (const ClockPin& pin : pins) {
    const auto [net, inverted] = trace_clock(design, pin.clock, sources, passed);
    if (inverted) {
      bool& falling_edge = design.registers[design[pin.register_net].detail].falling_edge;
      falling_edge = !falling_edge;
    }
    if (net == design.clock) continue;
    const std::string clocked =
        fmt::format("{} is clocked by {}",
                    pin.register_net.valid() ? "register " + quote(design.name_of(pin.register_net))
                                             : "the design",
                    quote(design.name_of(net)));
    if (design[net].kind != DriverKind::Input) {
      throw InputError(pin.place, clocked +
                                      ", which is no input; gated and derived clocks are "
                                      "not supported, so use an enable");
    }
    if (design.clock.valid()) {
      throw InputError(pin.place, fmt::format("{}, a second clock beside {}; only one is supported",
                                              clocked, quote(design.name_of(design.clock))));
    }
    make_clock(design, net);
  }
  return passed;
}

void remove_unread(Design& design, std::span<const NetId> gates) {
  if (gates.empty()) return;
  const std::vector<bool> gone = find_unread(design, gates);
  Design kept;
  std::vector<NetId> moved(design.drivers.size());
  for (const NetId net : design.nets()) {
    if (gone[net.index()]) continue;
    moved[net.index()] = kept.add(std::move(design.net_names[net.index()]), design[net].kind,
                                  design.pins_of(net), design[net].detail);
    kept.origins.back() = design.origin_of(net);
  }
  for (const ReaderId output : design.outputs) kept.add_output(design.net_of(output));
  for (NetId& net : kept.reads) net = moved[net.index()];
  for (const NetId input : design.inputs) kept.inputs.push_back(moved[input.index()]);
  if (design.clock.valid()) kept.clock = moved[design.clock.index()];
  kept.name = std::move(design.name);
  kept.instances = std::move(design.instances);
  kept.files = std::move(design.files);
  kept.covers = std::move(design.covers);
  kept.registers = std::move(design.registers);
  design = std::move(kept);
}

}  // namespace fabfault
