#include "bist/complete/routing/router.h"

#include <algorithm>
#include <array>

namespace fabfault::complete {
namespace {

constexpr int kTestedHop = 6;
// A wire has one driver in a TC, so a tested switch into it displaces any untested one.
constexpr int kDisplacedTarget = 3;
constexpr int kDisplacedPinTarget = 18;

// The faults of a site show only if its inputs take all values. A signal therefore costs more at a
// pin if it seldom changes, or if another pin of the same group has it already.
struct SignalCosts {
  std::array<int, 3> by_activity;
  int repeated = 0;
};
constexpr SignalCosts kAtSiteUnderTest = {{0, 24, 48}, 40};
constexpr SignalCosts kElsewhere = {{0, 4, 12}, 10};
constexpr int kResponseAtSiteUnderTest = 10;
constexpr int kNewResponse = 6;
// A path that ends at a clock pin, or at another with a fixed signal, cannot carry a pattern.
constexpr int kClockPin = 12;

constexpr std::uint64_t kIsPassing = std::uint64_t{1} << 31;

}  // namespace

Router::Router(PartialConfiguration& partial, const Targets& targets, Random& random,
               int untested_hop)
    : partial_(partial),
      graph_(partial.graph()),
      targets_(targets),
      untested_hop_(untested_hop),
      salt_(static_cast<std::uint32_t>(random.bits())),
      is_checker_pin_(graph_.device()),
      is_far_from_pins_(graph_.device()),
      visits_(graph_.device()) {}

int Router::cost_of(const Hop& hop) const {
  // Without this noise, every TC would break ties in the same way.
  const auto noise = static_cast<int>((hop.edge ^ salt_) * 0x9E3779B1U >> 31);
  if (targets_.is_targeted[hop.edge]) return untested_hop_ + noise;
  if (targets_.targets_into[hop.to] == 0) return kTestedHop + noise;
  return kTestedHop + noise +
         (graph_.out_of(hop.to).empty() ? kDisplacedPinTarget : kDisplacedTarget);
}

Path Router::path_to(WireId end, Direction direction) const {
  Path path;
  const bool is_downstream = direction == Direction::Downstream;
  for (const Hop* by = visits_[end].by; by != nullptr;
       by = visits_[is_downstream ? by->from : by->to].by)
    path.push_back(*by);
  if (is_downstream) std::reverse(path.begin(), path.end());
  return path;
}

// An entry of the heap packs the cost, whether the path passes on or ends there, and the wire.
template <typename Ending, typename Allows>
std::optional<Path> Router::find(WireId start, Direction direction, int effort, Ending&& ending,
                                 Allows&& allows) {
  const bool is_downstream = direction == Direction::Downstream;
  const auto push = [&](int cost, std::uint64_t passing, WireId wire) {
    heap_.push_back(static_cast<std::uint64_t>(cost) << 32 | passing | wire.index());
    std::push_heap(heap_.begin(), heap_.end(), std::greater());
  };
  heap_.clear();
  passed_.clear();
  visits_[start] = {search_, 0, nullptr};
  push(0, kIsPassing, start);
  while (!heap_.empty()) {
    std::pop_heap(heap_.begin(), heap_.end(), std::greater());
    const std::uint64_t entry = heap_.back();
    heap_.pop_back();
    const WireId wire(entry & (kIsPassing - 1));
    if ((entry & kIsPassing) == 0) {
      if (Path path = path_to(wire, direction); allows(path)) return path;
      continue;
    }
    const auto cost = static_cast<int>(entry >> 32);
    if (cost != visits_[wire].cost || std::ssize(passed_) >= effort) continue;
    passed_.push_back(wire);
    for (const Hop& hop : is_downstream ? graph_.out_of(wire) : graph_.into(wire)) {
      const WireId next = is_downstream ? hop.to : hop.from;
      const bool is_free = partial_.is_free(next);
      if (is_downstream && !is_free) continue;
      const int total = cost + cost_of(hop);
      Visit& visit = visits_[next];
      if (visit.search == search_ && visit.cost <= total) continue;
      visit = {search_, total, &hop};
      if (const EndCost end_cost = is_downstream || !is_free ? ending(next) : std::nullopt)
        push(total + *end_cost, 0, next);
      if (is_free && !(is_downstream ? graph_.out_of(next) : graph_.into(next)).empty())
        push(total, kIsPassing, next);
    }
  }
  return std::nullopt;
}

bool Router::may_commit(SourceId id, const Path& path, const Path& onward) {
  wires_.clear();
  for (const Path* part : {&path, &onward}) {
    for (const Hop& hop : *part) wires_.push_back(hop.to);
  }
  return partial_.may_drive(id, wires_);
}

bool Router::route_to(WireId wire, const std::function<EndCost(SourceId)>& end_cost, int effort,
                      const Path& onward) {
  ++search_;
  for (const Hop& hop : onward) visits_[hop.to] = {search_};
  std::optional<Path> path = find(
      wire, Direction::Upstream, effort,
      [&](WireId end) { return end_cost(partial_.source_on(end)); },
      [&](const Path& found) {
        return may_commit(partial_.source_on(found[0].from), found, onward);
      });
  if (!path) return false;
  path->insert(path->end(), onward.begin(), onward.end());
  partial_.commit(*path);
  return true;
}

bool Router::connect(SourceId source, WireId wire, int effort) {
  return partial_.is_free(wire) &&
         route_to(
             wire, [&](SourceId id) { return id == source ? EndCost(0) : EndCost(); }, effort);
}

std::optional<WireId> Router::extend(WireId wire, const std::function<EndCost(WireId)>& end_cost) {
  ++search_;
  const std::optional<Path> path =
      find(wire, Direction::Downstream, kAnywhere, end_cost,
           [&](const Path& found) { return may_commit(partial_.source_on(wire), found); });
  if (!path) return std::nullopt;
  partial_.commit(*path);
  return path->back().to;
}

EndCost Router::cost_at_pin(WireId pin, SourceId id) const {
  const SignalSource& source = partial_[id];
  if (!suits(source.kind, partial_.use_of(pin))) return {};
  if (source.kind == SignalKind::Clock) return 0;
  if (partial_.use_of(pin) >= PinUse::High) return 0;
  const SiteId site = graph_.pins_on(pin).front().site;
  const bool is_under_test = !is_checker_pin_[pin] && targets_.in_site[site.index()].any();
  const SignalCosts& costs = is_under_test ? kAtSiteUnderTest : kElsewhere;
  int end_cost = costs.by_activity[static_cast<std::size_t>(source.activity)];
  if (source.kind == SignalKind::Response)
    end_cost += (is_checker_pin_[pin] ? 0 : kResponseAtSiteUnderTest) +
                (source.is_active ? 0 : kNewResponse);
  for (const SegmentId segment : graph_.device().pins(site)) {
    const WireId other = graph_.device().wire_of(segment);
    if (partial_.source_on(other) == id &&
        (partial_.pin_groups_of(other) & partial_.pin_groups_of(pin)) != 0)
      return end_cost + costs.repeated;
  }
  return end_cost;
}

bool Router::drive_pin(WireId pin, const Path& onward) {
  const PinUse use = partial_.use_of(pin);
  return route_to(
      onward.empty() ? pin : onward.front().from, [&](SourceId id) { return cost_at_pin(pin, id); },
      use >= PinUse::High && onward.empty() ? kAnywhere : kNearby, onward);
}

std::optional<Path> Router::find_pin(WireId start, SourceId id, WireId avoided) {
  ++search_;
  visits_[avoided] = {search_};
  bool has_met_pin = false;
  const auto ending = [&](WireId wire) -> EndCost {
    const PinUse use = partial_.use_of(wire);
    if (use == PinUse::None) return {};
    has_met_pin = has_met_pin || use == PinUse::Data;
    return id.valid() ? cost_at_pin(wire, id) : use >= PinUse::High ? kClockPin : 0;
  };
  if (is_far_from_pins_[start]) return std::nullopt;
  std::optional<Path> path =
      find(start, Direction::Downstream, kNearby, ending,
           [&](const Path& found) { return !id.valid() || may_commit(id, found); });
  // Once the pins nearby are used up, thousands of further targets would each search in vain.
  if (!path && !has_met_pin) {
    for (const WireId wire : passed_) is_far_from_pins_[wire] = true;
  }
  return path;
}

bool Router::observe(WireId wire) {
  const SourceId id = partial_.source_on(wire);
  if (!id.valid() && partial_.use_of(wire) != PinUse::None) return drive_pin(wire);
  if (id.valid() && (partial_[id].kind == SignalKind::Reserved || !partial_.may_drive(id, {})))
    return false;
  const std::optional<Path> path = find_pin(wire, id, wire);
  if (!path) return false;
  if (!id.valid()) return drive_pin(path->back().to, *path);
  partial_.commit(*path);
  return true;
}

bool Router::route_through(const Hop& hop) {
  const SourceId id = partial_.source_on(hop.from);
  if (!partial_.is_free(hop.to) || (id.valid() && partial_[id].kind == SignalKind::Reserved))
    return false;
  Path path = {hop};
  if (partial_.use_of(hop.to) == PinUse::None) {
    const std::optional<Path> onward = find_pin(hop.to, id, hop.from);
    if (!onward) return false;
    path.insert(path.end(), onward->begin(), onward->end());
  }
  if (!id.valid()) return drive_pin(path.back().to, path);
  if (!may_commit(id, path)) return false;
  partial_.commit(path);
  return true;
}

}  // namespace fabfault::complete
