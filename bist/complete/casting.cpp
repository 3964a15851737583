#include "bist/complete/casting.h"

#include <algorithm>
#include <map>

namespace fabfault::complete {
namespace {

// Worth is counted in faults of a site. A mux needs a TC for each input, so its turn is worth more.
constexpr int kUntestedSwitch = 6;
constexpr int kOtherWish = 2;
// What an output takes from the checkers and the wires.
constexpr int kOutputCost = 1;
// At most half of the logic sites in each square of this many tiles a side are subjects.
constexpr int kBlockSide = 2;

class Caster {
 public:
  Caster(Canvas& canvas, const ModeStock& stock, const Wishes& wishes, Random& random,
         Burden heaviest)
      : canvas_(canvas),
        graph_(canvas.graph()),
        device_(graph_.device()),
        roles_(graph_.roles()),
        stock_(stock),
        wishes_(wishes),
        random_(random),
        heaviest_(heaviest) {}

  Cast cast() && {
    cast_logic();
    if (roles_.bus) cast_buses(*roles_.bus);
    cast_others();
    random_.shuffle(outputs_);
    std::stable_sort(outputs_.begin(), outputs_.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    for (auto& [worth, wires] : outputs_) made_.outputs.push_back(std::move(wires));
    return std::move(made_);
  }

 private:
  struct Plan {
    SiteId site;
    const Mode* mode = nullptr;
    int worth = -1;
    std::vector<WireId> outputs;
  };

  // What is left to find at each pin of one site.
  struct Prospects {
    std::vector<int> worth;
    std::vector<bool> is_blocked;  // An input with a signal that no subject may read.
  };

  [[nodiscard]] bool is_private(WireId wire) const {
    return !canvas_.is_free(wire) && canvas_[canvas_.source_on(wire)].sort == Sort::Private;
  }

  [[nodiscard]] int worth_of_input(WireId wire) const {
    if (!wishes_.to_observe[wire]) return 0;
    for (const Hop& hop : graph_.into(wire)) {
      if (wishes_.is_wanted[hop.edge] && !is_private(hop.from)) return kUntestedSwitch;
    }
    return kOtherWish;
  }

  [[nodiscard]] int worth_of_output(WireId wire) const {
    if (!wishes_.to_drive[wire]) return 0;
    for (const Hop& hop : graph_.out_of(wire)) {
      if (wishes_.is_wanted[hop.edge]) return kUntestedSwitch;
    }
    return kOtherWish;
  }

  [[nodiscard]] Prospects prospects_of(SiteId site) const {
    Prospects made;
    const std::vector<PinKind>& pins = device_[site].kind->pins;
    for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
      const WireId wire = graph_.wire_at(site, pin);
      const bool is_input = pins[pin].role == PinRole::Input;
      made.worth.push_back(is_input ? worth_of_input(wire) : worth_of_output(wire));
      made.is_blocked.push_back(is_input ? is_private(wire) : graph_.out_of(wire).empty());
    }
    return made;
  }

  // Takes outputs, the best first, while one is worth its cost.
  [[nodiscard]] Plan weigh(SiteId site, const Mode& mode, Prospects prospects) const {
    Plan plan{site, &mode, 0};
    SiteFaultSet left = wishes_.in_site[site.index()];
    // What a large memory's outputs show is not known, so any of them may.
    const int guess = device_[site].kind->has_contents() && left.any() ? kOtherWish : 0;
    for (;;) {
      const ModeOutput* best = nullptr;
      int most = 0;
      for (const ModeOutput& output : mode.outputs) {
        bool is_blocked = prospects.is_blocked[output.pin] || output.burden > heaviest_;
        int worth = prospects.worth[output.pin] + guess - kOutputCost;
        for (const auto [pin, use] : output.inputs) {
          is_blocked = is_blocked || prospects.is_blocked[pin];
          worth += prospects.worth[pin];
        }
        if (is_blocked) continue;
        worth += 2 * static_cast<int>((output.shows & left).count());
        if (worth > most) std::tie(best, most) = std::pair(&output, worth);
      }
      if (best == nullptr) return plan;
      left &= ~best->shows;
      for (const auto [pin, use] : best->inputs) prospects.worth[pin] = 0;
      prospects.is_blocked[best->pin] = true;
      plan.worth += most;
      plan.outputs.push_back(graph_.wire_at(site, best->pin));
    }
  }

  // A mode may promise what it cannot keep in this place, so chance has a say.
  Plan best_plan(SiteId site, bool as_checker) {
    const Prospects prospects = prospects_of(site);
    Plan best;
    std::uint64_t highest = 0;
    for (const Mode& mode : stock_.at(device_[site].kind)) {
      if (mode.is_checker != as_checker || !canvas_.are_outputs_free(site, mode.settings)) continue;
      Plan plan = weigh(site, mode, prospects);
      const std::uint64_t score = (plan.worth + 1) * (1000 + random_.below(200));
      if (score <= highest) continue;
      highest = score;
      best = std::move(plan);
    }
    return best;
  }

  void adopt(const Plan& plan) {
    for (const ModeOutput& output : plan.mode->outputs) {
      if (output.burden > heaviest_) continue;
      Source source{Sort::Response,
                    graph_.wire_at(plan.site, output.pin),
                    output.spread,
                    {{plan.site, &plan.mode->settings}}};
      for (const auto [pin, use] : output.inputs)
        source.inputs.emplace_back(graph_.wire_at(plan.site, pin), use);
      canvas_.add(std::move(source));
    }
    canvas_.reserve_outputs(plan.site, plan.mode->settings);
    if (plan.outputs.empty()) return;
    // One that leads only to a pin of its own site needs that pin to be in use first.
    std::vector<WireId>& outputs = outputs_.emplace_back(plan.worth, plan.outputs).second;
    std::stable_partition(outputs.begin(), outputs.end(), [&](WireId wire) {
      const std::span<const Hop> hops = graph_.out_of(wire);
      const std::span<const PinAt> pins =
          hops.size() == 1 ? graph_.pins_on(hops[0].to) : std::span<const PinAt>();
      return pins.empty() || pins[0].site != plan.site;
    });
  }

  [[nodiscard]] bool is_taken(SiteId site) const {
    return canvas_.test().configuration.sites.contains(site);
  }

  [[nodiscard]] int worth_of_tables(SiteId site) const {
    int worth = 0;
    for (const TableRole& table : roles_.logic.tables) {
      for (std::uint32_t n = 0; n < kTableInputs; ++n)
        worth += worth_of_input(graph_.wire_at(site, table.first_input + n));
    }
    return worth;
  }

  void cast_logic() {
    const auto row_shift = static_cast<int>(random_.below(kBlockSide));
    const auto column_shift = static_cast<int>(random_.below(kBlockSide));
    // By block: each site, with what it gains as a subject.
    std::map<std::pair<int, int>, std::vector<std::pair<int, SiteId>>> blocks;
    for (const SiteId site : graph_.sites_of(roles_.logic.kind)) {
      if (is_taken(site)) continue;
      const Tile& tile = device_[device_[site].tile];
      const int gain =
          best_plan(site, false).worth - best_plan(site, true).worth - worth_of_tables(site);
      blocks[{(tile.row + row_shift) / kBlockSide, (tile.column + column_shift) / kBlockSide}]
          .emplace_back(gain * static_cast<int>(100 + random_.below(100)), site);
    }
    std::vector<SiteId> subjects;
    for (auto& [place, sites] : blocks) {
      std::sort(sites.rbegin(), sites.rend());
      const std::size_t most = (sites.size() + random_.below(2)) / 2;
      for (std::size_t n = 0; n < sites.size(); ++n)
        (n < most && sites[n].first > 0 ? subjects : made_.checkers).push_back(sites[n].second);
    }
    // Some pins are wired to a neighbour's outputs, so a site's choice depends on earlier ones.
    random_.shuffle(made_.checkers);
    std::erase_if(made_.checkers, [&](SiteId site) {
      const Plan plan = best_plan(site, true);
      if (plan.mode == nullptr) return true;
      adopt(plan);
      canvas_.occupy(site, plan.mode->settings);
      return false;
    });
    for (const SiteId site : subjects) {
      if (const Plan plan = best_plan(site, false); plan.mode != nullptr) adopt(plan);
    }
  }

  // A wire that a switch could drive instead is left free in some TCs.
  bool is_kept_free(WireId wire) { return wishes_.wanted_into[wire] > 0 && random_.one_in(3); }

  void cast_buses(const BusRole& role) {
    std::map<WireId, std::vector<std::pair<std::uint64_t, SiteId>>> by_wire;
    for (const SiteId site : graph_.sites_of(role.kind)) {
      int worth = 0;
      for (const std::uint32_t pin : {role.data, role.enable}) {
        const WireId wire = graph_.wire_at(site, pin);
        worth += worth_of_input(wire) * (1 + wishes_.wanted_into[wire]);
      }
      if (worth > 0) {
        by_wire[graph_.wire_at(site, role.output)].emplace_back(worth * (100 + random_.below(50)),
                                                                site);
      }
    }
    for (auto& [wire, drivers] : by_wire) {
      if (!canvas_.is_free(wire) || is_kept_free(wire)) continue;
      std::sort(drivers.rbegin(), drivers.rend());
      canvas_.add({Sort::Private, wire});
      SharedBus& bus = made_.buses.emplace_back(SharedBus{wire});
      for (const auto& [worth, site] : drivers) bus.drivers.push_back(site);
    }
  }

  // Where sites compete for a wire, the one with the most to gain has it.
  void cast_others() {
    std::vector<Plan> plans;
    for (const SiteId site : device_.sites()) {
      if (device_[site].kind == roles_.logic.kind || is_taken(site) || !graph_.may_test(site) ||
          graph_.pinout().is_testers(site) || graph_.leads_to_outlet(graph_.wire_at(site, 0)))
        continue;
      if (Plan plan = best_plan(site, false); plan.mode != nullptr)
        plans.push_back(std::move(plan));
    }
    random_.shuffle(plans);
    std::stable_sort(plans.begin(), plans.end(),
                     [](const Plan& a, const Plan& b) { return a.worth > b.worth; });
    for (Plan& plan : plans) {
      if (!canvas_.are_outputs_free(plan.site, plan.mode->settings))
        plan = best_plan(plan.site, false);
      if (plan.mode != nullptr &&
          !is_kept_free(graph_.wire_at(plan.site, plan.mode->outputs.front().pin)))
        adopt(plan);
    }
  }

  Canvas& canvas_;
  const WireGraph& graph_;
  const Device& device_;
  const FamilyRoles& roles_;
  const ModeStock& stock_;
  const Wishes& wishes_;
  Random& random_;
  Burden heaviest_;
  Cast made_;
  std::vector<std::pair<int, std::vector<WireId>>> outputs_;  // With their worth.
};

}  // namespace

Cast cast_sites(Canvas& canvas, const ModeStock& stock, const Wishes& wishes, Random& random,
                Burden heaviest) {
  return Caster(canvas, stock, wishes, random, heaviest).cast();
}

}  // namespace fabfault::complete
