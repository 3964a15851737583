// The general way to make a patch. It follows the order of docs/fault-model.md: cut, judge the
// nets, stick, group.
#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "faults/routing_faults.h"
#include "sim/lower/patch.h"
#include "support/graph/disjoint_sets.h"
#include "support/graph/strong_components.h"

namespace fabfault::netlist {
namespace {

// Works on "points": the segments of the touched nets, numbered in the good forest's order.
class NetRebuilder {
 public:
  NetRebuilder(const Device& device, const LoweredFabric& circuit, FaultSet faults, Patch& patch)
      : circuit_(circuit),
        device_(device),
        routing_(circuit.routing),
        good_(circuit.routing.forest()),
        faults_(faults),
        patch_(patch) {}

  void run() {
    sort_faults();
    collect_nets();
    cut();
    stick();
    form_groups();
    flow();
    fill_groups();
    list_effects();
  }

 private:
  struct Group {
    Signal value = kUndriven;
    bool has_and = false;
    bool has_or = false;
    std::vector<std::uint32_t> members;  // Heads.
    std::vector<std::uint32_t> feeds;    // The sources of one-way switches.
  };

  [[nodiscard]] std::uint32_t point(SegmentId segment) const {
    const Forest::Point& good = good_.points[segment.index()];
    return first_point_.at(good.root) + good.position - good_.points[good.root].position;
  }
  [[nodiscard]] std::uint32_t head(SegmentId segment) const {
    return forest_.points[point(segment)].head;
  }

  void sort_faults() {
    for (const Fault& fault : faults_) {
      fault.visit_routing([&](StuckWire stuck) { stuck_wires_.push_back(stuck); },
                          [&](OpenWire open) { cuts_.push_back(below_cut(circuit_, open)); },
                          [&](WireBridge bridge) { shorts_.push_back(short_of(bridge)); },
                          [&](StuckOffSwitch off) { cuts_.push_back(below_cut(circuit_, off)); },
                          [&](StuckOnSwitch on) { shorts_.push_back(short_of(device_, on)); });
    }
  }

  void collect_nets() {
    for (const Fault& fault : faults_) {
      const auto [a, b] = ends_of(device_, fault);
      for (const SegmentId end : {a, b}) {
        const std::uint32_t net = good_.points[end.index()].root;
        if (!first_point_.emplace(net, segments_.size()).second) continue;
        for (std::uint32_t at = good_.points[net].position; at < good_.points[net].end; ++at) {
          segments_.emplace_back(good_.order[at]);
        }
      }
    }
  }

  void cut() {
    std::vector<bool> is_cut(segments_.size());
    for (const SegmentId below : cuts_) {
      if (below.valid()) is_cut[point(below)] = true;
    }
    std::vector<Link> links;
    for (std::uint32_t i = 0; i < segments_.size(); ++i) {
      const Forest::Point& good = good_.points[segments_[i].index()];
      if (good.link != LinkKind::None && !is_cut[i])
        links.push_back({point(SegmentId(good.parent)), i, good.link});
    }
    std::vector<std::uint32_t> driven;
    for (const auto& [net, first] : first_point_) {
      for (const Driver& driver : routing_.drivers_of(net)) driven.push_back(point(driver.segment));
    }
    forest_ = grow_forest(segments_.size(), links, driven);
    for (const auto& [net, first] : first_point_) {
      for (const Driver& driver : routing_.drivers_of(net)) {
        drivers_[forest_.points[point(driver.segment)].root].push_back(driver);
      }
    }
  }

  void stick() {
    stuck_.resize(segments_.size());
    for (const StuckWire fault : stuck_wires_) {
      const Signal value = fault.value ? kOne : kZero;
      for (const SegmentId segment : device_.segments_of(fault.wire)) {
        std::optional<Signal>& stuck = stuck_[head(segment)];
        stuck = stuck.value_or(value) == value ? value : kUnknown;
      }
    }
  }

  void form_groups() {
    std::erase_if(shorts_, [&](RoutingShort link) {
      return forest_.points[point(link.from)].root == forest_.points[point(link.to)].root;
    });
    DisjointSets joined(segments_.size());
    for (const RoutingShort link : shorts_) {
      if (link.is_two_way) joined.join(head(link.from), head(link.to));
    }
    group_of_.resize(segments_.size());
    for (const auto [a, b, is_wired_and, is_two_way] : shorts_) {
      Group& group = groups_[joined.find(head(b))];
      if (group.members.empty()) group.value = patch_.ops.add({});
      (is_wired_and ? group.has_and : group.has_or) = true;
      enlist(group, head(b));
      if (is_two_way) {
        enlist(group, head(a));
      } else {
        group.feeds.push_back(head(a));
      }
    }
  }

  void enlist(Group& group, std::uint32_t member) {
    if (group_of_[member] == nullptr) group.members.push_back(member);
    group_of_[member] = &group;
  }

  Signal driven_value(std::uint32_t root) {
    const auto found = drivers_.find(root);
    if (found == drivers_.end()) return kUndriven;
    const Routing::WireView& good = routing_[device_.wire_of(segments_[root])];
    const bool intact = found->second.size() == routing_.drivers_of(good.net).size();
    return intact ? good.value : resolve_drivers(patch_.ops, found->second);
  }

  void flow() {
    arriving_.resize(segments_.size());
    carried_.resize(segments_.size());
    for (const std::uint32_t i : forest_.order) {
      const Forest::Point& at = forest_.points[i];
      if (at.head != i) {
        carried_[i] = carried_[at.head];
        continue;
      }
      arriving_[i] = stuck_[i] ? *stuck_[i] : at.root == i ? driven_value(i) : carried_[at.parent];
      carried_[i] = stuck_[i] || group_of_[i] == nullptr ? arriving_[i] : group_of_[i]->value;
    }
  }

  void fill_groups() {
    for (const auto& [key, group] : groups_) {
      std::vector<Operand> inputs;
      for (const std::uint32_t member : group.members) inputs.emplace_back(arriving_[member]);
      for (const std::uint32_t feed : group.feeds) inputs.emplace_back(carried_[feed]);
      std::vector<Operand> readings;
      if (group.has_and) readings.push_back(patch_.ops.combine(OpKind::WiredAnd, inputs));
      if (group.has_or) readings.push_back(patch_.ops.combine(OpKind::WiredOr, inputs));
      patch_.ops[group.value] = Op(OpKind::Merge, readings);
    }
  }

  void list_effects() {
    std::vector<Patch::Effect>& effects = patch_.effects;
    for (std::uint32_t i = 0; i < segments_.size(); ++i) {
      const Signal good = routing_[device_.wire_of(segments_[i])].value;
      if (carried_[i] == good) continue;
      const std::uint32_t position = good_.points[segments_[i].index()].position;
      const PinRange pins = routing_.pins_at(position, position + 1);
      if (!effects.empty() && effects.back().good == good && effects.back().faulty == carried_[i] &&
          effects.back().pins.end == pins.first) {
        effects.back().pins.end = pins.end;
      } else {
        effects.push_back({good, carried_[i], pins});
      }
    }
  }

  const LoweredFabric& circuit_;
  const Device& device_;
  const Routing& routing_;
  const Forest& good_;
  FaultSet faults_;
  Patch& patch_;

  std::vector<StuckWire> stuck_wires_;
  std::vector<SegmentId> cuts_;  // What lies below each, which is not valid for a link out of use.
  std::vector<RoutingShort> shorts_;

  std::map<std::uint32_t, std::uint32_t> first_point_;  // By good net.
  std::vector<SegmentId> segments_;                     // By point.
  Forest forest_;
  std::map<std::uint32_t, std::vector<Driver>> drivers_;  // By root.
  std::map<std::uint32_t, Group> groups_;
  // By point; only `carried_` has a meaning for points that are not heads.
  std::vector<std::optional<Signal>> stuck_;
  std::vector<Group*> group_of_;
  std::vector<Signal> arriving_;
  std::vector<Signal> carried_;
};

}  // namespace

void rebuild_nets(const LoweredFabric& circuit, FaultSet faults, Patch& patch) {
  patch.clear(circuit);
  NetRebuilder(circuit.device, circuit, faults, patch).run();

  // The circuit's own signals wrap round to indices that are out of range, and so are ignored.
  const Signal first = patch.ops.first();
  const StrongComponents sorted = strong_components(
      patch.ops.size(), [&](std::uint32_t i) { return patch.ops[first + i].operands(); },
      [&](Operand operand) { return operand.signal() - first; });
  for (const std::uint32_t i : sorted.order) {
    patch.order.push_back(first + i);
    patch.cyclic = patch.cyclic || sorted.on_cycle[i];
  }
}

}  // namespace fabfault::netlist
