#include "bist/complete/search/grader.h"

#include <algorithm>
#include <iterator>

#include "bist/complete/circuit/controller_logic.h"
#include "faults/routing_faults.h"
#include "faults/universe.h"
#include "netlist/traversal.h"
#include "sim/lower/patch.h"
#include "sim/packed/good/good_run.h"
#include "sim/packed/scheduler.h"
#include "support/error.h"

namespace fabfault::complete {
namespace {

// In a TC of fewer operations than this, no fault is slow enough to leave out.
constexpr std::size_t kLargeTest = 16'000;
constexpr std::size_t kMostLocalPins = 24;

bool is_local(const LoweredFabric& circuit, const std::vector<bool>& feeds_generator,
              const Fault& fault) {
  const auto has_few_readers = [&](SegmentId segment) {
    const std::span<const netlist::Signal> pins =
        circuit.pins_in(circuit.routing[circuit.device.wire_of(segment)].reached);
    return pins.size() <= kMostLocalPins &&
           std::none_of(pins.begin(), pins.end(), [&](auto pin) { return feeds_generator[pin]; });
  };
  if (const auto defect = fault.get_if<SiteDefect>()) {
    const std::vector<netlist::Signal>& taps = circuit.sites[defect->site].taps;
    return std::none_of(taps.begin(), taps.end(), [&](netlist::Signal tap) {
      return tap >= circuit.source_count && feeds_generator[tap];
    });
  }
  const std::optional<RoutingShort> link = find_short(circuit.device, fault);
  return !link || (has_few_readers(link->to) && (!link->is_two_way || has_few_readers(link->from)));
}

// A single memory is compared with itself, which cannot show such a fault. Simulating it would take
// all the cells through all the cycles.
bool is_in_decoder_of_single_memory(const Device& device, const Fault& fault) {
  const auto defect = fault.get_if<SiteDefect>();
  if (!defect || fault.kind() != FaultKind::RamDecoder) return false;
  std::size_t alike = 0;
  for (const SiteId site : device.sites())
    alike += device[site].kind == device[defect->site].kind ? 1 : 0;
  return alike == 1;
}

}  // namespace

FaultPositions without(const FaultPositions& all, const FaultPositions& some) {
  FaultPositions rest;
  std::set_difference(all.begin(), all.end(), some.begin(), some.end(), std::back_inserter(rest));
  return rest;
}

FaultPositions together(const FaultPositions& a, const FaultPositions& b) {
  FaultPositions both;
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both));
  return both;
}

Grader::Grader(const Device& device, Logic undriven)
    : device_(device), undriven_(undriven), universe_(fault_universe(device)) {}

FaultPositions Grader::within(GradingScope scope, const packed::PreparedTest& prepared,
                              const FaultPositions& candidates) const {
  if (scope == GradingScope::All ||
      (scope == GradingScope::Local && prepared.test.ops.size() < kLargeTest))
    return candidates;
  const LoweredFabric& fabric = LoweredFabric::of(prepared.test);
  const std::vector<bool> feeds_generator =
      netlist::cone_of(prepared.test.ops, prepared.structure().state_machines);
  FaultPositions kept;
  std::copy_if(candidates.begin(), candidates.end(), std::back_inserter(kept), [&](auto position) {
    const Fault& fault = universe_[position].front();
    if (scope == GradingScope::Local) return is_local(fabric, feeds_generator, fault);
    return is_in_large_memory(device_, fault) && !is_in_decoder_of_single_memory(device_, fault);
  });
  return kept;
}

FaultPositions Grader::detect(const GradedTc& graded, const FaultPositions& candidates) const {
  packed::PreparedTest prepared(std::make_shared<LoweredFabric>(device_, graded.test, undriven_));
  // A long TC is not checked here, since it would have to run twice.
  if (prepared.good().windows() == 1 &&
      !are_expected_responses(hints_for(device_), prepared.responses()))
    throw InternalError("a TC of the scheme complete fails without a fault");
  const FaultPositions tried = within(graded.scope, prepared, candidates);
  const std::vector<Outcome> outcomes = packed::Scheduler(prepared).run(universe_, tried, {});
  FaultPositions found;
  for (std::size_t n = 0; n < tried.size(); ++n) {
    if (outcomes[n].detected_in != 0) found.push_back(tried[n]);
  }
  return found;
}

}  // namespace fabfault::complete
