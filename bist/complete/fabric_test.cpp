#include "bist/complete/fabric_test.h"

#include <algorithm>

#include "bist/complete/balance.h"
#include "bist/complete/casting.h"
#include "bist/complete/outlet.h"

namespace fabfault::complete {
namespace {

// Each pattern is taken to a tile in every square of this side, before the wires fill up.
constexpr int kTrunkSpacing = 6;
constexpr std::size_t kFewestTrunkExits = 4;
// What a signal costs on a wire that only has to differ from its neighbour.
constexpr int kOtherThanPattern = 6;

// The checkers can cancel about as many cycles as they have entries to spare.
std::uint32_t cycles_for(const WireGraph& graph) {
  const LogicRole& logic = graph.roles().logic;
  const std::size_t tables = graph.sites_of(logic.kind).size() * logic.tables.size();
  return static_cast<std::uint32_t>(std::min<std::size_t>(packed::kLanes, tables * 5 / 4));
}

class Weaver {
 public:
  Weaver(const TestOrder& order, Random& random)
      : order_(order),
        graph_(order.graph),
        device_(graph_.device()),
        wishes_(order.wishes),
        random_(random),
        canvas_(graph_),
        router_(canvas_, wishes_, random, graph_.roles().untested_hop) {}

  // Only the controller must succeed. Whatever else finds no way waits for a later TC.
  std::optional<Test> make() && {
    const std::optional<Controller> controller = add_controller(
        canvas_, router_, {cycles_for(graph_), turns_needed(), order_.site, order_.seed});
    if (!controller) return std::nullopt;
    std::optional<Outlet> outlet = Outlet::choose(canvas_, wishes_, random_);
    if (outlet && !outlet->send_done(router_, *controller, random_)) outlet.reset();
    if (!outlet && !send_done(canvas_, router_, *controller)) return std::nullopt;
    centre_ = controller->tile;
    const Cast cast = cast_sites(canvas_, order_.stock, wishes_, random_, order_.heaviest);
    CheckerTree tree(canvas_, router_, *controller);
    lay_trunks(*controller);
    tree.grow(cast.checkers);
    std::vector<WireId> checker_pins = tree.open_side_inputs();

    for (const SharedBus& bus : cast.buses) share(bus, controller->turns);
    fill(canvas_.take_needs());
    for (const std::vector<WireId>& outputs : cast.outputs) {
      for (const WireId output : outputs) observe(output);
      fill(canvas_.take_needs());
    }
    cross_hops();
    observe_wires();
    fill(std::move(checker_pins));
    if (outlet) {
      for (const WireId wire : outlet->feeders()) drive(wire, {});
    }
    drive_shorts();

    const GoodValues good(canvas_, order_.undriven);
    if (outlet) outlet->finish(good, order_.undriven);
    balance(canvas_, good, tree.checkers(), random_);
    tree.write_tables(CheckerTree::Join::Parity);
    return std::move(canvas_.test());
  }

 private:
  [[nodiscard]] std::size_t turns_needed() const {
    const std::optional<BusRole>& role = graph_.roles().bus;
    if (!role) return 0;
    ByWire<std::size_t> waiting(device_);
    std::size_t most = 0;
    for (const SiteId site : graph_.sites_of(role->kind)) {
      if (wishes_.to_observe[graph_.wire_at(site, role->data)] ||
          wishes_.to_observe[graph_.wire_at(site, role->enable)])
        most = std::max(most, ++waiting[graph_.wire_at(site, role->output)]);
    }
    return std::min(most, kMostTurns);
  }

  // Signals spread outwards from the controller, so that each search is short.
  template <typename Item, typename TileOf>
  void sort_outwards(std::vector<Item>& items, TileOf&& tile_of) {
    random_.shuffle(items);
    std::stable_sort(items.begin(), items.end(), [&](const Item& a, const Item& b) {
      return graph_.distance(tile_of(a), centre_) < graph_.distance(tile_of(b), centre_);
    });
  }

  void lay_trunks(const Controller& controller) {
    std::vector<SourceId> sources = controller.generators[0].patterns;
    if (graph_.roles().runs_on_boards) {
      for (const WireId trunk : graph_.trunks()) router_.feed_from(random_.pick(sources), trunk);
    } else {
      sources.push_back(random_.pick(controller.pad_clocks));
    }
    // Only the heaviest subjects need these.
    if (order_.heaviest == Burden::Greatest)
      sources.insert(sources.end(), controller.toggles.begin(), controller.toggles.end());
    std::vector<std::pair<TileId, SourceId>> stops;
    const auto somewhere = [&](int first) {
      return first + static_cast<int>(random_.below(kTrunkSpacing));
    };
    for (int row = 0; row < device_.rows(); row += kTrunkSpacing) {
      for (int column = 0; column < device_.columns(); column += kTrunkSpacing) {
        for (const SourceId source : sources) {
          const int stop_row = somewhere(row);
          const TileId tile = device_.tile_at(stop_row, somewhere(column));
          if (tile.valid()) stops.emplace_back(tile, source);
        }
      }
    }
    sort_outwards(stops, [](const auto& stop) { return stop.first; });
    for (const auto& [tile, source] : stops) {
      std::vector<WireId> tracks;
      for (const SegmentId segment : device_.segments_in(tile)) {
        const WireId wire = device_.wire_of(segment);
        if (canvas_.is_free(wire) && graph_.out_of(wire).size() >= kFewestTrunkExits &&
            graph_.into(wire).size() >= kFewestTrunkExits)
          tracks.push_back(wire);
      }
      if (!tracks.empty()) router_.feed_from(source, random_.pick(tracks));
    }
  }

  // A buffer comes into use only once its enable is routed, so that no two can ever disagree.
  void share(const SharedBus& bus, std::vector<SourceId> turns) {
    const BusRole& role = graph_.roles().bus.value();
    change_settings(*role.kind, role.settings, bus_settings_);
    Source source{Sort::Response, bus.wire};
    for (const SiteId site : bus.drivers) {
      const WireId data = graph_.wire_at(site, role.data);
      const WireId enable = graph_.wire_at(site, role.enable);
      const auto price = [&](SourceId id) {
        return std::find(turns.begin(), turns.end(), id) != turns.end() ? 0 : Price();
      };
      if (turns.empty() || !canvas_.is_free(data) || !canvas_.is_free(enable) ||
          !router_.feed(enable, price, kAnywhere))
        continue;
      std::erase(turns, canvas_.source_on(enable));
      source.sites.emplace_back(site, &bus_settings_);
      source.inputs.insert(source.inputs.end(), {{data, PinUse::Data}, {enable, PinUse::Data}});
    }
    if (source.sites.empty()) return;
    canvas_.add(source);
    observe(bus.wire);
  }

  void observe(WireId wire) {
    if (!canvas_.is_observed(wire)) router_.observe(wire);
  }

  // A signal may bring a further site into use, whose pins then need signals too.
  void fill(std::vector<WireId> pins) {
    do {
      sort_outwards(pins, [&](WireId pin) { return device_.first_tile(pin); });
      for (const WireId pin : pins) {
        if (canvas_.is_free(pin)) router_.fill(pin);
      }
      pins = canvas_.take_needs();
    } while (!pins.empty());
  }

  void cross_hops() {
    std::vector<Hop> hops;
    std::copy_if(wishes_.hops.begin(), wishes_.hops.end(), std::back_inserter(hops),
                 [&](const Hop& hop) { return !graph_.out_of(hop.to).empty(); });
    random_.shuffle(hops);
    // A wire with one way on needs that way for each of its inputs in turn.
    std::stable_partition(hops.begin(), hops.end(), [&](const Hop& hop) {
      return graph_.roles().runs_on_boards && graph_.out_of(hop.to).size() == 1 &&
             graph_.into(hop.to).size() > 1;
    });
    ByWire<bool> has_failed(device_);
    for (const Hop& hop : hops) {
      if (!has_failed[hop.to] && !router_.cross(hop)) has_failed[hop.to] = true;
      fill(canvas_.take_needs());
    }
  }

  void observe_wires() {
    std::vector<WireId> wires;
    for (const WireId wire : device_.wires()) {
      if (wishes_.to_observe[wire] && !graph_.out_of(wire).empty()) wires.push_back(wire);
    }
    random_.shuffle(wires);
    for (const WireId wire : wires) {
      observe(wire);
      fill(canvas_.take_needs());
    }
  }

  // Gives a wire any signal but this one.
  void drive(WireId wire, SourceId avoided) {
    const auto price = [&](SourceId id) -> Price {
      const Sort sort = canvas_[id].sort;
      if (id == avoided || sort == Sort::Private) return {};
      return sort == Sort::Pattern ? 0 : kOtherThanPattern;
    };
    const SourceId there = canvas_.source_on(wire);
    if (!there.valid()) {
      router_.feed(wire, price, kNearby);
    } else if (canvas_.may_drive(there, {})) {
      canvas_.bring_to_life(there);
    }
  }

  void drive_shorts() {
    ByWire<bool> is_tried(device_);
    for (const Short& each : wishes_.shorts) {
      if (!canvas_.is_observed(each.changed) || is_tried[each.other]) continue;
      is_tried[each.other] = true;
      drive(each.other, canvas_.source_on(each.changed));
    }
    fill(canvas_.take_needs());
  }

  const TestOrder& order_;
  const WireGraph& graph_;
  const Device& device_;
  const Wishes& wishes_;
  Random& random_;
  Canvas canvas_;
  Router router_;
  TileId centre_;
  Settings bus_settings_;
};

}  // namespace

std::optional<Test> make_fabric_test(const TestOrder& order, Random& random) {
  return Weaver(order, random).make();
}

}  // namespace fabfault::complete
