#include "bist/complete/circuit/controller.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <utility>

namespace fabfault::complete {
namespace {

// Shift registers of the longest period, by the stages that are fed back. Xilinx's XAPP052 lists
// such taps.
constexpr std::array<std::uint32_t, kTableInputs> kShortTaps = {11, 5, 3, 0};
constexpr std::array<std::uint32_t, kTableInputs> kLongTaps = {15, 14, 12, 3};
constexpr std::uint32_t kBusEnableBits = 3;
constexpr std::size_t kNearestPads = 12;

bool send(PartialConfiguration& partial, Router& router, SourceId source, SiteId pad,
          std::string_view name) {
  const RoutingGraph& graph = partial.graph();
  const PadRole& role = graph.roles().pad;
  Settings settings;
  change_settings(*role.kind, role.as_output, settings);
  partial.occupy(pad, settings);
  Test& test = partial.test();
  add_output(test, name, graph.device().pins(pad)[role.pad]);
  if (graph.roles().runs_on_boards) test.observed.back().cycles = {{test.cycles, test.cycles}};
  return router.connect(source, graph.wire_at(pad, role.sent));
}

class ControllerBuilder {
 public:
  ControllerBuilder(PartialConfiguration& partial, Router& router, const ControllerRequest& request)
      : partial_(partial),
        graph_(partial.graph()),
        device_(graph_.device()),
        logic_(graph_.roles().logic),
        router_(router),
        random_(request.seed),
        request_(request) {}

  std::optional<Controller> build() && {
    std::vector<SiteId> sites = graph_.sites_of(logic_.kind);
    made_.tile = device_[request_.site].tile;
    sort_by_distance(sites);
    describe_cells();
    if (sites.size() * logic_.tables.size() < 2 * cells_.size() || !add_tester()) return {};
    place(sites);
    made_.done = cells_[done_].source;
    if (!route() || !send(partial_, router_, cells_[fail_].source, fail_pad_, kFailOutput))
      return {};
    return made_;
  }

 private:
  // Stands for `reset` among the inputs of a cell.
  static constexpr std::size_t kReset = SIZE_MAX;

  struct Cell {
    SignalKind kind = SignalKind::Reserved;
    bool is_stored = false;
    std::vector<std::size_t> inputs;
    std::function<bool(std::uint32_t)> function;  // Bit n of its argument is input n.
    TableAt table;
    SourceId source;
  };

  void sort_by_distance(std::vector<SiteId>& sites) {
    random_.shuffle(sites);
    std::stable_sort(sites.begin(), sites.end(), [&](SiteId a, SiteId b) {
      return graph_.distance(device_[a].tile, made_.tile) <
             graph_.distance(device_[b].tile, made_.tile);
    });
  }

  std::size_t add_cell(Cell cell) {
    cells_.push_back(std::move(cell));
    return cells_.size() - 1;
  }

  // All registers start at 0. Random inversions between them take the place of a seed. Returns
  // the state in the last cycle that is checked.
  std::uint32_t describe_generator() {
    const auto& taps = request_.cycles >> (kShortTaps[0] + 1) == 0 ? kShortTaps : kLongTaps;
    width_ = taps[0] + 1;
    const auto inversions = static_cast<std::uint32_t>(1 + random_.below((1U << width_) - 1));
    std::uint32_t tap_mask = 0;
    for (const std::uint32_t tap : taps) tap_mask |= 1U << tap;
    for (std::size_t n = 0; n < request_.generators * width_; ++n) {
      const bool inverts = (inversions >> n % width_ & 1) != 0;
      Cell cell{SignalKind::Pattern, true, {n - 1}, [inverts](std::uint32_t in) {
                  return (std::popcount(in) % 2 == 1) != inverts;
                }};
      if (n % width_ == 0) cell.inputs = {n + taps[0], n + taps[1], n + taps[2], n + taps[3]};
      add_cell(cell);
    }
    std::uint32_t state = 0;
    for (std::uint32_t cycle = 1; cycle + 1 < request_.cycles; ++cycle)
      state = ((state << 1 | std::popcount(state & tap_mask) % 2) ^ inversions) % (1U << width_);
    return state;
  }

  // A chain of tables, each of which compares a few more bits.
  void describe_done(std::uint32_t last_state) {
    std::vector<std::size_t> inputs;
    std::uint32_t wanted = 0;
    for (std::size_t bit = 0; bit < width_; ++bit) {
      wanted |= (last_state >> bit & 1) << inputs.size();
      inputs.push_back(bit);
      if (inputs.size() < kTableInputs) continue;
      inputs = {
          add_cell({.inputs = inputs, .function = [wanted](auto in) { return in == wanted; }})};
      wanted = 1;
    }
    const std::uint32_t own = 1U << inputs.size();
    inputs.push_back(cells_.size());
    done_ = add_cell({SignalKind::Reserved, true, inputs,
                      [own, wanted](std::uint32_t in) { return in >= own || in == wanted; }});
  }

  void describe_cells() {
    describe_done(describe_generator());
    started_ = add_cell({SignalKind::Reserved, true, {}, [](std::uint32_t) { return true; }});
    root_ = add_cell({.inputs = {started_}, .function = [](auto in) { return in == 0; }});
    fail_ = add_cell(
        {SignalKind::Reserved, true, {root_, done_, root_ + 1, kReset}, [](std::uint32_t in) {
           const bool is_wrong = (in & 3) == 1;
           const bool is_held = in >> 2 == 3;
           return is_wrong || is_held;
         }});
    for (std::uint32_t turn = 0; turn < request_.bus_enables; ++turn) {
      Cell cell{.kind = SignalKind::BusEnable,
                .function = [turn](auto in) { return in != turn + 1; }};
      for (std::size_t bit = 0; bit < kBusEnableBits; ++bit) cell.inputs.push_back(4 * bit + 1);
      add_cell(cell);
    }
    first_high_ = cells_.size();
    // The reset can serve as a high level, unless it lasts through a warm-up.
    const bool is_shared = graph_.roles().warm_up > 0;
    const bool needs_high = is_shared || !logic_.held_high.empty() || request_.generators > 1;
    for (std::size_t n = 0; needs_high && n < request_.generators; ++n) {
      add_cell({.kind = is_shared ? SignalKind::High : SignalKind::Reserved,
                .function = [](std::uint32_t) { return true; }});
    }
    first_inverse_ = cells_.size();
    describe_opposites();
  }

  // These keep the two ports of a memory apart.
  void describe_opposites() {
    if (const std::optional<std::size_t> bit = request_.inverted_pattern) {
      for (std::size_t n = 0; n < request_.generators; ++n)
        add_cell({.inputs = {n * width_ + *bit}, .function = [](auto in) { return in == 0; }});
    } else if (graph_.roles().pin_rule) {
      // A sum of stages is no copy of any one of them, which another pin of the memory may have.
      for (const SignalKind kind : {SignalKind::Toggle, SignalKind::InverseToggle}) {
        add_cell({.kind = kind, .inputs = {1, 4, 9}, .function = [kind](std::uint32_t in) {
                    return (std::popcount(in) % 2 == 1) == (kind == SignalKind::Toggle);
                  }});
      }
    }
  }

  void place(const std::vector<SiteId>& sites) {
    Settings settings;
    change_settings(*logic_.kind, logic_.as_checker, settings);
    change_settings(*logic_.kind, logic_.as_source, settings);
    const std::size_t per_site = logic_.tables.size();
    for (std::size_t n = 0; n < cells_.size(); ++n) {
      Cell& cell = cells_[n];
      const auto [site, role] = cell.table = {sites[n / per_site], &logic_.tables[n % per_site]};
      if (n % per_site == 0) partial_.occupy(site, settings);
      if (cell.is_stored && role->stored_by)
        partial_.test().configuration.sites.at(site)[*role->stored_by] = 1;
      const WireId output =
          graph_.wire_at(site, cell.is_stored ? role->stored_output : role->output);
      const bool toggles =
          cell.kind == SignalKind::Toggle || cell.kind == SignalKind::InverseToggle;
      cell.source = partial_.add(
          {cell.kind, output,
           toggles || cell.kind == SignalKind::Pattern ? Activity::Balanced : Activity::Constant});
      if (toggles) made_.toggles.push_back(cell.source);
      if (cell.kind == SignalKind::BusEnable) made_.bus_enables.push_back(cell.source);
    }
    for (std::size_t n = 0; n < request_.generators; ++n) {
      PatternGenerator& generator = made_.generators.emplace_back();
      for (std::size_t bit = 0; bit < width_; ++bit)
        generator.patterns.push_back(cells_[n * width_ + bit].source);
      if (first_high_ < first_inverse_) generator.high = cells_[first_high_ + n].source;
      if (request_.inverted_pattern) generator.inverse = cells_[first_inverse_ + n].source;
    }
    made_.root = cells_[root_].table;
  }

  bool connect_reset(WireId pin) {
    if (reserved_reset_.valid()) return router_.connect(reserved_reset_, pin);
    const auto end_cost = [&](SourceId id) {
      return partial_[id].kind == SignalKind::Reset ? 0 : EndCost();
    };
    return partial_.is_free(pin) && router_.route_to(pin, end_cost, kAnywhere);
  }

  // Each input takes any free pin, and the table is written to suit.
  bool route_inputs(const Cell& cell) {
    const SiteId site = cell.table.site;
    const TableRole* const role = cell.table.role;
    Pins free = {0, 1, 2, 3};
    random_.shuffle(free);
    Pins taken;
    for (const std::size_t input : cell.inputs) {
      const auto pin = std::find_if(free.begin(), free.end(), [&](std::uint32_t n) {
        const WireId wire = graph_.wire_at(site, role->first_input + n);
        return input == kReset ? connect_reset(wire) : router_.connect(cells_[input].source, wire);
      });
      if (pin == free.end()) return false;
      taken.push_back(*pin);
      if (&cell == &cells_[root_]) made_.started = graph_.wire_at(site, role->first_input + *pin);
    }
    std::uint32_t& table = partial_.test().configuration.sites.at(site)[role->setting];
    for (std::uint32_t entry = 0; entry < kTableEntries; ++entry) {
      std::uint32_t in = 0;
      for (std::size_t n = 0; n < taken.size(); ++n) in |= (entry >> taken[n] & 1) << n;
      table |= (cell.function(in) ? 1U : 0U) << entry;
    }
    return true;
  }

  // From the trunk on, the clock can reach registers only by global lines.
  bool take_clock_to_global() {
    const std::vector<WireId> drivable_globals = graph_.drivable_globals();
    if (drivable_globals.empty()) return false;
    const WireId global = random_.pick(drivable_globals);
    if (!router_.connect(raw_clock_, global)) return false;
    partial_.add({SignalKind::Clock, global, Activity::Constant});
    return true;
  }

  bool route() {
    if (raw_clock_.valid() && !take_clock_to_global()) return false;
    for (const Cell& cell : cells_) {
      if (!route_inputs(cell)) return false;
      const WireId clock = graph_.wire_at(cell.table.site, logic_.clock);
      if (!cell.is_stored || !partial_.is_free(clock)) continue;
      if (!connect_clock(partial_, router_, clock)) return false;
      for (const std::uint32_t pin : logic_.held_high) {
        if (!router_.connect(made_.generators[0].high, graph_.wire_at(cell.table.site, pin)))
          return false;
      }
    }
    return true;
  }

  // The clock and the reset enter by an ordinary pad each, and share the dedicated inputs.
  bool add_tester() {
    const PadRole& role = graph_.roles().pad;
    std::vector<SiteId> pads = graph_.sites_of(role.kind);
    sort_by_distance(pads);
    pads.resize(std::min(pads.size(), kNearestPads));
    random_.shuffle(pads);
    if (const auto& fixed = graph_.pinout().tester) pads.assign(fixed->begin(), fixed->end());
    if (pads.size() < kTesterSignals.size()) return false;
    Settings as_input;
    change_settings(*role.kind, role.as_input, as_input);

    Test& test = partial_.test();
    test.cycles = request_.cycles;
    test.clock = test.bench.add_input(std::string(kClockInput));
    const NetId reset = test.bench.add_input(std::string(kResetInput));
    test.vectors = {{reset}, std::vector(graph_.roles().reset_cycles(), Logic::Zero)};
    test.vectors.values.push_back(Logic::One);
    const auto drive = [&](bool is_clock, SegmentId at) {
      test.drives.push_back({is_clock ? test.clock : reset, at});
    };
    const auto enter = [&](bool is_clock, WireId inside) {
      return partial_.add(
          {is_clock ? SignalKind::Clock : SignalKind::Reset, inside, Activity::Constant});
    };
    for (const bool is_clock : {true, false}) {
      const SiteId pad = pads[is_clock ? 0 : 1];
      partial_.occupy(pad, as_input);
      drive(is_clock, device_.pins(pad)[role.pad]);
      for (const std::uint32_t pin : role.received) {
        if (is_clock ? graph_.roles().runs_on_boards : graph_.roles().warm_up > 0) {
          (is_clock ? raw_clock_ : reserved_reset_) = partial_.source_on(graph_.wire_at(pad, pin));
          continue;
        }
        const SourceId source = enter(is_clock, graph_.wire_at(pad, pin));
        if (is_clock) made_.pad_clocks.push_back(source);
      }
    }
    fail_pad_ = pads[2];
    made_.spare_pad = pads[3];
    for (const SiteId pad : {fail_pad_, made_.spare_pad})
      partial_.reserve_outputs(pad, Settings(role.kind->settings.size()));

    std::vector<WireId> globals = graph_.global_inputs();
    random_.shuffle(globals);
    bool is_clock = true;
    for (const WireId wire : globals) {
      // The site on such a pad needs TCs in which the tester leaves it alone.
      if (!partial_.is_free(wire) || (!graph_.pins_on(wire).empty() && random_.one_in(3))) continue;
      drive(is_clock, device_[wire].first_segment);
      enter(std::exchange(is_clock, !is_clock), wire);
    }
    return true;
  }

  PartialConfiguration& partial_;
  const RoutingGraph& graph_;
  const Device& device_;
  const LogicRole& logic_;
  Router& router_;
  Random random_;
  const ControllerRequest& request_;
  Controller made_;
  std::vector<Cell> cells_;  // The generator's come first.
  std::size_t width_ = 0;
  std::size_t done_ = 0;
  std::size_t started_ = 0;
  std::size_t root_ = 0;
  std::size_t fail_ = 0;
  std::size_t first_high_ = 0;
  std::size_t first_inverse_ = 0;
  SiteId fail_pad_;
  SourceId reserved_reset_;  // A reset that lasts through a warm-up serves only `fail`.
  SourceId raw_clock_;       // On its way to a trunk, if it must take one.
};

}  // namespace

std::optional<Controller> add_controller(PartialConfiguration& partial, Router& router,
                                         const ControllerRequest& request) {
  return ControllerBuilder(partial, router, request).build();
}

bool send_done(PartialConfiguration& partial, Router& router, const Controller& controller) {
  return send(partial, router, controller.done, controller.spare_pad, kDoneOutput);
}

void add_output(Test& test, std::string_view name, SegmentId at) {
  test.reads.push_back({test.bench.add_input(std::string(name)), at});
  test.observed.push_back({test.reads.back().net});
}

bool connect_clock(PartialConfiguration& partial, Router& router, WireId pin) {
  const auto end_cost = [&](SourceId id) {
    return partial[id].kind == SignalKind::Clock ? 0 : EndCost();
  };
  return partial.is_free(pin) && router.route_to(pin, end_cost, kAnywhere);
}

bool are_expected_responses(const SiteRoles& roles, const LogicTable& table) {
  std::vector<std::vector<Logic>> responses(table.columns);
  for (std::size_t at = 0; at < table.values.size(); ++at)
    responses[at % table.columns].push_back(table.values[at]);
  std::vector<Logic> fail(responses.at(0).size(), Logic::Zero);
  std::vector<Logic> done = fail;
  fail.at(1) = Logic::One;
  done.back() = Logic::One;
  // Until the reset ends, `fail` only follows the parity of the warm-up.
  for (std::uint32_t n = 2; n < roles.reset_cycles(); ++n) responses[0].at(n) = Logic::Zero;
  return responses == std::vector{fail, done};
}

}  // namespace fabfault::complete
