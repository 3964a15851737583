#include "bist/families/xc4000e/logic/scheme.h"

#include "bist/families/xc4000e/interconnect/tile_wiring.h"
#include "bist/families/xc4000e/logic/layout.h"

namespace fabfault::logic {
namespace {

// In the order of clb::Pin.
constexpr std::array<std::string_view, xc4000e::clb::K + 1> kCombTracks = {
    "VL2", "HL3", "VL5", "HL2", "VL4", "HL4", "VL6", "HS1", "VL3", "HL5", "VG3", "HS2", "VG1"};

interconnect::TilePlan comb_routing(const ClbPlan& plan) {
  interconnect::TilePlan routing;
  for (std::size_t pin = 0; pin < kCombTracks.size(); ++pin)
    routing.pins[pin] = interconnect::broadcast_on(xc4000e::track_named(kCombTracks[pin]));
  routing.column_select = interconnect::broadcast_on(xc4000e::track_named("VL1"));
  routing.buffers = {{{plan.outputs[0]}, {plan.outputs[1]}}};
  return routing;
}

}  // namespace

std::vector<Test> lay_out(const Device& device, std::span<const ClbPlan> plans) {
  std::vector<interconnect::TilePlan> routings;
  for (const ClbPlan& plan : plans) routings.push_back(comb_routing(plan));
  const auto buffers = interconnect::choose_global_buffers(routings);
  return for_both_halves(device, plans.size(), [&](const Turn& turn, Test& test) {
    lay_out(device, plans[turn.number], routings[turn.number], turn, buffers[turn.overall], test);
  });
}

std::vector<Test> generate_printed(const Device& device) {
  return lay_out(device, printed_plans());
}

std::vector<Test> generate(const Device& device) {
  std::vector<ClbPlan> plans = printed_plans();
  for (ClbPlan& plan : added_plans()) plans.push_back(std::move(plan));
  return lay_out(device, plans);
}

}  // namespace fabfault::logic
