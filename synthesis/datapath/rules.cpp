#include "synthesis/datapath/rules.h"

#include <algorithm>

namespace fabfault::datapath {
namespace {

// Plays the schedule, and sees that each read finds the value that it wants.
std::optional<std::string> check_storage(const FlowGraph& graph, const Plan& plan) {
  std::vector<std::optional<std::size_t>> held(plan.registers);
  std::vector<bool> is_loaded(graph.variables.size());
  const auto is_there = [&](std::size_t variable) {
    return held[plan.register_of[variable]] == variable;
  };
  for (int step = 1; step <= graph.steps; ++step) {
    std::vector<std::size_t> reads;
    std::vector<std::size_t> results;
    for (const Operation& operation : graph.operations) {
      if (operation.step != step) continue;
      results.push_back(operation.result);
      for (const Argument& argument : operation.arguments) {
        if (argument.variable) reads.push_back(*argument.variable);
      }
    }
    for (const std::size_t read : reads) {
      if (!graph.variables[read].producer && !is_loaded[read]) held[plan.register_of[read]] = read;
      is_loaded[read] = true;
    }
    const auto lost = std::find_if_not(reads.begin(), reads.end(), is_there);
    if (lost != reads.end())
      return graph.variables[*lost].name + " is overwritten before it is read";
    for (const std::size_t result : results) held[plan.register_of[result]] = result;
  }
  const auto lost = std::find_if_not(graph.outputs.begin(), graph.outputs.end(), is_there);
  if (lost != graph.outputs.end())
    return "output " + graph.variables[*lost].name + " is overwritten";
  return {};
}

std::optional<std::string> check_generator(const FlowGraph& graph, const Plan& plan,
                                           std::size_t module, std::size_t port) {
  const Generator& generator = plan.tests[module].generators[port];
  bool is_wired = false;
  bool sees_variable = false;
  std::set<std::uint32_t> constants;
  for (std::size_t n = 0; n < graph.operations.size(); ++n) {
    if (graph.operations[n].module != module) continue;
    const Argument& argument = graph.operations[n].arguments[plan.swapped[n] ? 1 - port : port];
    if (!argument.variable) constants.insert(argument.constant);
    sees_variable = sees_variable || argument.variable;
    is_wired =
        is_wired || (argument.variable && plan.register_of[*argument.variable] == generator.index);
  }
  if (generator.kind == Generator::Kind::Register && !is_wired)
    return "has a TPG that no operation connects to it";
  if (generator.kind == Generator::Kind::Hardwired && (sees_variable || constants.size() != 1))
    return "has a port without a TPG";
  return {};
}

std::optional<std::string> check_module(const FlowGraph& graph, const Plan& plan,
                                        std::size_t module, std::size_t sessions) {
  const ModuleTest& test = plan.tests[module];
  if (test.session >= sessions) return "is in none of the sessions";
  if (std::none_of(graph.operations.begin(), graph.operations.end(),
                   [&](const Operation& operation) {
                     return operation.module == module &&
                            plan.register_of[operation.result] == test.signature_register;
                   })) {
    return "has a signature register that no operation connects to it";
  }
  for (std::size_t other = 0; other < module; ++other) {
    if (plan.tests[other].session == test.session &&
        plan.tests[other].signature_register == test.signature_register) {
      return "shares its signature register within a session";
    }
  }
  const auto& [left, right] = test.generators;
  if (left.kind == Generator::Kind::Register && right.kind == left.kind &&
      right.index == left.index)
    return "has one TPG for both ports";
  const std::optional<std::string> problem = check_generator(graph, plan, module, 0);
  return problem ? problem : check_generator(graph, plan, module, 1);
}

}  // namespace

std::optional<std::string> find_broken_rule(const FlowGraph& graph, const Plan& plan,
                                            std::size_t sessions) {
  const std::set<std::size_t> used(plan.register_of.begin(), plan.register_of.end());
  if (plan.register_of.size() != graph.variables.size() ||
      plan.swapped.size() != graph.operations.size() || plan.tests.size() != graph.modules.size() ||
      used.size() != plan.registers || *used.rbegin() >= plan.registers) {
    return "the plan is not complete";
  }
  for (std::size_t n = 0; n < graph.operations.size(); ++n) {
    if (plan.swapped[n] &&
        std::string_view("+*&|^").find(graph.operations[n].symbol) == std::string_view::npos) {
      return "the arguments of " + graph.variables[graph.operations[n].result].name +
             " cannot be swapped";
    }
  }
  for (std::size_t module = 0; module < graph.modules.size(); ++module) {
    if (const auto problem = check_module(graph, plan, module, sessions))
      return "module " + graph.modules[module] + ' ' + *problem;
  }
  return check_storage(graph, plan);
}

}  // namespace fabfault::datapath
