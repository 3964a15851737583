// The three ways to plan a data path that tests itself in at most `sessions` sessions.
#pragma once

#include "synthesis/datapath/plan.h"

namespace fabfault::datapath {

enum class Method : std::uint8_t { Heuristic, Ilp, Regions };
constexpr std::array<std::string_view, 3> kMethodNames = {"heuristic", "ilp", "regions"};

struct Request {
  std::size_t sessions = 1;
  PerPart weights;
  // For the two that use CBC. Without a number, they take the fewest that give a design.
  std::optional<std::size_t> most_registers;
  int seconds = 20;  // For each ILP.
  int region_steps = 1;
};

struct Planned {
  Plan plan;
  bool optimal = false;  // Proved, among the plans with no more registers.
};

Plan plan_by_heuristic(const FlowGraph& graph, const Request& request);

// Empty if `most_registers` is too few, or no plan with so few was found in time. The result has
// passed find_broken_rule().
std::optional<Planned> make_plan(const FlowGraph& graph, Method method, const Request& request);

}  // namespace fabfault::datapath
