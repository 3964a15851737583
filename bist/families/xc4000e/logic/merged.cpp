#include <algorithm>

#include "bist/families/xc4000e/interconnect/scheme.h"
#include "bist/families/xc4000e/interconnect/tile_wiring.h"
#include "bist/families/xc4000e/logic/layout.h"
#include "bist/families/xc4000e/logic/scheme.h"
#include "sim/lower/site_class.h"

namespace fabfault::logic {
namespace {

using interconnect::PinSet;

// The pins on which each output of the CLB depends, at once or through its registers.
std::map<std::string, PinSet> find_dependencies(const ClbPlan& plan) {
  namespace clb = xc4000e::clb;
  const netlist::SiteClass site(clb::kind(), plan.settings, {});
  std::vector<PinSet> reaching(site.live_end());
  for (std::uint32_t pin = 0; pin <= clb::K; ++pin) {
    if (!plan.takes_carry(clb::kind().pins[pin].name))
      reaching[netlist::SiteRequest::pin_source(pin)].set(pin);
  }
  if (plan.takes_carry("G2"))
    reaching[netlist::SiteRequest::pin_source(clb::G2)].set(clb::F1).set(clb::F2).set(clb::F3);
  for (netlist::Signal signal = 0; signal < site.live_end(); ++signal) {
    for (const netlist::Operand operand : site.ops()[signal].operands())
      reaching[signal] |= reaching[operand.signal()];
  }
  std::map<std::string, PinSet> found;
  for (const netlist::SiteOutput& output : site.outputs())
    found[clb::kind().pins[output.pin].name] = reaching[output.value.signal()];
  return found;
}

interconnect::Demand demand_of(const ClbPlan& plan) {
  interconnect::Demand demand{plan.outputs, find_dependencies(plan)};
  demand.needs_own_signals = !plan.march.empty();
  if (demand.needs_own_signals) return demand;
  for (const std::string& output : plan.outputs)
    demand.may_feed_back_to |= demand.dependencies[output];
  demand.may_feed_back_to.reset(xc4000e::clb::C1 + plan.settings[xc4000e::clb::SelectSr]);
  return demand;
}

}  // namespace

std::vector<Test> generate_merged(const Device& device, std::uint64_t seed) {
  const std::vector<ClbPlan> plans = merged_plans();
  std::vector<interconnect::Demand> demands;
  demands.reserve(plans.size());
  for (const ClbPlan& plan : plans) demands.push_back(demand_of(plan));
  std::vector<interconnect::TilePlan> routings = interconnect::plan_tiles(seed, demands);
  // The plain TCs run first, since a fault is far quicker to simulate in a parity checker.
  const std::size_t plain = routings.size() - plans.size();
  std::rotate(routings.begin(), routings.begin() + std::ssize(plans), routings.end());
  const auto buffers = interconnect::choose_global_buffers(routings);
  return for_both_halves(device, routings.size(), [&](const Turn& turn, Test& test) {
    const interconnect::TilePlan& routing = routings[turn.number];
    if (turn.number >= plain) {
      lay_out(device, plans[turn.number - plain], routing, turn, buffers[turn.overall], test);
    } else {
      interconnect::lay_out(device, routing, turn, buffers[turn.overall], test);
    }
  });
}

}  // namespace fabfault::logic
