// Signals negotiate for wires, as in McMurchie and Ebeling's PathFinder: a wire that several want
// costs more each time, until all but one have gone elsewhere.
#include "bist/families/virtex/block_ram/pin_router.h"

#include <algorithm>
#include <map>

#include "bist/wire_search.h"
#include "fabric/names.h"
#include "support/error.h"

namespace fabfault::block_ram {
namespace {

class PinRouter {
 public:
  PinRouter(const Device& device, int column, std::span<const PinNet> pins)
      : device_(device),
        column_(column),
        users_(device.wires().size()),
        history_(device.wires().size()) {
    for (const PinNet& pin : pins) trees_[pin.net].pins.push_back(pin);
  }

  void route(Test& test) {
    constexpr int kMostRounds = 200;
    for (int round = 0; round < kMostRounds; ++round) {
      bool has_moved = false;
      for (auto& [net, tree] : trees_) {
        if (round > 0 && !is_contested(tree)) continue;
        has_moved = true;
        grow(tree, round);
      }
      if (!has_moved) return apply(test);
      for (const auto& [net, tree] : trees_) {
        for (const WireId wire : tree.wires)
          history_[wire.index()] += users_[wire.index()] > 1 ? 1 : 0;
      }
    }
    throw InputError("the scheme ram finds too few wires to the block RAMs of this device");
  }

 private:
  struct Tree {
    std::vector<PinNet> pins;
    std::set<WireId> wires;
    std::vector<SwitchId> switches;
    std::vector<SegmentId> ports;
  };

  [[nodiscard]] bool is_contested(const Tree& tree) const {
    return std::any_of(tree.wires.begin(), tree.wires.end(),
                       [&](WireId wire) { return users_[wire.index()] > 1; });
  }

  [[nodiscard]] SegmentId port_on(WireId wire) const {
    for (const SegmentId id : device_.segments_of(wire)) {
      if (device_[device_[id].tile].column != column_) return id;
    }
    return {};
  }

  void grow(Tree& tree, int round) {
    for (const WireId wire : tree.wires) --users_[wire.index()];
    tree = {tree.pins};
    for (const PinNet& pin : tree.pins) {
      const auto way = find_way(
          device_,
          {device_.wire_of(pin.pin), pin.is_output ? Direction::Downstream : Direction::Upstream,
           [&](WireId wire) { return tree.wires.contains(wire) || port_on(wire).valid(); },
           [&](WireId wire) {
             return tree.wires.contains(wire)
                        ? 0
                        : (1 + history_[wire.index()]) * (1 + (1 + round) * users_[wire.index()]);
           }});
      if (!way || way->empty())
        throw InputError("the scheme ram cannot reach " + segment_name(device_, pin.pin));
      if (!tree.wires.contains(way->back().to)) tree.ports.push_back(port_on(way->back().to));
      for (const auto [over, to] : *way) {
        tree.switches.push_back(over);
        tree.wires.insert(to);
      }
    }
    for (const WireId wire : tree.wires) ++users_[wire.index()];
  }

  void apply(Test& test) const {
    for (const auto& [net, tree] : trees_) {
      test.configuration.switches.insert(tree.switches.begin(), tree.switches.end());
      for (const SegmentId port : tree.ports)
        (tree.pins[0].is_output ? test.reads : test.drives).push_back({net, port});
    }
  }

  const Device& device_;
  int column_;
  std::map<NetId, Tree> trees_;
  std::vector<int> users_;  // By wire, as is the next.
  std::vector<int> history_;
};

}  // namespace

void route_pins(const Device& device, int column, std::span<const PinNet> pins, Test& test) {
  PinRouter(device, column, pins).route(test);
}

}  // namespace fabfault::block_ram
