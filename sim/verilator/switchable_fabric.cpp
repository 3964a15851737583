#include "sim/verilator/switchable_fabric.h"

#include <algorithm>

#include "faults/stages.h"
#include "netlist/traversal.h"
#include "sim/lower/site_injection.h"

namespace fabfault::verilator {
namespace {

using netlist::Signal;

// Counts the outputs of a site that depend on a constant X, or on a register that starts as one.
std::size_t count_unknowns(const SiteKind& kind, const Settings& settings,
                           std::span<const SiteFault> faults) {
  const netlist::SiteCircuit site =
      netlist::lower_site({kind, &settings, netlist::injections_of(faults), true});
  return std::count_if(site.outputs.begin(), site.outputs.end(), [&](const auto& output) {
    const std::vector<bool> cone =
        netlist::cone_of(site.ops, {output.value.signal(), output.enable.signal()});
    for (Signal signal = 0; signal < site.ops.end(); ++signal) {
      if (cone[signal] && site.ops[signal].is_register() && site.ops[signal].start == Logic::X)
        return true;
    }
    return bool{cone[netlist::kUnknown]};
  });
}

// One such fault would make X of the whole test.
void leave_out_sources_of_unknown(const Device& device, const Configuration& configuration,
                                  FaultsBySite& built_in) {
  for (auto& [site, faults] : built_in) {
    const auto settings = configuration.sites.find(site);
    if (settings == configuration.sites.end()) continue;
    const SiteKind& kind = *device[site].kind;
    const std::size_t sound = count_unknowns(kind, settings->second, {});
    if (count_unknowns(kind, settings->second, faults) == sound) continue;
    std::erase_if(faults, [&](const SiteFault& fault) {
      return !fault.is_in_ram() && count_unknowns(kind, settings->second, {&fault, 1}) > sound;
    });
  }
}

}  // namespace

SwitchableFabric::SwitchableFabric(const OnFabric& from, const FaultsBySite& built_in)
    : LoweredFabric(*from.device, *from.test, from.undriven, &built_in) {
  for (const auto& [id, faults] : built_in) {
    const netlist::PlacedSite& site = sites[id];
    for (std::size_t n = 0; site.of != nullptr && n < faults.size(); ++n)
      switches_[SiteDefect{id, faults[n]}] =
          list_pin(site.signals[site.of->request().switch_source(n)]);
  }
}

std::unique_ptr<SwitchableFabric> SwitchableFabric::make(const OnFabric& from,
                                                         FaultsBySite built_in) {
  leave_out_sources_of_unknown(*from.device, from.test->configuration, built_in);
  auto lowered = std::make_unique<SwitchableFabric>(from, built_in);
  const std::vector<bool> on_loop = netlist::sort_combinational(lowered->ops).on_cycle;
  const auto lies_on_loop = [&](const auto& entry) {
    const netlist::PlacedSite& site = lowered->sites[entry.first];
    const auto end = on_loop.begin() + site.end;
    return std::find(on_loop.begin() + site.first, end, true) != end;
  };
  if (std::erase_if(built_in, lies_on_loop) == 0) return lowered;
  return std::make_unique<SwitchableFabric>(from, built_in);
}

bool SwitchableFabric::can_patch(FaultSet faults) const {
  if (has_several_stages(faults)) return false;
  return std::all_of(faults.begin(), faults.end(), [&](const Fault& part) {
    const auto defect = part.get_if<SiteDefect>();
    return !defect || sites[defect->site].of == nullptr || switches_.contains(part);
  });
}

void SwitchableFabric::make_patch(FaultSet faults, netlist::Patch& patch) const {
  LoweredFabric::make_patch(routing_parts(faults), patch);
  for (const Fault& part : faults) {
    if (const auto found = switches_.find(part); found != switches_.end())
      patch.effects.push_back({netlist::kZero, patch.present, found->second});
  }
}

}  // namespace fabfault::verilator
