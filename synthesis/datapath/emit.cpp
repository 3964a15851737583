#include "synthesis/datapath/emit.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>

#include "netlist/design/clock.h"
#include "netlist/design/ports.h"
#include "sim/engines.h"
#include "support/error.h"
#include "synthesis/datapath/gates.h"

namespace fabfault::datapath {
namespace {

// A module with several operators takes them in turn, by this many low bits of the pattern's
// number.
constexpr int kOperatorBits = 3;

// What each input of a multiplexer is chosen by.
using Choices = std::map<Source, Bus>;

class Emitter {
 public:
  Emitter(const FlowGraph& graph, const Plan& plan, std::uint32_t patterns)
      : graph_(graph),
        plan_(plan),
        patterns_(patterns),
        taps_(lfsr_taps(graph.width)),
        gates_(design_, graph.width) {
    for (const ModuleTest& test : plan.tests) sessions_.emplace(test.session, NetId());
  }

  Hardware emit() && {
    design_.name = graph_.name;
    test_ = add_input("test");
    for (const std::size_t input : graph_.inputs) {
      Bus& bits = buses_[{Source::Kind::Input, input}] = Bus(graph_.width);
      for (int n = graph_.width; n-- > 0;)
        bits[n] = add_input(bit_name(graph_.variables[input].name, n));
    }
    add_step_counter();
    add_test_controller();
    for (std::size_t index = 0; index < plan_.registers; ++index) {
      gates_.start_part(register_name(index));
      buses_[{Source::Kind::Register, index}] = gates_.add_flip_flops(graph_.width);
    }
    for (std::size_t module = 0; module < graph_.modules.size(); ++module) add_module(module);
    hardware_.responses.resize(graph_.modules.size());
    for (std::size_t index = 0; index < plan_.registers; ++index) complete_register(index);
    add_outputs();
    return std::move(hardware_);
  }

 private:
  static std::string register_name(std::size_t index) {
    return fmt::format("register/{}", index + 1);
  }

  NetId add_input(std::string name) {
    return design_.inputs.emplace_back(
        design_.add(std::move(name), DriverKind::Input, {}, design_.inputs.size()));
  }

  // Step 0 only loads, and the one after the last shows the outputs.
  void add_step_counter() {
    const NetId normal = gates_.invert(test_);
    const Bus ring = gates_.add_flip_flops(graph_.steps + 1);
    steps_ = {gates_.all_of({normal, gates_.invert(gates_.any_of(ring))})};
    for (const NetId stage : ring) {
      gates_.set_next(stage, steps_.back());
      steps_.push_back(gates_.all_of({normal, stage}));
    }
  }

  // A session is one cycle to seed, one for each pattern, and one to compare the signatures.
  void add_test_controller() {
    running_ = gates_.add_flip_flop();
    checking_ = gates_.add_flip_flop();
    count_ = gates_.add_flip_flops(
        std::max(kOperatorBits, static_cast<int>(std::bit_width(patterns_ - 1))));
    const NetId is_last = gates_.all_of({running_, gates_.equals(count_, patterns_ - 1)});
    const NetId goes_on = gates_.all_of({test_, running_, gates_.invert(is_last)});
    NetId carry = gates_.constant(1)[0];
    for (const NetId bit : count_) {
      gates_.set_next(bit, gates_.all_of({goes_on, gates_.differ(bit, carry)}));
      carry = gates_.all_of({carry, bit});
    }
    NetId reached = test_;
    for (auto& [number, is_current] : sessions_) {
      const NetId is_over = gates_.add_flip_flop();
      gates_.set_next(is_over, gates_.all_of({reached, gates_.any_of({is_over, checking_})}));
      is_current = gates_.all_of({reached, gates_.invert(is_over)});
      reached = is_over;
    }
    done_ = reached;
    seeding_ = gates_.all_of({test_, gates_.invert(gates_.any_of({running_, checking_, done_}))});
    not_seeding_ = gates_.invert(seeding_);
    gates_.set_next(running_, gates_.any_of({seeding_, goes_on}));
    gates_.set_next(checking_, gates_.all_of({test_, is_last}));
  }

  // Each generator starts elsewhere, and never at 0. Extra ones are numbered after the registers.
  [[nodiscard]] std::uint32_t seed_of(std::size_t number) const {
    return static_cast<std::uint32_t>((number + 1) * 0x9e3779b1 % largest_word(graph_.width)) + 1;
  }
  [[nodiscard]] std::size_t generator_number(std::size_t module, std::size_t side) const {
    const Generator& generator = plan_.tests[module].generators[side];
    return generator.kind == Generator::Kind::Register ? generator.index
                                                       : plan_.registers + 2 * module + side;
  }

  Bus bus_of(Source source) {
    return source.kind == Source::Kind::Constant
               ? gates_.constant(static_cast<std::uint32_t>(source.index))
               : buses_.at(source);
  }

  NetId control(const Bus& conditions) {
    gates_.start_part("control");
    return gates_.any_of(conditions);
  }

  Bus add_multiplexer(const std::string& name, const Choices& choices) {
    Bus bits;
    for (const auto& [source, conditions] : choices) {
      const NetId condition = bits.empty() ? NetId() : control(conditions);
      gates_.start_part(name);
      bits = bits.empty() ? bus_of(source) : gates_.select(condition, bits, bus_of(source));
    }
    return bits;
  }

  [[nodiscard]] Choices port_choices(std::size_t module, std::size_t side) const {
    Choices choices;
    for (std::size_t n = 0; n < graph_.operations.size(); ++n) {
      const Operation& operation = graph_.operations[n];
      if (operation.module != module) continue;
      choices[source_of(plan_, operation.arguments[plan_.swapped[n] ? 1 - side : side])].push_back(
          steps_[operation.step]);
    }
    return choices;
  }

  Bus add_port(std::size_t module, std::size_t side) {
    const std::string name = fmt::format("port/{}/{}", graph_.modules[module], side + 1);
    const Generator& generator = plan_.tests[module].generators[side];
    const NetId under_test = sessions_[plan_.tests[module].session];
    Choices choices = port_choices(module, side);
    if (generator.kind == Generator::Kind::Register)
      choices[{Source::Kind::Register, generator.index}].push_back(under_test);
    Bus bits = add_multiplexer(name, choices);
    if (generator.kind != Generator::Kind::Extra) return bits;
    const Bus q = gates_.add_flip_flops(graph_.width);
    gates_.complete_register(Part::ExtraTpg, q, {}, {{}, seeding_, not_seeding_},
                             seed_of(generator_number(module, side)));
    return gates_.select(under_test, bits, q);
  }

  NetId operator_condition(std::size_t module, const std::string& symbols, std::size_t choice) {
    gates_.start_part("control");
    Bus turns;
    for (std::size_t low = choice; low < 1U << kOperatorBits; low += symbols.size()) {
      turns.push_back(gates_.equals({count_.begin(), count_.begin() + kOperatorBits}, low));
    }
    Bus conditions = {
        gates_.all_of({sessions_[plan_.tests[module].session], gates_.any_of(turns)})};
    for (const Operation& operation : graph_.operations) {
      if (operation.module == module && operation.symbol == symbols[choice])
        conditions.push_back(steps_[operation.step]);
    }
    return control(conditions);
  }

  void add_module(std::size_t module) {
    const Bus left = add_port(module, 0);
    const Bus right = add_port(module, 1);
    const std::string symbols = graph_.operators_of(module);
    Bus result;
    for (std::size_t choice = 0; choice < symbols.size(); ++choice) {
      const NetId condition =
          choice == 0 ? gates_.constant(1)[0] : operator_condition(module, symbols, choice);
      gates_.start_part("module/" + graph_.modules[module]);
      const Bus own = gates_.operate(symbols[choice], left, right);
      result.resize(own.size(), own[0]);
      for (std::size_t n = 0; n < own.size(); ++n)
        result[n] = gates_.choose(condition, result[n], own[n]);
    }
    buses_[{Source::Kind::Module, module}] = result;
  }

  [[nodiscard]] std::uint32_t good_signature(std::size_t module) const {
    const ModuleTest& test = plan_.tests[module];
    const std::string symbols = graph_.operators_of(module);
    const auto is_hardwired = [&](std::size_t side) {
      return test.generators[side].kind == Generator::Kind::Hardwired;
    };
    std::array<std::uint32_t, 2> ports{};
    for (const std::size_t side : {0, 1}) {
      ports[side] =
          is_hardwired(side)
              ? static_cast<std::uint32_t>(port_choices(module, side).begin()->first.index)
              : seed_of(generator_number(module, side));
    }
    std::uint32_t signature = seed_of(test.signature_register);
    for (std::uint32_t pattern = 0; pattern < patterns_; ++pattern) {
      const char symbol = symbols[pattern % (1U << kOperatorBits) % symbols.size()];
      signature = lfsr_step(signature, taps_, graph_.width) ^
                  calculate(symbol, ports[0], ports[1], graph_.width);
      for (const std::size_t side : {0, 1}) {
        if (!is_hardwired(side)) ports[side] = lfsr_step(ports[side], taps_, graph_.width);
      }
    }
    return signature;
  }

  void complete_register(std::size_t index) {
    Choices choices;
    Bus loads;
    for (std::size_t n = 0; n < graph_.variables.size(); ++n) {
      if (plan_.register_of[n] != index) continue;
      loads.push_back(steps_[graph_.variables[n].first_step - 1]);
      choices[source_of(graph_, n)].push_back(loads.back());
    }
    Bus generating;
    Bus compacting;
    for (std::size_t module = 0; module < plan_.tests.size(); ++module) {
      const ModuleTest& test = plan_.tests[module];
      const NetId session = sessions_[test.session];
      const bool generates =
          test.generators[0].is_register(index) || test.generators[1].is_register(index);
      if (generates && std::find(generating.begin(), generating.end(), session) == generating.end())
        generating.push_back(session);
      if (test.signature_register != index) continue;
      compacting.push_back(session);
      choices[{Source::Kind::Module, module}].push_back(session);
    }
    const Bus data = add_multiplexer(register_name(index), choices);
    Gates::Controls controls{control(loads), seeding_, not_seeding_, control(generating),
                             control(compacting)};
    controls.generate_or_compact = control({controls.generate, controls.compact});
    gates_.start_part(register_name(index));
    const Bus signature = gates_.complete_register(kind_of_register(plan_.tests, index),
                                                   buses_.at({Source::Kind::Register, index}), data,
                                                   controls, seed_of(index));
    for (std::size_t module = 0; module < plan_.tests.size(); ++module) {
      if (plan_.tests[module].signature_register == index) check_signature(module, signature, data);
    }
  }

  void check_signature(std::size_t module, const Bus& signature, const Bus& data) {
    gates_.start_part("control");
    const NetId session = sessions_[plan_.tests[module].session];
    mismatches_.push_back(
        gates_.all_of({session, gates_.invert(gates_.equals(signature, good_signature(module)))}));
    for (const NetId net : {running_, session})
      hardware_.responses[module].push_back(design_.name_of(net));
    for (const NetId net : data) hardware_.responses[module].push_back(design_.name_of(net));
  }

  void add_output(std::string name, NetId value, OutputRole role) {
    design_.add_output(design_.add(std::move(name), DriverKind::Buffer, Bus{value}));
    hardware_.self_test.roles.push_back(role);
  }

  void add_outputs() {
    gates_.start_part("control");
    const NetId fail = gates_.add_flip_flop();
    gates_.set_next(
        fail, gates_.all_of(
                  {test_,
                   gates_.any_of({fail, gates_.all_of({checking_, gates_.any_of(mismatches_)})})}));
    add_output("valid", steps_.back(), OutputRole::Ignored);
    add_output(std::string(kFailOutput), fail, OutputRole::Observed);
    add_output(std::string(kDoneOutput), done_, OutputRole::Observed);
    for (const std::size_t output : graph_.outputs) {
      const Bus bits = buses_.at({Source::Kind::Register, plan_.register_of[output]});
      for (int n = graph_.width; n-- > 0;)
        add_output(bit_name(graph_.variables[output].name, n), bits[n], OutputRole::Ignored);
    }
    Bus gates;
    for (const NetId net : design_.nets()) {
      if (design_[net].kind != DriverKind::Input && design_[net].kind != DriverKind::Register)
        gates.push_back(net);
    }
    remove_unread(design_, gates);

    LogicTable& vectors = hardware_.self_test.vectors;
    vectors = {design_.inputs.size(),
               static_cast<std::uint32_t>(sessions_.size()) * (patterns_ + 2) + 1};
    vectors.values.assign(vectors.columns * vectors.cycles, Logic::Zero);
    for (std::size_t row = 0; row < vectors.cycles; ++row)
      vectors.values[row * vectors.columns] = Logic::One;
  }

  const FlowGraph& graph_;
  const Plan& plan_;
  std::uint32_t patterns_;
  std::uint32_t taps_;
  Hardware hardware_;
  Design& design_ = hardware_.self_test.design;
  Gates gates_;
  std::map<Source, Bus> buses_;
  NetId test_;
  Bus steps_;
  std::map<std::size_t, NetId> sessions_;  // Those that test a module.
  NetId seeding_;
  NetId not_seeding_;
  NetId running_;
  NetId checking_;
  NetId done_;
  Bus count_;
  Bus mismatches_;
};

}  // namespace

Hardware emit_hardware(const FlowGraph& graph, const Plan& plan, std::uint32_t patterns) {
  Hardware hardware = Emitter(graph, plan, patterns).emit();
  const LogicTable& good = hardware.good = prepare(hardware.self_test)->responses();
  if (good.row(good.cycles)[1] != Logic::Zero || good.row(good.cycles)[2] != Logic::One) {
    throw InternalError("a data path fails its own fault-free test");
  }
  return hardware;
}

}  // namespace fabfault::datapath
