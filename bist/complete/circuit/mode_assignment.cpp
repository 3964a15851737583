#include "bist/complete/circuit/mode_assignment.h"

#include <algorithm>
#include <map>

namespace fabfault::complete {
namespace {

// A fault in a site gains 2. An untested switch gains more, since a mux needs a TC for each input.
constexpr int kUntestedSwitch = 6;
constexpr int kOtherTarget = 2;
// An observed output uses up wires and a checker's pin.
constexpr int kOutputCost = 1;
// At most half of the logic sites in each square of this many tiles a side are under test, so
// that checkers are always near.
constexpr int kBlockSide = 2;

class ModeAssigner {
 public:
  ModeAssigner(PartialConfiguration& partial, const ModeLibrary& library, const Targets& targets,
               Random& random, SimulationCost cost_limit)
      : partial_(partial),
        graph_(partial.graph()),
        device_(graph_.device()),
        roles_(graph_.roles()),
        library_(library),
        targets_(targets),
        random_(random),
        cost_limit_(cost_limit) {}

  ModeAssignment assign() && {
    assign_logic();
    if (graph_.hints().bus) assign_buses(*graph_.hints().bus);
    assign_others();
    random_.shuffle(outputs_);
    std::stable_sort(outputs_.begin(), outputs_.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    for (auto& [gain, wires] : outputs_) made_.outputs.push_back(std::move(wires));
    return std::move(made_);
  }

 private:
  struct Plan {
    SiteId site;
    const Mode* mode = nullptr;
    int gain = -1;
    std::vector<WireId> outputs;
  };

  // The gain from using each pin of one site.
  struct PinGains {
    std::vector<int> gain;
    std::vector<bool> is_blocked;  // It has a reserved signal, or is an output that leads nowhere.
  };

  [[nodiscard]] bool is_reserved(WireId wire) const {
    return !partial_.is_free(wire) &&
           partial_[partial_.source_on(wire)].kind == SignalKind::Reserved;
  }

  [[nodiscard]] int gain_at_input(WireId wire) const {
    if (!targets_.to_observe[wire]) return 0;
    for (const Hop& hop : graph_.into(wire)) {
      if (targets_.is_targeted[hop.edge] && !is_reserved(hop.from)) return kUntestedSwitch;
    }
    return kOtherTarget;
  }

  [[nodiscard]] int gain_at_output(WireId wire) const {
    if (!targets_.to_drive[wire]) return 0;
    for (const Hop& hop : graph_.out_of(wire)) {
      if (targets_.is_targeted[hop.edge]) return kUntestedSwitch;
    }
    return kOtherTarget;
  }

  [[nodiscard]] PinGains gains_of(SiteId site) const {
    PinGains made;
    const std::vector<PinKind>& pins = device_[site].kind->pins;
    for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
      const WireId wire = graph_.wire_at(site, pin);
      const bool is_input = pins[pin].role == PinRole::Input;
      made.gain.push_back(is_input ? gain_at_input(wire) : gain_at_output(wire));
      made.is_blocked.push_back(is_input ? is_reserved(wire) : graph_.out_of(wire).empty());
    }
    return made;
  }

  // Greedy set cover: takes the output with the highest gain, until none gains more than it costs.
  [[nodiscard]] Plan plan_for(SiteId site, const Mode& mode, PinGains gains) const {
    Plan plan{site, &mode, 0};
    SiteFaultSet left = targets_.in_site[site.index()];
    // The modes of a block memory are not fault-simulated, so any output may detect what is left.
    const int guess = device_[site].kind->has_contents() && left.any() ? kOtherTarget : 0;
    for (;;) {
      const ModeOutput* best = nullptr;
      int most = 0;
      for (const ModeOutput& output : mode.outputs) {
        bool is_blocked = gains.is_blocked[output.pin] || output.cost > cost_limit_;
        int gain = gains.gain[output.pin] + guess - kOutputCost;
        for (const auto [pin, use] : output.inputs) {
          is_blocked = is_blocked || gains.is_blocked[pin];
          gain += gains.gain[pin];
        }
        if (is_blocked) continue;
        gain += 2 * static_cast<int>((output.detects & left).count());
        if (gain > most) std::tie(best, most) = std::pair(&output, gain);
      }
      if (best == nullptr) return plan;
      left -= best->detects;
      for (const auto [pin, use] : best->inputs) gains.gain[pin] = 0;
      gains.is_blocked[best->pin] = true;
      plan.gain += most;
      plan.outputs.push_back(graph_.wire_at(site, best->pin));
    }
  }

  // A mode may detect less in place than it did alone. The random factor keeps such a mode from
  // being chosen in every TC.
  Plan best_plan(SiteId site, bool as_checker) {
    const PinGains gains = gains_of(site);
    Plan best;
    std::uint64_t highest = 0;
    for (const Mode& mode : library_.at(device_[site].kind)) {
      if (mode.is_checker != as_checker || !partial_.are_outputs_free(site, mode.settings))
        continue;
      Plan plan = plan_for(site, mode, gains);
      const std::uint64_t score = (plan.gain + 1) * (1000 + random_.below(200));
      if (score <= highest) continue;
      highest = score;
      best = std::move(plan);
    }
    return best;
  }

  void adopt(const Plan& plan) {
    for (const ModeOutput& output : plan.mode->outputs) {
      if (output.cost > cost_limit_) continue;
      SignalSource source{SignalKind::Response,
                          graph_.wire_at(plan.site, output.pin),
                          output.activity,
                          {{plan.site, &plan.mode->settings}}};
      for (const auto [pin, use] : output.inputs)
        source.inputs.emplace_back(graph_.wire_at(plan.site, pin), use);
      partial_.add(std::move(source));
    }
    partial_.reserve_outputs(plan.site, plan.mode->settings);
    if (plan.outputs.empty()) return;
    // An output that leads only to a pin of its own site goes last, since that pin must be in use
    // first.
    std::vector<WireId>& outputs = outputs_.emplace_back(plan.gain, plan.outputs).second;
    std::stable_partition(outputs.begin(), outputs.end(), [&](WireId wire) {
      const std::span<const Hop> hops = graph_.out_of(wire);
      const std::span<const PinAt> pins =
          hops.size() == 1 ? graph_.pins_on(hops[0].to) : std::span<const PinAt>();
      return pins.empty() || pins[0].site != plan.site;
    });
  }

  [[nodiscard]] bool is_taken(SiteId site) const {
    return partial_.test().configuration.sites.contains(site);
  }

  [[nodiscard]] int gain_at_tables(SiteId site) const {
    int gain = 0;
    for (const TableRole& table : roles_.logic.tables) {
      for (const std::uint32_t pin : table.inputs) gain += gain_at_input(graph_.wire_at(site, pin));
    }
    return gain;
  }

  void assign_logic() {
    const auto row_shift = static_cast<int>(random_.below(kBlockSide));
    const auto column_shift = static_cast<int>(random_.below(kBlockSide));
    // By square of tiles: each site, with how much more it gains under test than as a checker.
    std::map<std::pair<int, int>, std::vector<std::pair<int, SiteId>>> blocks;
    for (const SiteId site : graph_.sites_of(roles_.logic.kind)) {
      if (is_taken(site)) continue;
      const Tile& tile = device_[device_[site].tile];
      const int advantage =
          best_plan(site, false).gain - best_plan(site, true).gain - gain_at_tables(site);
      blocks[{(tile.row + row_shift) / kBlockSide, (tile.column + column_shift) / kBlockSide}]
          .emplace_back(advantage * static_cast<int>(100 + random_.below(100)), site);
    }
    std::vector<SiteId> under_test;
    for (auto& [place, sites] : blocks) {
      std::sort(sites.rbegin(), sites.rend());
      const std::size_t most = (sites.size() + random_.below(2)) / 2;
      for (std::size_t n = 0; n < sites.size(); ++n)
        (n < most && sites[n].first > 0 ? under_test : made_.checkers).push_back(sites[n].second);
    }
    // Some pins are wired to a neighbour's outputs, so a site's choice depends on earlier ones.
    random_.shuffle(made_.checkers);
    std::erase_if(made_.checkers, [&](SiteId site) {
      const Plan plan = best_plan(site, true);
      if (plan.mode == nullptr) return true;
      adopt(plan);
      partial_.occupy(site, plan.mode->settings);
      return false;
    });
    for (const SiteId site : under_test) {
      if (const Plan plan = best_plan(site, false); plan.mode != nullptr) adopt(plan);
    }
  }

  // A wire that a switch could drive instead is left free in some TCs.
  bool is_kept_free(WireId wire) { return targets_.targets_into[wire] > 0 && random_.one_in(3); }

  void assign_buses(const BusRole& role) {
    std::map<WireId, std::vector<std::pair<std::uint64_t, SiteId>>> by_wire;
    for (const SiteId site : graph_.sites_of(role.kind)) {
      int gain = 0;
      for (const std::uint32_t pin : {role.data, role.enable}) {
        const WireId wire = graph_.wire_at(site, pin);
        gain += gain_at_input(wire) * (1 + targets_.targets_into[wire]);
      }
      if (gain > 0) {
        by_wire[graph_.wire_at(site, role.output)].emplace_back(gain * (100 + random_.below(50)),
                                                                site);
      }
    }
    for (auto& [wire, drivers] : by_wire) {
      if (!partial_.is_free(wire) || is_kept_free(wire)) continue;
      std::sort(drivers.rbegin(), drivers.rend());
      partial_.add({SignalKind::Reserved, wire});
      SharedBus& bus = made_.buses.emplace_back(SharedBus{wire});
      for (const auto& [gain, site] : drivers) bus.drivers.push_back(site);
    }
  }

  // Where sites compete for a wire, the one with the most to gain has it.
  void assign_others() {
    std::vector<Plan> plans;
    for (const SiteId site : device_.sites()) {
      if (device_[site].kind == roles_.logic.kind || is_taken(site) || !graph_.may_test(site) ||
          graph_.pinout().is_testers(site) || graph_.is_on_decoder_line(graph_.wire_at(site, 0)))
        continue;
      if (Plan plan = best_plan(site, false); plan.mode != nullptr)
        plans.push_back(std::move(plan));
    }
    random_.shuffle(plans);
    std::stable_sort(plans.begin(), plans.end(),
                     [](const Plan& a, const Plan& b) { return a.gain > b.gain; });
    for (Plan& plan : plans) {
      if (!partial_.are_outputs_free(plan.site, plan.mode->settings))
        plan = best_plan(plan.site, false);
      if (plan.mode != nullptr &&
          !is_kept_free(graph_.wire_at(plan.site, plan.mode->outputs.front().pin)))
        adopt(plan);
    }
  }

  PartialConfiguration& partial_;
  const RoutingGraph& graph_;
  const Device& device_;
  const SiteRoles& roles_;
  const ModeLibrary& library_;
  const Targets& targets_;
  Random& random_;
  SimulationCost cost_limit_;
  ModeAssignment made_;
  std::vector<std::pair<int, std::vector<WireId>>>
      outputs_;  // Each site's are listed with its gain.
};

}  // namespace

ModeAssignment assign_modes(PartialConfiguration& partial, const ModeLibrary& library,
                            const Targets& targets, Random& random, SimulationCost cost_limit) {
  return ModeAssigner(partial, library, targets, random, cost_limit).assign();
}

}  // namespace fabfault::complete
