#include "sim/lower/routing.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fabfault::netlist {
namespace {

std::vector<Link> links_of(const Device& device, const Configuration& configuration) {
  std::vector<Link> links;
  links.reserve(device.segments().size() + configuration.switches.size());
  for (const SegmentId id : device.segments()) {
    const SegmentId previous = device[id].previous;
    if (previous.valid()) links.push_back({previous.index(), id.index(), LinkKind::SameWire});
  }
  for (const SwitchId id : configuration.switches) {
    const Switch& on = device[id];
    links.push_back(
        {on.from.index(), on.to.index(), on.two_way() ? LinkKind::TwoWay : LinkKind::OneWay});
  }
  return links;
}

}  // namespace

Signal resolve_drivers(OpList& ops, std::span<const Driver> drivers) {
  if (drivers.size() == 1 && drivers[0].kind == Driver::Kind::Plain) return drivers[0].value;
  std::vector<Operand> offers;
  std::vector<Operand> enables;
  const Driver* weak = nullptr;  // Where there are several, they are all pull-ups.
  for (const Driver& driver : drivers) {
    if (driver.kind == Driver::Kind::Weak) {
      weak = &driver;
    } else {
      offers.emplace_back(driver.value);
      enables.push_back(driver.enable);
    }
  }
  const bool pulled_up = weak != nullptr && weak->enable == kOne && weak->value == kOne;
  if (offers.empty() && (pulled_up || weak == nullptr)) return pulled_up ? kOne : kUndriven;
  Operand offered = offers.empty() ? kUndriven : ops.combine(OpKind::Merge, std::move(offers));
  Operand enabled = enables.empty() ? kZero : ops.combine(OpKind::Or, std::move(enables));
  if (weak != nullptr && !pulled_up) {
    const Signal alone = ops.add({OpKind::And, {weak->enable, !enabled}});
    offered = ops.add({OpKind::Merge, {offered, ops.add({OpKind::Offer, {alone, weak->value}})}});
    enabled = ops.add({OpKind::Or, {enabled, weak->enable}});
  }
  return ops.add({pulled_up ? OpKind::PulledBus : OpKind::FloatingBus, {offered, enabled}});
}

Routing::Routing(const Device& device, const Configuration& configuration,
                 std::vector<Driver> drivers, std::span<const Sink> sinks, Netlist& netlist)
    : drivers_(std::move(drivers)) {
  OpList& ops = netlist.ops;
  std::vector<std::uint32_t> driven;
  driven.reserve(drivers_.size());
  for (const Driver& driver : drivers_) driven.push_back(driver.segment.index());
  forest_ = grow_forest(device.segments().size(), links_of(device, configuration), driven);
  const auto net_of = [&](SegmentId segment) { return forest_.points[segment.index()].root; };
  std::stable_sort(drivers_.begin(), drivers_.end(), [&](const Driver& a, const Driver& b) {
    return net_of(a.segment) < net_of(b.segment);
  });
  list_pins(sinks, netlist.pins);

  std::vector<Signal> net_values(forest_.points.size(), kUndriven);
  for (std::size_t first = 0; first < drivers_.size();) {
    const std::uint32_t net = net_of(drivers_[first].segment);
    const std::span<const Driver> together = drivers_of(net);
    net_values[net] = resolve_drivers(ops, together);
    first += together.size();
  }
  std::vector<bool> is_read(forest_.points.size());
  for (const Sink& sink : sinks) {
    ops[sink.pin].in[0] = net_values[net_of(sink.segment)];
    if (!sink.idle) is_read[net_of(sink.segment)] = true;
  }

  wires_.reserve(device.wires().size());
  for (const WireId wire : device.wires()) {
    const Forest::Point& point = forest_.points[device[wire].first_segment.index()];
    wires_.push_back({net_values[point.root], point.root, pins_below(point.head)});
    in_use_.push_back(forest_.points[point.root].above_driver || is_read[point.root]);
  }
}

void Routing::list_pins(std::span<const Sink> sinks, std::vector<Signal>& pins) {
  const auto position = [&](const Sink& sink) {
    return forest_.points[sink.segment.index()].position;
  };
  first_pin_.assign(forest_.points.size() + 1, 0);
  for (const Sink& sink : sinks) ++first_pin_[position(sink)];
  std::partial_sum(first_pin_.begin(), first_pin_.end(), first_pin_.begin());
  pins.resize(sinks.size());
  for (const Sink& sink : sinks) pins[--first_pin_[position(sink)]] = sink.pin;
}

std::span<const Driver> Routing::drivers_of(std::uint32_t net) const {
  const auto net_of = [&](const Driver& driver) {
    return forest_.points[driver.segment.index()].root;
  };
  const auto first = std::partition_point(
      drivers_.begin(), drivers_.end(), [&](const Driver& driver) { return net_of(driver) < net; });
  return {first, std::partition_point(first, drivers_.end(),
                                      [&](const Driver& driver) { return net_of(driver) == net; })};
}

SegmentId Routing::below_link(SegmentId a, SegmentId b) const {
  if (forest_.points[a.index()].parent == b.index()) return a;
  return forest_.points[b.index()].parent == a.index() ? b : SegmentId();
}

SegmentId Routing::below_switch(const Switch& cut) const {
  const SegmentId below = below_link(cut.from, cut.to);
  // Two one-way switches can join the same segments in opposite directions.
  return cut.two_way() || below == cut.to ? below : SegmentId();
}

}  // namespace fabfault::netlist
