#include "synthesis/datapath/formulation.h"

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>

namespace fabfault::datapath {
namespace {

using Sums = std::vector<Sum>;

Sum total(const Sums& sums) {
  return std::accumulate(sums.begin(), sums.end(), Sum());
}

// The numbers in comments are those of the chapter's equations.
class Formulation {
 public:
  Formulation(const FlowGraph& graph, const Request& request, Region region, Plan& plan)
      : graph_(graph),
        weights_(request.weights),
        sessions_(request.sessions),
        region_(region),
        plan_(plan),
        registers_(plan.registers),
        holds_(graph.variables.size(), Sums(registers_)),
        swaps_(graph.operations.size()),
        modules_(graph.modules.size()),
        generates_(registers_, Sums(sessions_)),
        compacts_(generates_) {
    assign_registers();
    connect_registers();
    for (std::size_t module = 0; module < modules_.size(); ++module) {
      connect_ports(module);
      assign_test(module);
    }
    for (std::size_t index = 0; index < registers_; ++index) choose_kind(index);
  }

  IntegerProgram::Result solve(int seconds) {
    const IntegerProgram::Result result = program_.solve(seconds);
    if (result != IntegerProgram::Result::Optimal && result != IntegerProgram::Result::Feasible)
      return result;
    for (std::size_t n = 0; n < holds_.size(); ++n) plan_.register_of[n] = chosen(holds_[n]);
    for (std::size_t n = 0; n < swaps_.size(); ++n) plan_.swapped[n] = program_.is_set(swaps_[n]);
    for (std::size_t module = 0; module < modules_.size(); ++module) {
      const Module& choices = modules_[module];
      ModuleTest& test =
          plan_.tests[module] = {chosen(choices.in_session), chosen(choices.signature)};
      for (const std::size_t side : {0, 1}) {
        const Port& port = choices.ports[side];
        test.generators[side] = {program_.is_set(port.hardwired) ? Generator::Kind::Hardwired
                                 : program_.is_set(total(port.generator))
                                     ? Generator::Kind::Register
                                     : Generator::Kind::Extra,
                                 chosen(port.generator)};
      }
    }
    return result;
  }

 private:
  struct Port {
    std::map<Source, Sum> wires;
    Sums generator;  // By register.
    Sum hardwired;
  };
  struct Module {
    std::array<Port, 2> ports;
    std::map<std::size_t, Sum> wires_out;  // By register.
    Sums in_session;
    Sums signature;  // By register.
  };

  [[nodiscard]] std::size_t chosen(const Sums& options) const {
    return std::find_if(options.begin(), options.end(),
                        [&](const Sum& sum) { return program_.is_set(sum); }) -
           options.begin();
  }

  // A wire is there exactly if something uses it, so that none exists for testing alone (3.1-3.6).
  Sum add_wire(const Sums& uses) {
    if (std::any_of(uses.begin(), uses.end(),
                    [](const Sum& use) { return use.factors.empty() && use.constant == 1; }))
      return 1;
    if (std::all_of(uses.begin(), uses.end(), [](const Sum& use) { return use.factors.empty(); }))
      return 0;
    Sum wire = program_.add_variable(weights_[Part::MuxInput]);
    for (const Sum& use : uses) program_.at_most(use, wire);
    program_.at_most(wire, total(uses));
    return wire;
  }

  // Registers are interchangeable, so one set of variables that exclude one another is fixed
  // (3.2.6).
  void assign_registers() {
    std::map<std::size_t, std::size_t> fixed;
    const bool is_whole = region_.last_step > graph_.steps;
    for (std::size_t n = 0; n < holds_.size(); ++n) {
      const int first = graph_.variables[n].first_step;
      if (first <= region_.fixed_to) fixed[n] = plan_.register_of[n];
      if (region_.fixed_to == 0 && !is_whole && first == 1) fixed.emplace(n, fixed.size());
    }
    for (const std::size_t n : graph_.widest_crossing()) {
      if (region_.fixed_to == 0 && is_whole) fixed.emplace(n, fixed.size());
    }
    for (std::size_t n = 0; n < holds_.size(); ++n) {
      if (graph_.variables[n].first_step > region_.last_step) continue;
      for (std::size_t index = 0; index < registers_; ++index) {
        const bool is_taken = std::any_of(fixed.begin(), fixed.end(), [&](const auto& other) {
          return other.second == index &&
                 graph_.variables[other.first].overlaps(graph_.variables[n]);
        });
        holds_[n][index] = fixed.contains(n) ? Sum(fixed[n] == index ? 1 : 0)
                           : is_taken        ? 0
                                             : program_.add_variable();
      }
      program_.equal(total(holds_[n]), 1);
    }
  }

  void connect_registers() {
    for (std::size_t index = 0; index < registers_; ++index) {
      // A multiplexer's first input is free.
      const Sum used = program_.add_variable(-weights_[Part::MuxInput]);
      used_.push_back(used);
      for (int step = 1; step <= graph_.steps + 1; ++step) {
        Sum alive;
        for (std::size_t n = 0; n < holds_.size(); ++n) {
          if (graph_.variables[n].first_step <= step && step <= graph_.variables[n].last_step)
            alive += holds_[n][index];
        }
        program_.at_most(alive, used);
      }
      std::map<Source, Sums> uses;
      for (std::size_t n = 0; n < holds_.size(); ++n)
        uses[source_of(graph_, n)].push_back(holds_[n][index]);
      Sum wires;
      for (const auto& [source, its_uses] : uses) {
        const Sum wire = add_wire(its_uses);
        wires += wire;
        if (source.kind == Source::Kind::Module) modules_[source.index].wires_out[index] = wire;
      }
      program_.at_most(used, wires);
    }
  }

  void connect_argument(const Argument& argument, std::array<Sum, 2> enters,
                        std::array<std::map<Source, Sums>, 2>& uses) {
    if (!argument.variable) {
      for (const std::size_t side : {0, 1})
        uses[side][{Source::Kind::Constant, argument.constant}].push_back(enters[side]);
      return;
    }
    Sum on_first;
    for (std::size_t index = 0; index < registers_; ++index) {
      const Sum& held = holds_[*argument.variable][index];
      Sum first = enters[0].factors.empty() ? (enters[0].constant == 1 ? held : 0)
                  : held.factors.empty()    ? (held.constant == 1 ? enters[0] : 0)
                                            : program_.add_variable();
      program_.at_most(first, held);
      on_first += first;
      uses[1][{Source::Kind::Register, index}].push_back(held - first);
      uses[0][{Source::Kind::Register, index}].push_back(std::move(first));
    }
    program_.equal(on_first, enters[0]);
  }

  void connect_ports(std::size_t module) {
    std::array<std::map<Source, Sums>, 2> uses;
    for (std::size_t n = 0; n < swaps_.size(); ++n) {
      const Operation& operation = graph_.operations[n];
      if (operation.module != module || operation.step > region_.last_step) continue;
      Sum& swap = swaps_[n] = operation.step <= region_.fixed_to ? Sum(plan_.swapped[n] ? 1 : 0)
                              : operation.commutes()             ? program_.add_variable()
                                                                 : 0;
      connect_argument(operation.arguments[0], {1 - swap, swap}, uses);
      connect_argument(operation.arguments[1], {swap, 1 - swap}, uses);
    }
    for (const std::size_t side : {0, 1}) {
      for (const auto& [source, its_uses] : uses[side])
        modules_[module].ports[side].wires[source] = add_wire(its_uses);
    }
  }

  // One choice for each register and session, where there is a wire and the module is in that
  // session.
  Sums choose_register(const Module& module, const std::function<Sum(std::size_t)>& wire_of,
                       std::vector<Sums>& roles, bool may_share) {
    Sums choice(registers_);
    Sums in_session(sessions_);
    for (std::size_t index = 0; index < registers_; ++index) {
      const Sum wire = wire_of(index);
      for (std::size_t session = 0;
           session < sessions_ && (wire.constant != 0 || !wire.factors.empty()); ++session) {
        if (module.in_session[session].factors.empty()) continue;
        const Sum chosen_here = program_.add_variable();
        choice[index] += chosen_here;
        in_session[session] += chosen_here;
        Sum& role = roles[index][session];
        if (may_share && role.factors.empty()) role = program_.add_variable();
        may_share ? program_.at_most(chosen_here, role) : void(role += chosen_here);
      }
      program_.at_most(choice[index], wire);
    }
    for (std::size_t session = 0; session < sessions_; ++session)
      program_.at_most(in_session[session], module.in_session[session]);
    return choice;
  }

  // 3.14 to 3.17, with the constants of 3.2.4.
  void assign_generator(const Module& module, Port& port) {
    if (port.wires.empty()) return;
    const auto wire_of = [&](std::size_t index) {
      return port.wires[{Source::Kind::Register, index}];
    };
    port.generator = choose_register(module, wire_of, generates_, true);
    const auto constants = port.wires.lower_bound({Source::Kind::Constant, 0});
    if (constants != port.wires.end()) port.hardwired = program_.add_variable();
    for (auto wire = port.wires.begin(); wire != port.wires.end(); ++wire) {
      if (wire->first.kind == Source::Kind::Register)
        program_.at_most(port.hardwired + wire->second, 1);
      for (auto other = constants; wire->first.kind == Source::Kind::Constant && other != wire;
           ++other) {
        program_.at_most(port.hardwired + wire->second + other->second, 2);
      }
    }
    program_.equal(
        total(port.generator) + port.hardwired + program_.add_variable(weights_[Part::ExtraTpg]),
        1);
  }

  void assign_test(std::size_t number) {
    Module& module = modules_[number];
    // Sessions are interchangeable too.
    for (std::size_t session = 0; session < sessions_; ++session) {
      module.in_session.push_back(session <= number ? program_.add_variable() : 0);
    }
    program_.equal(total(module.in_session), 1);
    module.signature = choose_register(
        module, [&](std::size_t index) { return module.wires_out[index]; }, compacts_, false);
    // Before the last region, a module may still lack a signature register, at a price.
    const Sum lacking = region_.last_step > graph_.steps
                            ? 0
                            : program_.add_variable(2 * weights_[Part::Cbilbo] + 1);
    program_.equal(total(module.signature) + lacking, 1);
    for (Port& port : module.ports) assign_generator(module, port);
    for (std::size_t index = 0; index < module.ports[0].generator.size(); ++index) {
      program_.at_most(module.ports[0].generator[index] + module.ports[1].generator[index],
                       1);  // 3.18
    }
  }

  // 3.13, and 3.20 to 3.28 with one variable for each kind.
  void choose_kind(std::size_t index) {
    const auto kind = [&](Part part) { return program_.add_variable(weights_[part]); };
    const Sum tpg = kind(Part::Tpg);
    const Sum sr = kind(Part::Sr);
    const Sum bilbo = kind(Part::Bilbo);
    const Sum cbilbo = kind(Part::Cbilbo);
    program_.equal(kind(Part::Register) + tpg + sr + bilbo + cbilbo, used_[index]);
    for (std::size_t session = 0; session < sessions_; ++session) {
      program_.at_most(compacts_[index][session], sr + bilbo + cbilbo);
      program_.at_most(generates_[index][session], tpg + bilbo + cbilbo);
      program_.at_most(generates_[index][session] + compacts_[index][session],
                       tpg + sr + bilbo + 2 * cbilbo);
    }
    for (const Module& module : modules_) {
      program_.at_most(module.signature[index], sr + bilbo + cbilbo);
      if (module.ports[0].generator.empty()) continue;
      const Sum generates = module.ports[0].generator[index] + module.ports[1].generator[index];
      program_.at_most(generates, tpg + bilbo + cbilbo);
      program_.at_most(generates + module.signature[index], tpg + sr + bilbo + 2 * cbilbo);
    }
  }

  const FlowGraph& graph_;
  const PerPart& weights_;
  std::size_t sessions_;
  Region region_;
  Plan& plan_;
  std::size_t registers_;
  IntegerProgram program_;
  std::vector<Sums> holds_;  // By variable and register.
  Sums used_;
  Sums swaps_;
  std::vector<Module> modules_;
  // By register and session.
  std::vector<Sums> generates_;
  std::vector<Sums> compacts_;
};

}  // namespace

IntegerProgram::Result solve_region(const FlowGraph& graph, const Request& request, Region region,
                                    Plan& plan) {
  return Formulation(graph, request, region, plan).solve(request.seconds);
}

}  // namespace fabfault::datapath
