#include "netlist/design/clock_gates.h"

#include <algorithm>

#include "netlist/design/fanout.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

using GateNets = std::map<NetId, ClockGates::Net>;

// No real clock passes more buffers, and a loop of them must end the search.
constexpr int kMostClockBuffers = 16;

// Whether the net is the clock or its inverse, through nets that have no faults.
bool carries_clock(const Design& design, NetId net, bool inverted) {
  for (int steps = 0; net != design.clock && steps < kMostClockBuffers; ++steps) {
    const Provenance provenance = design.origin_of(net).provenance;
    if ((design[net].kind != DriverKind::Buffer && design[net].kind != DriverKind::Not) ||
        provenance == Provenance::Written || provenance == Provenance::Elaborated)
      return false;
    inverted = inverted != (design[net].kind == DriverKind::Not);
    net = design.pins_of(net).front();
  }
  return net == design.clock && !inverted;
}

bool is_and_of_two(const Design& design, NetId net) {
  return design[net].pin_count == 2 &&
         (design[net].kind == DriverKind::And ||
          (design[net].kind == DriverKind::Cover && design.cover_of(net) == Cover{{"11"}}));
}

bool add_latch(const Design& design, const Fanout& fanout, NetId net, GateNets& found) {
  for (; design[net].kind == DriverKind::Buffer; net = design.pins_of(net).front()) {
    if (fanout.readers_of(net).size() != 1) return false;
    found[net] = {};
  }
  if (design[net].kind != DriverKind::Register || fanout.readers_of(net).size() != 1) return false;
  found[net] = {};
  const Register& latch = design.register_of(net);
  return latch.is_latch && !latch.is_asynchronous() &&
         carries_clock(design, latch.has_clock_pin ? design.pins_of(net).back() : design.clock,
                       !latch.falling_edge);
}

bool add_pulses(const Design& design, const Fanout& fanout, NetId gate, GateNets& found) {
  std::vector<NetId> open = {gate};
  while (!open.empty()) {
    const NetId net = open.back();
    open.pop_back();
    for (const ReaderId reader : fanout.readers_of(net)) {
      const NetId owner = fanout.owner_of(reader);
      if (!owner.valid()) return false;
      if (design[owner].kind == DriverKind::Buffer) {
        found[owner] = {.is_pulse = true};
        open.push_back(owner);
        continue;
      }
      if (design[owner].kind != DriverKind::Register) return false;
      const Register& kind = design.register_of(owner);
      if (!kind.has_clock_pin || kind.is_latch || kind.falling_edge || kind.takes_new_data ||
          reader.index() + 1 != design[owner].first_pin + design[owner].pin_count)
        return false;
    }
  }
  return true;
}

}  // namespace

ClockGates::ClockGates(const Design& design) : design_(design) {
  if (!design.clock.valid() || std::ranges::none_of(design.registers, &Register::is_latch)) return;
  const Fanout fanout(design);
  for (const NetId net : design.nets()) {
    for (std::uint32_t pin = 0; pin < 2 && is_and_of_two(design, net); ++pin) {
      GateNets found = {{net, {.is_pulse = true, .enable_pin = pin}}};
      if (carries_clock(design, design.pins_of(net)[1 - pin], false) &&
          add_latch(design, fanout, design.pins_of(net)[pin], found) &&
          add_pulses(design, fanout, net, found))
        nets_.merge(found);
    }
  }
}

void ClockGates::refuse_bridge(NetId net) const {
  if (find(net))
    throw InputError(quote(design_.name_of(net)) + " is part of a clock gate, and has no bridges");
}

}  // namespace fabfault
