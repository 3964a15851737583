#include "bist/complete/circuit/response_analyser.h"

#include <algorithm>
#include <bit>

namespace fabfault::complete {
namespace {

// A new checker avoids a parent that has many tree inputs already, since that leaves few side
// inputs. It also avoids a deep one, since a fault is simulated through every table up to the root.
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
  add(controller.root, 0);
  started_ = slots_[controller.started].input;
  checkers_[0].tree_inputs = 1U << started_;
}

WireId ResponseAnalyser::pin_of(const Checker& checker, std::uint32_t input) const {
  return graph_.wire_at(checker.table.site, checker.table.role->inputs[input]);
}

int ResponseAnalyser::free_pins(const Checker& checker) const {
  int count = 0;
  for (std::uint32_t input = 0; input < checker.table.role->inputs.size(); ++input)
    count += partial_.is_free(pin_of(checker, input)) ? 1 : 0;
  return count;
}

void ResponseAnalyser::add(TableAt table, int depth) {
  const Checker checker{table, 0, TruthTable(table.role->entries.size()), depth};
  for (std::uint32_t input = 0; input < checker.table.role->inputs.size(); ++input)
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
      // The table that joins first cannot use the routes within its site. Where a site has many
      // tables, each TC therefore starts with another.
      const TableRole& role =
          tables[(n + (tables.size() > 2 ? centre_.index() : 0)) % tables.size()];
      const std::optional<Slot> slot = extend(graph_.wire_at(site, role.output), end_cost);
      if (!slot) continue;
      checkers_[slot->checker].tree_inputs |= 1U << slot->input;
      add({site, &role}, checkers_[slot->checker].depth + 1);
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
  for (std::uint32_t entry = 0; b && entry < chosen.side_function.size(); ++entry) {
    if (((entry >> a->input ^ entry >> b->input) & 1) != 0) chosen.side_function[entry] = true;
  }
}

std::vector<WireId> ResponseAnalyser::open_side_inputs() {
  for (const Checker& checker : std::span(checkers_).subspan(1)) {
    for (std::uint32_t input = 0; input < checker.table.role->inputs.size(); ++input) {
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
    TruthTable table(checker.side_function.size());
    for (std::uint32_t entry = 0; entry < table.size(); ++entry) {
      const std::uint32_t ones = std::popcount((entry ^ inverted) & checker.tree_inputs) +
                                 (checker.side_function[entry] ? 1 : 0);
      // With a warm-up the tree may give X in cycle 1, and the root must be high all the same.
      const bool is_forced = graph_.hints().warm_up > 0 && (~entry & inverted) != 0;
      table[entry] = (join == Join::Parity && !is_forced ? ones % 2 : ones) != 0;
    }
    checker.table.role->write(table, partial_.test().configuration.sites.at(checker.table.site));
  }
}

}  // namespace fabfault::complete
