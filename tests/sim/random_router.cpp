#include "tests/sim/random_router.h"

namespace fabfault {

RandomRouter::RandomRouter(const Device& device, Configuration& configuration, Random& random)
    : device_(device),
      configuration_(configuration),
      random_(random),
      taken_(device.wires().size()),
      is_pin_(device.wires().size()) {
  for (const SiteId site : device.sites()) {
    const std::vector<PinKind>& pins = device[site].kind->pins;
    for (std::size_t i = 0; i < pins.size(); ++i) {
      if (pins[i].role == PinRole::BusOutput) continue;
      is_pin_[device.wire_of(device.pins(site)[i]).index()] = true;
    }
  }
}

WireId RandomRouter::other_end(SwitchId id, WireId wire) const {
  const WireId from = device_.wire_of(device_[id].from);
  return from == wire ? device_.wire_of(device_[id].to) : from;
}

std::vector<RandomRouter::Step> RandomRouter::steps_from(WireId wire, bool downstream) {
  std::vector<Step> steps;
  for (const SwitchId id : device_.switches_at(wire)) {
    const Tile& tile = device_[device_[id].tile];
    if (tile.row > last_row_ || tile.column > last_column_) continue;
    const bool leads_away = device_.wire_of(device_[id].from) == wire;
    if (!device_[id].two_way() && leads_away != downstream) continue;
    if (is_free(other_end(id, wire))) steps.push_back({id, other_end(id, wire)});
  }
  random_.shuffle(steps);
  return steps;
}

RandomRouter::Net RandomRouter::start_at(WireId wire) {
  taken_[wire.index()] = true;
  return {wire};
}

RandomRouter::Net RandomRouter::start_anywhere() {
  for (int attempt = 0; attempt < 20; ++attempt) {
    const WireId wire(random_.below(device_.wires().size()));
    if (is_free(wire) && !is_pin_[wire.index()]) return start_at(wire);
  }
  return {};
}

RandomRouter::Net RandomRouter::start_upstream_of(WireId target, std::size_t steps) {
  Net net = start_at(target);
  for (; steps > 0; --steps) {
    for (const Step step : steps_from(net.back(), false)) {
      if (is_pin_[step.to.index()]) continue;
      extend(net, step.through, step.to);
      break;
    }
  }
  return {net.rbegin(), net.rend()};
}

void RandomRouter::extend(Net& net, SwitchId through, WireId to) {
  configuration_.switches.insert(through);
  taken_[to.index()] = true;
  net.push_back(to);
}

bool RandomRouter::extend_to(Net& net, WireId target) {
  std::vector<SwitchId> reached_by(taken_.size());
  std::vector<WireId> front = net;
  // Wires leave the front in random order, so that paths wander.
  while (!front.empty() && !reached_by[target.index()].valid()) {
    std::swap(front[random_.below(front.size())], front.back());
    const WireId wire = front.back();
    front.pop_back();
    for (const Step step : steps_from(wire, true)) {
      if (reached_by[step.to.index()].valid()) continue;
      reached_by[step.to.index()] = step.through;
      front.push_back(step.to);
    }
  }
  if (!reached_by[target.index()].valid()) return false;
  for (WireId wire = target; is_free(wire);) {
    const SwitchId through = reached_by[wire.index()];
    extend(net, through, wire);
    wire = other_end(through, wire);
  }
  return true;
}

void RandomRouter::sprawl(Net& net, std::size_t steps) {
  for (; steps > 0 && !net.empty(); --steps) {
    for (const Step step : steps_from(random_.pick(net), true)) {
      if (is_pin_[step.to.index()]) continue;
      extend(net, step.through, step.to);
      break;
    }
  }
}

}  // namespace fabfault
