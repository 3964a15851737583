#include "synthesis/datapath/methods.h"

#include <algorithm>
#include <map>

#include "support/error.h"
#include "synthesis/datapath/formulation.h"
#include "synthesis/datapath/rules.h"

namespace fabfault::datapath {
namespace {

using Result = IntegerProgram::Result;

void drop_unused_registers(Plan& plan) {
  std::map<std::size_t, std::size_t> numbers;
  for (std::size_t& index : plan.register_of)
    index = numbers.emplace(index, numbers.size()).first->second;
  plan.registers = numbers.size();
  for (ModuleTest& test : plan.tests) {
    test.signature_register = numbers[test.signature_register];
    for (Generator& generator : test.generators) {
      generator.index = generator.kind == Generator::Kind::Register ? numbers[generator.index] : 0;
    }
  }
}

std::optional<Planned> solve_with(std::size_t registers, int region_steps, const FlowGraph& graph,
                                  const Request& request) {
  Plan plan{registers, std::vector<std::size_t>(graph.variables.size()),
            std::vector<bool>(graph.operations.size()),
            std::vector<ModuleTest>(graph.modules.size())};
  Result result = Result::Optimal;
  for (int done = 0; done <= graph.steps; done += region_steps) {
    result = solve_region(graph, request, {done, done + region_steps}, plan);
    if (result == Result::Infeasible || result == Result::OutOfTime) return {};
  }
  drop_unused_registers(plan);
  return Planned{plan, result == Result::Optimal && region_steps > graph.steps};
}

std::optional<Planned> plan_by_solver(const FlowGraph& graph, Method method,
                                      const Request& request) {
  const int region_steps = method == Method::Ilp ? graph.steps + 1 : request.region_steps;
  const std::size_t fewest =
      std::max(graph.widest_crossing().size(),
               (graph.modules.size() + request.sessions - 1) / request.sessions);
  const Plan fallback = plan_by_heuristic(graph, request);
  const auto cost = [&](const Plan& plan) {
    return cost_of(count_parts(Wiring(graph, plan), plan.tests), request.weights);
  };
  const std::size_t most =
      std::min(request.most_registers.value_or(SIZE_MAX), graph.variables.size());
  for (std::size_t registers = request.most_registers ? most : fewest;
       registers >= fewest && registers <= most; ++registers) {
    std::optional<Planned> planned = solve_with(registers, region_steps, graph, request);
    // The heuristic's plan stands in for one that CBC did not reach in time.
    const bool is_better = !planned || (method == Method::Ilp && !planned->optimal &&
                                        cost(fallback) < cost(planned->plan));
    if (is_better && fallback.registers <= registers &&
        (method == Method::Ilp || registers == graph.variables.size()))
      return Planned{fallback};
    if (planned) return planned;
  }
  return {};
}

}  // namespace

std::optional<Planned> make_plan(const FlowGraph& graph, Method method, const Request& request) {
  std::optional<Planned> planned = method == Method::Heuristic
                                       ? Planned{plan_by_heuristic(graph, request)}
                                       : plan_by_solver(graph, method, request);
  if (!planned) return planned;
  if (const auto broken = find_broken_rule(graph, planned->plan, request.sessions)) {
    throw InternalError("a data path breaks a rule: " + *broken);
  }
  return planned;
}

}  // namespace fabfault::datapath
