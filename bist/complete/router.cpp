#include "bist/complete/router.h"

#include <algorithm>
#include <array>

namespace fabfault::complete {
namespace {

constexpr int kTestedHop = 6;
// A wire has one driver in a TC, so a tested switch takes the turn of one that is waiting.
constexpr int kWastedTurn = 3;
constexpr int kWastedPinTurn = 18;

// What a signal costs at a pin. The faults of a site show only if its inputs take all values.
struct SignalPrices {
  std::array<int, 3> by_spread;
  int repeated = 0;
};
constexpr SignalPrices kAtSubject = {{0, 24, 48}, 40};
constexpr SignalPrices kElsewhere = {{0, 4, 12}, 10};
constexpr int kResponseAtSubject = 10;
constexpr int kNewResponse = 6;
// A way that ends on a clock pin leaves its signal no choice.
constexpr int kClockPin = 12;

constexpr std::uint64_t kIsPassing = std::uint64_t{1} << 31;

}  // namespace

Router::Router(Canvas& canvas, const Wishes& wishes, Random& random, int untested_hop)
    : canvas_(canvas),
      graph_(canvas.graph()),
      wishes_(wishes),
      untested_hop_(untested_hop),
      salt_(static_cast<std::uint32_t>(random.bits())),
      is_checker_pin_(graph_.device()),
      is_far_from_pins_(graph_.device()),
      visits_(graph_.device()) {}

int Router::cost_of(const Hop& hop) const {
  // Without it, every TC would break ties in the same way.
  const auto noise = static_cast<int>((hop.edge ^ salt_) * 0x9E3779B1U >> 31);
  if (wishes_.is_wanted[hop.edge]) return untested_hop_ + noise;
  if (wishes_.wanted_into[hop.to] == 0) return kTestedHop + noise;
  return kTestedHop + noise + (graph_.out_of(hop.to).empty() ? kWastedPinTurn : kWastedTurn);
}

Way Router::way_to(WireId end, Direction direction) const {
  Way way;
  const bool is_downstream = direction == Direction::Downstream;
  for (const Hop* by = visits_[end].by; by != nullptr;
       by = visits_[is_downstream ? by->from : by->to].by)
    way.push_back(*by);
  if (is_downstream) std::reverse(way.begin(), way.end());
  return way;
}

// Dijkstra's search. The heap holds the cost, whether the way passes on or ends, and the wire.
template <typename Ending, typename Allows>
std::optional<Way> Router::find(WireId start, Direction direction, int effort, Ending&& ending,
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
      if (Way way = way_to(wire, direction); allows(way)) return way;
      continue;
    }
    const auto cost = static_cast<int>(entry >> 32);
    if (cost != visits_[wire].cost || std::ssize(passed_) >= effort) continue;
    passed_.push_back(wire);
    for (const Hop& hop : is_downstream ? graph_.out_of(wire) : graph_.into(wire)) {
      const WireId next = is_downstream ? hop.to : hop.from;
      const bool is_free = canvas_.is_free(next);
      if (is_downstream && !is_free) continue;
      const int total = cost + cost_of(hop);
      Visit& visit = visits_[next];
      if (visit.search == search_ && visit.cost <= total) continue;
      visit = {search_, total, &hop};
      if (const Price price = is_downstream || !is_free ? ending(next) : std::nullopt)
        push(total + *price, 0, next);
      if (is_free && !(is_downstream ? graph_.out_of(next) : graph_.into(next)).empty())
        push(total, kIsPassing, next);
    }
  }
  return std::nullopt;
}

bool Router::may_lay(SourceId id, const Way& way, const Way& onward) {
  wires_.clear();
  for (const Way* part : {&way, &onward}) {
    for (const Hop& hop : *part) wires_.push_back(hop.to);
  }
  return canvas_.may_drive(id, wires_);
}

bool Router::feed(WireId wire, const std::function<Price(SourceId)>& price, int effort,
                  const Way& onward) {
  ++search_;
  for (const Hop& hop : onward) visits_[hop.to] = {search_};
  std::optional<Way> way = find(
      wire, Direction::Upstream, effort, [&](WireId end) { return price(canvas_.source_on(end)); },
      [&](const Way& found) { return may_lay(canvas_.source_on(found[0].from), found, onward); });
  if (!way) return false;
  way->insert(way->end(), onward.begin(), onward.end());
  canvas_.lay(*way);
  return true;
}

bool Router::feed_from(SourceId source, WireId wire, int effort) {
  return canvas_.is_free(wire) &&
         feed(
             wire, [&](SourceId id) { return id == source ? Price(0) : Price(); }, effort);
}

std::optional<WireId> Router::lead(WireId wire, const std::function<Price(WireId)>& price) {
  ++search_;
  const std::optional<Way> way =
      find(wire, Direction::Downstream, kAnywhere, price,
           [&](const Way& found) { return may_lay(canvas_.source_on(wire), found); });
  if (!way) return std::nullopt;
  canvas_.lay(*way);
  return way->back().to;
}

Price Router::price_at(WireId pin, SourceId id) const {
  const Source& source = canvas_[id];
  if (!suits(source.sort, canvas_.use_of(pin))) return {};
  if (source.sort == Sort::Clock) return 0;
  if (canvas_.use_of(pin) >= PinUse::High) return 0;
  const SiteId site = graph_.pins_on(pin).front().site;
  const bool is_fussy = !is_checker_pin_[pin] && wishes_.in_site[site.index()].any();
  const SignalPrices& prices = is_fussy ? kAtSubject : kElsewhere;
  int price = prices.by_spread[static_cast<std::size_t>(source.spread)];
  if (source.sort == Sort::Response)
    price += (is_checker_pin_[pin] ? 0 : kResponseAtSubject) + (source.is_live ? 0 : kNewResponse);
  for (const SegmentId segment : graph_.device().pins(site)) {
    const WireId other = graph_.device().wire_of(segment);
    if (canvas_.source_on(other) == id && (canvas_.teams_of(other) & canvas_.teams_of(pin)) != 0)
      return price + prices.repeated;
  }
  return price;
}

bool Router::fill(WireId pin, const Way& onward) {
  const PinUse use = canvas_.use_of(pin);
  return feed(
      onward.empty() ? pin : onward.front().from, [&](SourceId id) { return price_at(pin, id); },
      use >= PinUse::High && onward.empty() ? kAnywhere : kNearby, onward);
}

std::optional<Way> Router::find_pin(WireId start, SourceId id, WireId avoided) {
  ++search_;
  visits_[avoided] = {search_};
  bool has_met_pin = false;
  const auto ending = [&](WireId wire) -> Price {
    const PinUse use = canvas_.use_of(wire);
    if (use == PinUse::None) return {};
    has_met_pin = has_met_pin || use == PinUse::Data;
    return id.valid() ? price_at(wire, id) : use >= PinUse::High ? kClockPin : 0;
  };
  if (is_far_from_pins_[start]) return std::nullopt;
  std::optional<Way> way =
      find(start, Direction::Downstream, kNearby, ending,
           [&](const Way& found) { return !id.valid() || may_lay(id, found); });
  // Without this, the thousands of wishes that come too late would each search in vain.
  if (!way && !has_met_pin) {
    for (const WireId wire : passed_) is_far_from_pins_[wire] = true;
  }
  return way;
}

bool Router::observe(WireId wire) {
  const SourceId id = canvas_.source_on(wire);
  if (!id.valid() && canvas_.use_of(wire) != PinUse::None) return fill(wire);
  if (id.valid() && (canvas_[id].sort == Sort::Private || !canvas_.may_drive(id, {}))) return false;
  const std::optional<Way> way = find_pin(wire, id, wire);
  if (!way) return false;
  if (!id.valid()) return fill(way->back().to, *way);
  canvas_.lay(*way);
  return true;
}

bool Router::cross(const Hop& hop) {
  const SourceId id = canvas_.source_on(hop.from);
  if (!canvas_.is_free(hop.to) || (id.valid() && canvas_[id].sort == Sort::Private)) return false;
  Way way = {hop};
  if (canvas_.use_of(hop.to) == PinUse::None) {
    const std::optional<Way> onward = find_pin(hop.to, id, hop.from);
    if (!onward) return false;
    way.insert(way.end(), onward->begin(), onward->end());
  }
  if (!id.valid()) return fill(way.back().to, way);
  if (!may_lay(id, way)) return false;
  canvas_.lay(way);
  return true;
}

}  // namespace fabfault::complete
