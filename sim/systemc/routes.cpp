#include "sim/systemc/routes.h"

#include <algorithm>
#include <map>
#include <optional>

#include "support/graph/adjacency.h"
#include "support/graph/disjoint_sets.h"

namespace fabfault::systemc {
namespace {

// A wire, or what an open leaves of one. The piece that holds a wire's first segment has the
// wire's index, and the piece that starts at the n-th open comes n places after the last wire.
using Piece = std::uint32_t;
// Pieces that count as one wire, named after one of them.
using Node = std::uint32_t;
constexpr std::uint32_t kNone = UINT32_MAX;

// A switch that conducts, or a short.
struct Link {
  Piece from;
  Piece to;
  bool two_way;
  bool is_wired_and = false;  // Only for a short.
};

// The steps follow "Multiple faults" in docs/fault-model.md.
class Tracer {
 public:
  Tracer(const Device& device, const Terminals& terminals, FaultSet faults)
      : device_(device),
        terminals_(terminals),
        faults_(faults),
        pieces_(device.wires().size() + faults.size()),
        nets_(pieces_),
        nodes_(pieces_),
        upstream_(pieces_, kNone),
        driver_(pieces_) {}

  Routes trace(const Configuration& configuration) && {
    join_nets(configuration);
    merge_driverless_nets();
    merge_buses();
    attach_drivers();
    direct_flow();
    stick_wires();
    group_shorts();
    for (const Terminal& reader : terminals_.readers) {
      routes_.read.push_back(carried_by(node_at(reader.segment)));
    }
    return std::move(routes_);
  }

 private:
  [[nodiscard]] Piece piece_at(SegmentId segment) const {
    const WireId wire = device_.wire_of(segment);
    for (; segment.valid(); segment = device_[segment].previous) {
      const auto open = std::find(faults_.begin(), faults_.end(), Fault(OpenWire{segment}));
      if (open != faults_.end()) {
        return static_cast<Piece>(device_.wires().size() + (open - faults_.begin()));
      }
    }
    return wire.index();
  }
  Node node_at(SegmentId segment) { return nodes_.find(piece_at(segment)); }
  [[nodiscard]] Link link_of(SwitchId id) const {
    return {piece_at(device_[id].from), piece_at(device_[id].to), device_[id].two_way()};
  }

  void join_nets(const Configuration& configuration) {
    for (const SwitchId id : configuration.switches) {
      const Fault stuck_off = StuckOffSwitch{id};
      if (std::find(faults_.begin(), faults_.end(), stuck_off) != faults_.end()) continue;
      const Link link = link_of(id);
      (link.two_way ? two_way_ : one_way_).push_back(link);
      nets_.join(link.from, link.to);
    }
  }

  void merge_driverless_nets() {
    std::vector<bool> driven(pieces_);
    for (const Terminal& driver : terminals_.drivers) {
      driven[nets_.find(piece_at(driver.segment))] = true;
    }
    for (const Link& link : two_way_) {
      if (!driven[nets_.find(link.from)]) nodes_.join(link.from, link.to);
    }
  }

  // The nodes that two-way switches join to each node.
  Adjacency<Node> neighbours() {
    return {pieces_, [&](const auto& add) {
              for (const Link& link : two_way_) {
                const Node a = nodes_.find(link.from);
                const Node b = nodes_.find(link.to);
                if (a == b) continue;
                add(a, b);
                add(b, a);
              }
            }};
  }

  // A net is a tree. Pruning each branch that ends without a bus driver leaves the paths between
  // the drivers.
  void merge_buses() {
    std::vector<bool> on_bus(pieces_);
    for (const Terminal& driver : terminals_.drivers) {
      if (driver.on_bus) on_bus[node_at(driver.segment)] = true;
    }
    const Adjacency<Node> next_to = neighbours();
    std::vector<std::size_t> branches(pieces_);
    std::vector<Node> ends;
    for (Node node = 0; node < pieces_; ++node) {
      branches[node] = next_to[node].size();
      if (branches[node] == 1 && !on_bus[node]) ends.push_back(node);
    }
    std::vector<bool> pruned(pieces_);
    while (!ends.empty()) {
      const Node end = ends.back();
      ends.pop_back();
      pruned[end] = true;
      for (const Node next : next_to[end]) {
        if (!pruned[next] && --branches[next] == 1 && !on_bus[next]) ends.push_back(next);
      }
    }
    for (const Link& link : two_way_) {
      if (!pruned[link.from] && !pruned[link.to]) nodes_.join(link.from, link.to);
    }
  }

  void attach_drivers() {
    for (std::uint32_t i = 0; i < terminals_.drivers.size(); ++i) {
      std::optional<Source>& source = driver_[node_at(terminals_.drivers[i].segment)];
      if (!terminals_.drivers[i].on_bus) {
        source = {Source::Kind::Driver, i};
        continue;
      }
      if (!source) {
        source = {Source::Kind::Bus, static_cast<std::uint32_t>(routes_.buses.size())};
        routes_.buses.emplace_back();
      }
      routes_.buses[source->index].push_back(i);
    }
  }

  // Values spread through two-way switches from each driver and from each one-way switch.
  void direct_flow() {
    for (const Link& link : one_way_) upstream_[nodes_.find(link.to)] = nodes_.find(link.from);
    const auto is_fed = [&](Node node) { return driver_[node] || upstream_[node] != kNone; };
    std::vector<Node> front;
    for (Node node = 0; node < pieces_; ++node) {
      if (is_fed(node)) front.push_back(node);
    }
    const Adjacency<Node> next_to = neighbours();
    while (!front.empty()) {
      const Node node = front.back();
      front.pop_back();
      for (const Node next : next_to[node]) {
        if (is_fed(next)) continue;
        upstream_[next] = node;
        front.push_back(next);
      }
    }
  }

  void stick_wires() {
    for (const Fault& fault : faults_) {
      const auto wire = fault.get_if<StuckWire>();
      if (!wire) continue;
      const Logic value = to_logic(wire->value);
      for (const SegmentId segment : device_.segments_of(wire->wire)) {
        Logic& stuck = stuck_.try_emplace(node_at(segment), value).first->second;
        stuck = either(stuck, value);
      }
    }
  }

  // Empty for a fault that is no short, or whose ends are in one net.
  std::optional<Link> short_of(const Fault& fault) {
    // The types that give no link are handled in piece_at(), join_nets(), stick_wires() or a site.
    const auto link = fault.visit_device<std::optional<Link>>(
        [](StuckWire) { return std::nullopt; }, [](OpenWire) { return std::nullopt; },
        [&](WireBridge bridge) {
          return Link{piece_at(bridge.first), piece_at(bridge.second), true, bridge.is_wired_and};
        },
        [](StuckOffSwitch) { return std::nullopt; },
        [&](StuckOnSwitch on) {
          Link made = link_of(on.id);
          made.is_wired_and = on.is_wired_and;
          return made;
        },
        [](SiteDefect) { return std::nullopt; }, [](Onset) { return std::nullopt; });
    if (!link || nets_.find(link->from) == nets_.find(link->to)) return std::nullopt;
    return Link{nodes_.find(link->from), nodes_.find(link->to), link->two_way, link->is_wired_and};
  }

  void group_shorts() {
    DisjointSets groups(pieces_);
    for (const Fault& fault : faults_) {
      const std::optional<Link> link = short_of(fault);
      if (!link) continue;
      short_at_[link->to] = kNone;
      if (!link->two_way) continue;
      short_at_[link->from] = kNone;
      groups.join(link->from, link->to);
    }
    std::map<Node, std::uint32_t> numbers;
    for (auto& [node, number] : short_at_) {
      const auto next = static_cast<std::uint32_t>(numbers.size());
      number = numbers.try_emplace(groups.find(node), next).first->second;
    }

    routes_.shorts.resize(numbers.size());
    for (const auto& [node, number] : short_at_) {
      routes_.shorts[number].arriving.push_back(stuck_.contains(node) ? carried_by(node)
                                                                      : arriving_at(node));
    }
    for (const Fault& fault : faults_) {
      const std::optional<Link> link = short_of(fault);
      if (!link) continue;
      Short& group = routes_.shorts[short_at_.at(link->to)];
      (link->is_wired_and ? group.wired_and : group.wired_or) = true;
      if (!link->two_way) group.arriving.push_back(carried_by(link->from));
    }
  }

  [[nodiscard]] Source carried_by(Node node) const {
    for (;; node = upstream_[node]) {
      if (const auto stuck = stuck_.find(node); stuck != stuck_.end()) {
        return {Source::Kind::Constant, 0, to_level(stuck->second)};
      }
      if (const auto group = short_at_.find(node); group != short_at_.end()) {
        return {Source::Kind::Short, group->second};
      }
      if (upstream_[node] == kNone) return driver_[node].value_or(Source());
    }
  }

  [[nodiscard]] Source arriving_at(Node node) const {
    return upstream_[node] == kNone ? driver_[node].value_or(Source())
                                    : carried_by(upstream_[node]);
  }

  const Device& device_;
  const Terminals& terminals_;
  FaultSet faults_;
  std::size_t pieces_;
  std::vector<Link> one_way_;
  std::vector<Link> two_way_;
  DisjointSets nets_;
  DisjointSets nodes_;
  std::vector<Node> upstream_;
  std::vector<std::optional<Source>> driver_;
  std::map<Node, Logic> stuck_;
  std::map<Node, std::uint32_t> short_at_;
  Routes routes_;
};

}  // namespace

Routes trace_routes(const Device& device, const Configuration& configuration,
                    const Terminals& terminals, FaultSet faults) {
  return Tracer(device, terminals, faults).trace(configuration);
}

}  // namespace fabfault::systemc
