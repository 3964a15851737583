#include "bist/complete/checker_tree.h"

#include <algorithm>
#include <bit>

namespace fabfault::complete {
namespace {

// What a pin costs, for the tree inputs that its table has and for its depth. A fault is simulated
// through every table between it and the root.
constexpr int kCrowding = 3;
constexpr int kLevelsPerCost = 2;

}  // namespace

CheckerTree::CheckerTree(Canvas& canvas, Router& router, const Controller& controller)
    : canvas_(canvas),
      graph_(canvas.graph()),
      router_(router),
      centre_(controller.tile),
      slots_(graph_.device()) {
  add({controller.root});
  started_ = slots_[controller.started].input;
  checkers_[0].tree_inputs = 1U << started_;
}

WireId CheckerTree::pin_of(const Checker& checker, std::uint32_t input) const {
  return graph_.wire_at(checker.table.site, checker.table.role->first_input + input);
}

int CheckerTree::free_pins(const Checker& checker) const {
  int count = 0;
  for (std::uint32_t input = 0; input < kTableInputs; ++input)
    count += canvas_.is_free(pin_of(checker, input)) ? 1 : 0;
  return count;
}

void CheckerTree::add(const Checker& checker) {
  for (std::uint32_t input = 0; input < kTableInputs; ++input)
    slots_[pin_of(checker, input)] = {static_cast<std::uint32_t>(checkers_.size()), input};
  checkers_.push_back(checker);
}

std::optional<CheckerTree::Slot> CheckerTree::lead(
    WireId wire, const std::function<Price(const Checker&)>& price) {
  const std::optional<WireId> pin = router_.lead(wire, [&](WireId end) {
    return slots_[end].checker == Slot().checker ? Price() : price(checkers_[slots_[end].checker]);
  });
  if (!pin) return std::nullopt;
  canvas_.mark_observed(*pin);
  return slots_[*pin];
}

void CheckerTree::grow(std::vector<SiteId> sites) {
  const Device& device = graph_.device();
  std::stable_sort(sites.begin(), sites.end(), [&](SiteId a, SiteId b) {
    return graph_.distance(device[a].tile, centre_) < graph_.distance(device[b].tile, centre_);
  });
  const auto price = [](const Checker& checker) {
    const int inputs = std::popcount(checker.tree_inputs);
    return kCrowding * inputs * inputs + checker.depth / kLevelsPerCost;
  };
  const std::vector<TableRole>& tables = graph_.roles().logic.tables;
  for (const SiteId site : sites) {
    for (std::size_t n = 0; n < tables.size(); ++n) {
      // The first cannot lead to a table of its own site, so where a site has many they take turns.
      const TableRole& role =
          tables[(n + (tables.size() > 2 ? centre_.index() : 0)) % tables.size()];
      const std::optional<Slot> slot = lead(graph_.wire_at(site, role.output), price);
      if (!slot) continue;
      checkers_[slot->checker].tree_inputs |= 1U << slot->input;
      add({.table = {site, &role}, .depth = checkers_[slot->checker].depth + 1});
    }
  }
}

void CheckerTree::compare(WireId first, WireId second) {
  const std::optional<Slot> a =
      lead(first, [&](const Checker& checker) { return free_pins(checker) >= 2 ? 0 : Price(); });
  if (!a) return;
  Checker& chosen = checkers_[a->checker];
  const std::optional<Slot> b =
      lead(second, [&](const Checker& checker) { return &checker == &chosen ? 0 : Price(); });
  for (std::uint32_t entry = 0; b && entry < kTableEntries; ++entry)
    chosen.side_function |= ((entry >> a->input ^ entry >> b->input) & 1) << entry;
}

std::vector<WireId> CheckerTree::open_side_inputs() {
  for (const Checker& checker : std::span(checkers_).subspan(1)) {
    for (std::uint32_t input = 0; input < kTableInputs; ++input) {
      const WireId pin = pin_of(checker, input);
      if (!canvas_.is_free(pin)) continue;
      canvas_.need(pin, PinUse::Data, team_of(checker.table.role->output));
      router_.add_checker_pin(pin);
    }
  }
  return canvas_.take_needs();
}

void CheckerTree::write_tables(Join join) {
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
    canvas_.test().configuration.sites.at(checker.table.site)[checker.table.role->setting] = table;
  }
}

}  // namespace fabfault::complete
