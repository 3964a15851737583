// Builds a TC greedily, without rip-up: each step takes wires that the earlier ones left free.
//
// The controller and the response analyser come first. Then the outputs of the sites under test are
// observed, then untested switches and wires are routed through, and last the neighbours of
// observed wires get other signals, so that shorts show. Every route ends at a pin whose value
// reaches a checker.

#include <algorithm>

#include "bist/complete/circuit/tc_builders.h"

#include "bist/complete/circuit/decoder_line.h"
#include "bist/complete/circuit/mode_assignment.h"
#include "bist/complete/circuit/parity_balance.h"

namespace fabfault::complete {
namespace {

// Each pattern is taken to a tile in every square of this side, before the wires fill up.
constexpr int kDistributionSpacing = 6;
constexpr std::size_t kFewestTrackSwitches = 4;
// A wire that only has to differ from its neighbour prefers a pattern by this much.
constexpr int kOtherThanPattern = 6;

// Each cycle fixes one entry of some checker, and most entries should stay random. So the TC has
// five cycles for every 64 entries of the device, counting a table as at least 16.
std::uint32_t cycles_for(const RoutingGraph& graph) {
  const LogicRole& logic = graph.roles().logic;
  const std::size_t tables = graph.sites_of(logic.kind).size() * logic.tables.size();
  const std::size_t entries = tables * std::max(logic.table_entries(), 16U);
  return static_cast<std::uint32_t>(std::min<std::size_t>(packed::kLanes, entries * 5 / 64));
}

class FabricTcBuilder {
 public:
  FabricTcBuilder(const TcRequest& request, Random& random)
      : request_(request),
        graph_(request.graph),
        device_(graph_.device()),
        targets_(request.targets),
        random_(random),
        partial_(graph_),
        router_(partial_, targets_, random, graph_.hints().untested_hop) {}

  // Only the controller must succeed. Whatever else finds no route waits for a later TC.
  std::optional<Test> make() && {
    const std::optional<Controller> controller =
        add_controller(partial_, router_, {cycles_for(graph_), bus_enables_needed()}, request_.site,
                       request_.seed);
    if (!controller) return std::nullopt;
    std::optional<DecoderLine> line = DecoderLine::choose(partial_, targets_, random_);
    if (line && !line->send_done(router_, *controller, random_)) line.reset();
    if (!line && !send_done(partial_, router_, *controller)) return std::nullopt;
    centre_ = controller->tile;
    const ModeAssignment assignment =
        assign_modes(partial_, request_.library, targets_, random_, request_.cost_limit);
    ResponseAnalyser analyser(partial_, router_, *controller);
    distribute_patterns(*controller);
    analyser.grow(assignment.checkers);
    std::vector<WireId> checker_pins = analyser.open_side_inputs();

    for (const SharedBus& bus : assignment.buses) share(bus, controller->bus_enables);
    drive_pins(partial_.take_required());
    for (const std::vector<WireId>& outputs : assignment.outputs) {
      for (const WireId output : outputs) observe(output);
      drive_pins(partial_.take_required());
    }
    route_target_hops();
    observe_wires();
    drive_pins(std::move(checker_pins));
    if (line) {
      for (const WireId wire : line->feeders()) drive(wire, {});
    }
    drive_shorts();

    const GoodValues good(partial_, request_.undriven);
    if (line) line->finish(good, request_.undriven);
    balance_parity(partial_, good, analyser.checkers(), random_);
    analyser.write_tables(ResponseAnalyser::Join::Parity);
    return std::move(partial_.test());
  }

 private:
  [[nodiscard]] std::size_t bus_enables_needed() const {
    const std::optional<BusRole>& role = graph_.hints().bus;
    if (!role) return 0;
    ByWire<std::size_t> waiting(device_);
    std::size_t most = 0;
    for (const SiteId site : graph_.sites_of(role->kind)) {
      if (targets_.to_observe[graph_.wire_at(site, role->data)] ||
          targets_.to_observe[graph_.wire_at(site, role->enable)])
        most = std::max(most, ++waiting[graph_.wire_at(site, role->output)]);
    }
    return std::min(most, kMostBusEnables);
  }

  // Signals spread outwards from the controller, so that each search is short.
  template <typename Item, typename TileOf>
  void sort_outwards(std::vector<Item>& items, TileOf&& tile_of) {
    random_.shuffle(items);
    std::stable_sort(items.begin(), items.end(), [&](const Item& a, const Item& b) {
      return graph_.distance(tile_of(a), centre_) < graph_.distance(tile_of(b), centre_);
    });
  }

  void distribute_patterns(const Controller& controller) {
    std::vector<SourceId> sources = controller.generators[0].patterns;
    if (graph_.hints().runs_on_boards) {
      for (const WireId global : graph_.drivable_globals())
        router_.connect(random_.pick(sources), global);
    } else {
      sources.push_back(random_.pick(controller.pad_clocks));
    }
    // Only the modes that are slowest to simulate need the toggles.
    if (request_.cost_limit == SimulationCost::Highest)
      sources.insert(sources.end(), controller.toggles.begin(), controller.toggles.end());
    std::vector<std::pair<TileId, SourceId>> stops;
    const auto somewhere = [&](int first) {
      return first + static_cast<int>(random_.below(kDistributionSpacing));
    };
    for (int row = 0; row < device_.rows(); row += kDistributionSpacing) {
      for (int column = 0; column < device_.columns(); column += kDistributionSpacing) {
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
        if (partial_.is_free(wire) && graph_.out_of(wire).size() >= kFewestTrackSwitches &&
            graph_.into(wire).size() >= kFewestTrackSwitches)
          tracks.push_back(wire);
      }
      if (!tracks.empty()) router_.connect(source, random_.pick(tracks));
    }
  }

  // A buffer comes into use only once its enable is routed, so that no two can ever disagree.
  void share(const SharedBus& bus, std::vector<SourceId> bus_enables) {
    const BusRole& role = graph_.hints().bus.value();
    change_settings(*role.kind, role.settings, bus_settings_);
    SignalSource source{SignalKind::Response, bus.wire};
    for (const SiteId site : bus.drivers) {
      const WireId data = graph_.wire_at(site, role.data);
      const WireId enable = graph_.wire_at(site, role.enable);
      const auto end_cost = [&](SourceId id) {
        return std::find(bus_enables.begin(), bus_enables.end(), id) != bus_enables.end()
                   ? 0
                   : EndCost();
      };
      if (bus_enables.empty() || !partial_.is_free(data) || !partial_.is_free(enable) ||
          !router_.route_to(enable, end_cost, kAnywhere))
        continue;
      std::erase(bus_enables, partial_.source_on(enable));
      source.sites.emplace_back(site, &bus_settings_);
      source.inputs.insert(source.inputs.end(), {{data, PinUse::Data}, {enable, PinUse::Data}});
    }
    if (source.sites.empty()) return;
    partial_.add(source);
    observe(bus.wire);
  }

  void observe(WireId wire) {
    if (!partial_.is_observed(wire)) router_.observe(wire);
  }

  // A signal may bring a further site into use, whose pins then need signals too.
  void drive_pins(std::vector<WireId> pins) {
    do {
      sort_outwards(pins, [&](WireId pin) { return device_.first_tile(pin); });
      for (const WireId pin : pins) {
        if (partial_.is_free(pin)) router_.drive_pin(pin);
      }
      pins = partial_.take_required();
    } while (!pins.empty());
  }

  void route_target_hops() {
    std::vector<Hop> hops;
    std::copy_if(targets_.hops.begin(), targets_.hops.end(), std::back_inserter(hops),
                 [&](const Hop& hop) { return !graph_.out_of(hop.to).empty(); });
    random_.shuffle(hops);
    // A wire with a single switch onward goes first, since each of its inputs needs that switch.
    std::stable_partition(hops.begin(), hops.end(), [&](const Hop& hop) {
      return graph_.hints().runs_on_boards && graph_.out_of(hop.to).size() == 1 &&
             graph_.into(hop.to).size() > 1;
    });
    ByWire<bool> has_failed(device_);
    for (const Hop& hop : hops) {
      if (!has_failed[hop.to] && !router_.route_through(hop)) has_failed[hop.to] = true;
      drive_pins(partial_.take_required());
    }
  }

  void observe_wires() {
    std::vector<WireId> wires;
    for (const WireId wire : device_.wires()) {
      if (targets_.to_observe[wire] && !graph_.out_of(wire).empty()) wires.push_back(wire);
    }
    random_.shuffle(wires);
    for (const WireId wire : wires) {
      observe(wire);
      drive_pins(partial_.take_required());
    }
  }

  // Gives the wire any signal but the avoided one.
  void drive(WireId wire, SourceId avoided) {
    const auto end_cost = [&](SourceId id) -> EndCost {
      const SignalKind kind = partial_[id].kind;
      if (id == avoided || kind == SignalKind::Reserved) return {};
      return kind == SignalKind::Pattern ? 0 : kOtherThanPattern;
    };
    const SourceId there = partial_.source_on(wire);
    if (!there.valid()) {
      router_.route_to(wire, end_cost, kNearby);
    } else if (partial_.may_drive(there, {})) {
      partial_.activate(there);
    }
  }

  void drive_shorts() {
    ByWire<bool> is_tried(device_);
    for (const ShortTarget& each : targets_.shorts) {
      if (!partial_.is_observed(each.changed) || is_tried[each.other]) continue;
      is_tried[each.other] = true;
      drive(each.other, partial_.source_on(each.changed));
    }
    drive_pins(partial_.take_required());
  }

  const TcRequest& request_;
  const RoutingGraph& graph_;
  const Device& device_;
  const Targets& targets_;
  Random& random_;
  PartialConfiguration partial_;
  Router router_;
  TileId centre_;
  Settings bus_settings_;
};

}  // namespace

std::optional<Test> make_fabric_tc(const TcRequest& request, Random& random) {
  return FabricTcBuilder(request, random).make();
}

}  // namespace fabfault::complete
