#include "bist/complete/circuit/controller.h"

#include <algorithm>
#include <utility>

namespace fabfault::complete {
namespace {

// The tester's pads are drawn from this many, which are the nearest to the controller.
constexpr std::size_t kNearestPads = 12;

bool send(PartialConfiguration& partial, Router& router, const Controller& controller,
          SourceId source, SiteId pad, std::string_view name) {
  const RoutingGraph& graph = partial.graph();
  const PadRole& role = graph.roles().pad;
  partial.occupy(pad, role.as_output);
  Test& test = partial.test();
  add_output(test, name, graph.device().pins(pad)[role.to_tester]);
  if (graph.hints().runs_on_boards) test.observed.back().cycles = {{test.cycles, test.cycles}};
  return router.connect(source, graph.wire_at(pad, role.sent)) &&
         hold_pins(partial, router, controller.generators[0], pad, role.held_as_output);
}

class ControllerPlacer {
 public:
  ControllerPlacer(PartialConfiguration& partial, Router& router, const ControllerOptions& options,
                   std::uint64_t seed)
      : partial_(partial),
        graph_(partial.graph()),
        device_(graph_.device()),
        role_(graph_.roles().logic),
        router_(router),
        random_(seed),
        options_(options) {}

  std::optional<Controller> build(SiteId centre) && {
    std::vector<SiteId> sites = graph_.sites_of(role_.kind);
    made_.tile = device_[centre].tile;
    sort_by_distance(sites);
    logic_ = make_controller_logic(graph_.roles(), graph_.hints(), options_, random_);
    // At least half of the tables must be left for the test itself.
    if (sites.size() * role_.tables.size() < 2 * logic_.cells.size() || !add_tester()) return {};
    place(sites);
    name_sources();
    if (!route() || !send(partial_, router_, made_, sources_[logic_.fail], fail_pad_, kFailOutput))
      return {};
    return made_;
  }

 private:
  void sort_by_distance(std::vector<SiteId>& sites) {
    random_.shuffle(sites);
    std::stable_sort(sites.begin(), sites.end(), [&](SiteId a, SiteId b) {
      return graph_.distance(device_[a].tile, made_.tile) <
             graph_.distance(device_[b].tile, made_.tile);
    });
  }

  Settings& settings_of(SiteId site) { return partial_.test().configuration.sites.at(site); }

  // The cells fill the sites in order.
  void place(const std::vector<SiteId>& sites) {
    const std::size_t per_site = role_.tables.size();
    for (std::size_t n = 0; n < logic_.cells.size(); ++n) {
      const ControllerCell& cell = logic_.cells[n];
      const SiteId site = sites[n / per_site];
      const TableRole& table = role_.tables[n % per_site];
      tables_.push_back({site, &table});
      if (n % per_site == 0) partial_.occupy(site, role_.as_controller);
      if (cell.is_stored) {
        lay_over(table.stored.select, settings_of(site));
        keep_undriven(site, table.stored.tied);
      }
      const bool toggles =
          cell.kind == SignalKind::Toggle || cell.kind == SignalKind::InverseToggle;
      const SourceId source = sources_.emplace_back(partial_.add(
          {cell.kind, graph_.wire_at(site, cell.is_stored ? table.stored.output : table.output),
           toggles || cell.kind == SignalKind::Pattern ? Activity::Balanced : Activity::Constant}));
      if (toggles) made_.toggles.push_back(source);
      if (cell.kind == SignalKind::BusEnable) made_.bus_enables.push_back(source);
    }
  }

  // A site under test could otherwise have a signal brought to a wire that it shares with this one.
  void keep_undriven(SiteId site, const Pins& pins) {
    for (const std::uint32_t pin : pins) {
      const WireId wire = graph_.wire_at(site, pin);
      if (graph_.pins_on(wire).size() > 1 && partial_.is_free(wire))
        partial_.add({SignalKind::Reserved, wire});
    }
  }

  void name_sources() {
    const auto source_of = [&](std::optional<std::size_t> cell) {
      return cell ? sources_[*cell] : SourceId();
    };
    for (const ControllerLogic::Generator& cells : logic_.generators) {
      PatternGenerator& generator = made_.generators.emplace_back();
      for (const std::size_t stage : cells.stages) generator.patterns.push_back(sources_[stage]);
      generator.constants = {source_of(cells.constants[0]), source_of(cells.constants[1])};
      generator.inverse = source_of(cells.inverse);
    }
    made_.done = sources_[logic_.done];
    made_.root = tables_[logic_.root];
  }

  bool connect_reset(WireId pin) {
    if (reserved_reset_.valid()) return router_.connect(reserved_reset_, pin);
    const auto end_cost = [&](SourceId id) {
      return partial_[id].kind == SignalKind::Reset ? 0 : EndCost();
    };
    return partial_.is_free(pin) && router_.route_to(pin, end_cost, kAnywhere);
  }

  // Each input takes any pin of the table that it can reach, and the entries are permuted to suit.
  bool route_inputs(std::size_t position) {
    const ControllerCell& cell = logic_.cells[position];
    const SiteId site = tables_[position].site;
    const TableRole& table = *tables_[position].role;
    Pins order = self_test::consecutive_pins(0, role_.table_inputs());
    random_.shuffle(order);
    Pins taken;
    for (const std::size_t input : cell.inputs) {
      const auto pin = std::find_if(order.begin(), order.end(), [&](std::uint32_t n) {
        const WireId wire = graph_.wire_at(site, table.inputs[n]);
        return input == ControllerCell::kReset ? connect_reset(wire)
                                               : router_.connect(sources_[input], wire);
      });
      if (pin == order.end()) return false;
      taken.push_back(*pin);
      if (position == logic_.root) made_.started = graph_.wire_at(site, table.inputs[*pin]);
    }
    TruthTable function(role_.table_entries());
    for (std::uint32_t entry = 0; entry < function.size(); ++entry) {
      std::uint32_t in = 0;
      for (std::size_t n = 0; n < taken.size(); ++n) in |= (entry >> taken[n] & 1) << n;
      function[entry] = cell.function(in);
    }
    table.write(function, settings_of(site));
    return true;
  }

  // Only the global line counts as a clock afterwards, so every register takes its clock from
  // there.
  bool take_clock_to_global() {
    const std::vector<WireId> globals = graph_.drivable_globals();
    if (globals.empty()) return false;
    const WireId global = random_.pick(globals);
    if (!router_.connect(raw_clock_, global)) return false;
    partial_.add({SignalKind::Clock, global, Activity::Constant});
    return true;
  }

  bool route() {
    if (raw_clock_.valid() && !take_clock_to_global()) return false;
    const auto hold = [&](SiteId site, const PinLevels& held) {
      return hold_pins(partial_, router_, made_.generators[0], site, held);
    };
    for (const SiteId pad : input_pads_) {
      if (!hold(pad, graph_.roles().pad.held_as_input)) return false;
    }
    for (std::size_t n = 0; n < logic_.cells.size(); ++n) {
      if (!route_inputs(n)) return false;
      const auto [site, table] = tables_[n];
      if (logic_.cells[n].is_stored &&
          !(connect_clock(partial_, router_, graph_.wire_at(site, table->stored.clock)) &&
            hold(site, table->stored.held)))
        return false;
    }
    return true;
  }

  void drive_from_tester(bool is_clock, SegmentId at) {
    Test& test = partial_.test();
    test.drives.push_back({is_clock ? test.clock : test.vectors.inputs[0], at});
  }

  SourceId add_tester_source(bool is_clock, WireId wire) {
    return partial_.add(
        {is_clock ? SignalKind::Clock : SignalKind::Reset, wire, Activity::Constant});
  }

  void add_input_pad(bool is_clock, SiteId pad) {
    const PadRole& role = graph_.roles().pad;
    input_pads_.push_back(pad);
    partial_.occupy(pad, role.as_input);
    drive_from_tester(is_clock, device_.pins(pad)[role.from_tester]);
    for (const std::uint32_t pin : role.received) {
      const WireId wire = graph_.wire_at(pad, pin);
      if (is_clock ? graph_.hints().runs_on_boards : graph_.hints().warm_up > 0) {
        (is_clock ? raw_clock_ : reserved_reset_) = partial_.source_on(wire);
        continue;
      }
      const SourceId source = add_tester_source(is_clock, wire);
      if (is_clock) made_.pad_clocks.push_back(source);
    }
  }

  // The clock and the reset take turns at the dedicated inputs, so that those carry signals too.
  void drive_global_inputs() {
    std::vector<WireId> globals = graph_.global_inputs();
    random_.shuffle(globals);
    bool is_clock = true;
    for (const WireId wire : globals) {
      // The site on such a pad needs TCs in which the tester leaves it alone.
      if (!partial_.is_free(wire) || (!graph_.pins_on(wire).empty() && random_.one_in(3))) continue;
      drive_from_tester(is_clock, device_[wire].first_segment);
      add_tester_source(std::exchange(is_clock, !is_clock), wire);
    }
  }

  // Each of the tester's four signals gets an ordinary pad.
  bool add_tester() {
    const PadRole& role = graph_.roles().pad;
    std::vector<SiteId> pads = graph_.sites_of(role.kind);
    sort_by_distance(pads);
    pads.resize(std::min(pads.size(), kNearestPads));
    random_.shuffle(pads);
    if (const auto& fixed = graph_.pinout().tester) pads.assign(fixed->begin(), fixed->end());
    if (pads.size() < kTesterSignals.size()) return false;

    Test& test = partial_.test();
    test.cycles = options_.cycles;
    test.clock = test.bench.add_input(std::string(kClockInput));
    const NetId reset = test.bench.add_input(std::string(kResetInput));
    test.vectors = {{reset}, std::vector(graph_.hints().reset_cycles(), Logic::Zero)};
    test.vectors.values.push_back(Logic::One);
    add_input_pad(true, pads[0]);
    add_input_pad(false, pads[1]);
    fail_pad_ = pads[2];
    made_.spare_pad = pads[3];
    for (const SiteId pad : {fail_pad_, made_.spare_pad})
      partial_.reserve_outputs(pad, role.as_output);
    drive_global_inputs();
    return true;
  }

  PartialConfiguration& partial_;
  const RoutingGraph& graph_;
  const Device& device_;
  const LogicRole& role_;
  Router& router_;
  Random random_;
  const ControllerOptions& options_;
  ControllerLogic logic_;
  std::vector<TableAt> tables_;    // By cell.
  std::vector<SourceId> sources_;  // By cell.
  Controller made_;
  std::vector<SiteId> input_pads_;
  SiteId fail_pad_;
  SourceId reserved_reset_;  // A reset that lasts through a warm-up serves only `fail`.
  SourceId raw_clock_;       // The clock at its pad, if it must take a global line from there.
};

}  // namespace

std::optional<Controller> add_controller(PartialConfiguration& partial, Router& router,
                                         const ControllerOptions& options, SiteId site,
                                         std::uint64_t seed) {
  return ControllerPlacer(partial, router, options, seed).build(site);
}

bool send_done(PartialConfiguration& partial, Router& router, const Controller& controller) {
  return send(partial, router, controller, controller.done, controller.spare_pad, kDoneOutput);
}

bool connect_clock(PartialConfiguration& partial, Router& router, WireId pin) {
  const auto end_cost = [&](SourceId id) {
    return partial[id].kind == SignalKind::Clock ? 0 : EndCost();
  };
  return partial.is_free(pin) ? router.route_to(pin, end_cost, kAnywhere)
                              : end_cost(partial.source_on(pin)).has_value();
}

bool hold_pins(PartialConfiguration& partial, Router& router, const PatternGenerator& generator,
               SiteId site, const PinLevels& held) {
  return std::all_of(held.begin(), held.end(), [&](PinLevel each) {
    const SourceId constant = generator.constants[each.level ? 1 : 0];
    const WireId wire = partial.graph().wire_at(site, each.pin);
    return partial.source_on(wire) == constant || router.connect(constant, wire);
  });
}

void add_output(Test& test, std::string_view name, SegmentId at) {
  test.reads.push_back({test.bench.add_input(std::string(name)), at});
  test.observed.push_back({test.reads.back().net});
}

}  // namespace fabfault::complete
