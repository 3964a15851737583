#include "bist/complete/circuit/response_analyser.h"

#include <algorithm>
#include <bit>

namespace fabfault::complete {
namespace {

// What a pin costs, for the tree inputs that its table has and for its depth. A fault is simulated
// through every table between it and the root.
constexpr int kCrowding = 3;
constexpr int kLevelsPerCost = 2;

}  // namespace

ResponseAnalyser::ResponseAnalyser(PartialConfiguration& partial, Router& router,
                                   const Controller& controller)
    : partial_(partial),
      graph_(partial.graph()),
      router_(router),
      centre_(controller.tile),
      slots_(graph_.device()) {
  add({controller.root});
  started_ = slots_[controller.started].input;
  checkers_[0].tree_inputs = 1U << started_;
}

WireId ResponseAnalyser::pin_of(const Checker& checker, std::uint32_t input) const {
  return graph_.wire_at(checker.table.site, checker.table.role->first_input + input);
}

int ResponseAnalyser::free_pins(const Checker& checker) const {
  int count = 0;
  for (std::uint32_t input = 0; input < kTableInputs; ++input)
    count += partial_.is_free(pin_of(checker, input)) ? 1 : 0;
  return count;
}

void ResponseAnalyser::add(const Checker& checker) {
  for (std::uint32_t input = 0; input < kTableInputs; ++input)
    slots_[pin_of(checker, input)] = {static_cast<std::uint32_t>(checkers_.size()), input};
  checkers_.push_back(checker);
}

std::optional<ResponseAnalyser::Slot> ResponseAnalyser::extend(
    WireId wire, const std::function<EndCost(const Checker&)>& end_cost) {
  const std::optional<WireId> pin = router_.extend(wire, [&](WireId end) {
    return slots_[end].checker == Slot().checker ? EndCost()
                                                 : end_cost(checkers_[slots_[end].checker]);
  });
  if (!pin) return std::nullopt;
  partial_.mark_observed(*pin);
  return slots_[*pin];
}

void ResponseAnalyser::grow(std::vector<SiteId> sites) {
  const Device& device = graph_.device();
  std::stable_sort(sites.begin(), sites.end(), [&](SiteId a, SiteId b) {
    return graph_.distance(device[a].tile, centre_) < graph_.distance(device[b].tile, centre_);
  });
  const auto end_cost = [](const Checker& checker) {
    const int inputs = std::popcount(checker.tree_inputs);
    return kCrowding * inputs * inputs + checker.depth / kLevelsPerCost;
  };
  const std::vector<TableRole>& tables = graph_.roles().logic.tables;
  for (const SiteId site : sites) {
    for (std::size_t n = 0; n < tables.size(); ++n) {
      // The first cannot lead to a table of its own site, so where a site has many they take turns.
      const TableRole& role =
          tables[(n + (tables.size() > 2 ? centre_.index() : 0)) % tables.size()];
      const std::optional<Slot> slot = extend(graph_.wire_at(site, role.output), end_cost);
      if (!slot) continue;
      checkers_[slot->checker].tree_inputs |= 1U << slot->input;
      add({.table = {site, &role}, .depth = checkers_[slot->checker].depth + 1});
    }
  }
}

void ResponseAnalyser::compare(WireId first, WireId second) {
  const std::optional<Slot> a = extend(
      first, [&](const Checker& checker) { return free_pins(checker) >= 2 ? 0 : EndCost(); });
  if (!a) return;
  Checker& chosen = checkers_[a->checker];
  const std::optional<Slot> b =
      extend(second, [&](const Checker& checker) { return &checker == &chosen ? 0 : EndCost(); });
  for (std::uint32_t entry = 0; b && entry < kTableEntries; ++entry)
    chosen.side_function |= ((entry >> a->input ^ entry >> b->input) & 1) << entry;
}

std::vector<WireId> ResponseAnalyser::open_side_inputs() {
  for (const Checker& checker : std::span(checkers_).subspan(1)) {
    for (std::uint32_t input = 0; input < kTableInputs; ++input) {
      const WireId pin = pin_of(checker, input);
      if (!partial_.is_free(pin)) continue;
      partial_.require(pin, PinUse::Data, pin_group_of(checker.table.role->output));
      router_.add_checker_pin(pin);
    }
  }
  return partial_.take_required();
}

void ResponseAnalyser::write_tables(Join join) {
  for (const Checker& checker : checkers_) {
    const std::uint32_t inverted = &checker == checkers_.data() ? 1U << started_ : 0;
    std::uint32_t table = 0;
    for (std::uint32_t entry = 0; entry < kTableEntries; ++entry) {
      const std::uint32_t ones = std::popcount((entry ^ inverted) & checker.tree_inputs) +
                                 (checker.side_function >> entry & 1);
      // With a warm-up the tree may give X in cycle 1, and the root must be high all the same.
      const bool is_forced = graph_.roles().warm_up > 0 && (~entry & inverted) != 0;
      table |= (join == Join::Parity && !is_forced ? ones % 2 : std::min(ones, 1U)) << entry;
    }
    partial_.test().configuration.sites.at(checker.table.site)[checker.table.role->setting] = table;
  }
}

}  // namespace fabfault::complete
