#include <nlohmann/json.hpp>

#include "netlist/formats/bench.h"
#include "sim/engines.h"
#include "support/process/subprocess.h"
#include "support/random.h"
#include "synthesis/datapath/emit.h"
#include "synthesis/datapath/gates.h"
#include "synthesis/datapath/methods.h"
#include "synthesis/datapath/rules.h"
#include "tests/cli/program.h"
#include "tests/files.h"

namespace fabfault::datapath {
namespace {

using ::testing::HasSubstr;
using ::testing::Optional;
using ::testing::StartsWith;

constexpr std::array kMethods = {Method::Heuristic, Method::Ilp, Method::Regions};

std::string graph_path(const std::string& name) {
  return example_folder().parent_path() / "datapath" / (name + ".dfg");
}

FlowGraph example_graph(const std::string& name) {
  return read_flow_graph(read_text_file(graph_path(name)));
}

Request request_for(const FlowGraph& graph, std::size_t sessions,
                    std::optional<std::size_t> registers = {}) {
  return {sessions, derived_weights(graph.width), registers};
}

std::int64_t area(const FlowGraph& graph, const Plan& plan) {
  return cost_of(count_parts(Wiring(graph, plan), plan.tests), derived_weights(graph.width));
}

Planned planned(const FlowGraph& graph, Method method, const Request& request) {
  const std::optional<Planned> made = make_plan(graph, method, request);
  if (!made) throw std::runtime_error("no plan");
  return *made;
}

// The operations take the modules in turn, and every result that none reads is an output.
FlowGraph random_graph(std::size_t operations, std::size_t modules, Random& random) {
  std::vector<std::string> ready = {"a", "b"};
  std::set<std::string> unread;
  std::string text = "width " + std::to_string(2 + random.below(7)) + "\ninput a b\n";
  std::vector<std::string> of_step;
  for (std::size_t n = 0, step = 1; n < operations; ++n) {
    if (of_step.size() == modules || (n > 0 && random.one_in(2))) {
      ++step;
      ready.insert(ready.end(), of_step.begin(), of_step.end());
      of_step.clear();
    }
    const auto argument = [&] {
      return random.one_in(4) ? std::to_string(random.below(4)) : random.pick(ready);
    };
    const std::string left = n == 0 ? "a" : argument();
    const std::string right = n == 0 ? "b" : argument();
    unread.erase(left);
    unread.erase(right);
    unread.insert(of_step.emplace_back("v" + std::to_string(n)));
    text += of_step.back() + " = " + left + random.pick(kOperators);
    text += right + " step " + std::to_string(step) + " on M" + std::to_string(n % modules) + '\n';
  }
  for (const std::string& name : unread) text += "output " + name + '\n';
  return read_flow_graph(text_file(text));
}

// The graph's meaning, in wide arithmetic.
std::vector<std::uint64_t> evaluate_graph(const FlowGraph& graph,
                                          std::vector<std::uint64_t> values) {
  for (int step = 1; step <= graph.steps; ++step) {
    for (const Operation& operation : graph.operations) {
      if (operation.step != step) continue;
      const auto value = [&](const Argument& argument) {
        return argument.variable ? values[*argument.variable] : argument.constant;
      };
      const std::uint64_t a = value(operation.arguments[0]);
      const std::uint64_t b = value(operation.arguments[1]);
      const std::array<std::uint64_t, 8> results = {
          a + b, a - b, a * b, b == 0 ? UINT64_MAX : a / b, a < b, a & b, a | b, a ^ b};
      values[operation.result] =
          results[kOperators.find(operation.symbol)] % (std::uint64_t{1} << graph.width);
    }
  }
  return values;
}

// Through the .bench file, with one computation straight after another.
void expect_function_and_area(const FlowGraph& graph, const Plan& plan, Random& random) {
  DesignTest test = emit_hardware(graph, plan, 20).self_test;
  std::int64_t transistors = 0;
  for (const NetId net : test.design.nets()) {
    const std::string& name = test.design.name_of(net);
    if (name.starts_with("register/") || name.starts_with("port/"))
      transistors += transistors_of(test.design[net]);
  }
  // Logic that a constant makes needless takes its multiplexers with it.
  EXPECT_LE(transistors, area(graph, plan));
  if (graph.name != "in") {
    EXPECT_EQ(transistors, area(graph, plan));
  }

  test.design = read_bench(text_file(write_bench(test.design)), {});
  const auto period = static_cast<std::uint32_t>(graph.steps) + 2;
  test.vectors = {test.design.inputs.size(), 30 * period};
  std::vector<std::vector<std::uint64_t>> expected;
  while (expected.size() < 30) {
    std::vector<std::uint64_t> values(graph.variables.size());
    std::vector<Logic> row = {Logic::Zero};
    for (const std::size_t input : graph.inputs) {
      values[input] = random.below(std::uint64_t{1} << graph.width);
      for (int bit = graph.width; bit-- > 0;)
        row.push_back(static_cast<Logic>(values[input] >> bit & 1));
    }
    for (std::uint32_t n = 0; n < period; ++n)
      test.vectors.values.insert(test.vectors.values.end(), row.begin(), row.end());
    expected.push_back(evaluate_graph(graph, values));
  }
  const LogicTable responses = prepare(test)->responses();
  for (std::uint32_t cycle = 1; cycle <= responses.cycles; ++cycle) {
    const std::span<const Logic> row = responses.row(cycle);
    ASSERT_EQ(row[0] == Logic::One, cycle % period == 0);
    for (std::size_t n = 0; cycle % period == 0 && n < graph.outputs.size(); ++n) {
      std::uint64_t value = 0;
      for (const Logic bit : row.subspan(3 + n * graph.width, graph.width))
        value = 2 * value + static_cast<int>(bit);
      ASSERT_EQ(value, expected[cycle / period - 1][graph.outputs[n]]);
    }
  }
}

// Counts through every choice of the digits. Returns false after the last.
bool next_choice(std::vector<std::size_t>& digits, std::size_t base) {
  for (std::size_t& digit : digits) {
    if (++digit < base) return true;
    digit = 0;
  }
  return false;
}

// Tries every session, signature register and pair of generators for the modules from `module` on.
void try_all_tests(const FlowGraph& graph, Plan& plan, std::size_t module, std::size_t sessions,
                   const Wiring& wiring, std::int64_t& least) {
  if (module == plan.tests.size()) {
    static const PerPart weights = derived_weights(8);
    const std::int64_t cost = cost_of(count_parts(wiring, plan.tests), weights);
    if (cost < least && !find_broken_rule(graph, plan, sessions)) least = cost;
    return;
  }
  std::array<std::vector<Generator>, 2> generators;
  for (const std::size_t side : {0, 1}) {
    generators[side] = {{Generator::Kind::Extra}};
    for (const Source source : wiring.into_modules[module][side]) {
      generators[side].push_back({source.kind == Source::Kind::Register
                                      ? Generator::Kind::Register
                                      : Generator::Kind::Hardwired,
                                  source.index});
    }
  }
  for (std::size_t choice = 0; choice < sessions * plan.registers; ++choice) {
    if (!wiring.into_registers[choice / sessions].contains({Source::Kind::Module, module}))
      continue;
    for (const Generator left : generators[0]) {
      for (const Generator right : generators[1]) {
        plan.tests[module] = {choice % sessions, choice / sessions, {left, right}};
        try_all_tests(graph, plan, module + 1, sessions, wiring, least);
      }
    }
  }
}

std::int64_t brute_force(const FlowGraph& graph, std::size_t sessions, std::size_t most_registers) {
  std::int64_t least = INT64_MAX;
  Plan plan{0,
            std::vector<std::size_t>(graph.variables.size()),
            {},
            std::vector<ModuleTest>(graph.modules.size())};
  do {
    // Only the numbering in order of first use, and without clashes.
    plan.registers = 0;
    bool is_wanted = true;
    for (std::size_t a = 0; a < plan.register_of.size(); ++a) {
      is_wanted = is_wanted && plan.register_of[a] <= plan.registers;
      plan.registers = std::max(plan.registers, plan.register_of[a] + 1);
      for (std::size_t b = 0; b < a; ++b) {
        is_wanted = is_wanted && (plan.register_of[a] != plan.register_of[b] ||
                                  !graph.variables[a].overlaps(graph.variables[b]));
      }
    }
    for (std::vector<std::size_t> swaps(graph.operations.size()); is_wanted;
         is_wanted = next_choice(swaps, 2)) {
      plan.swapped.assign(swaps.begin(), swaps.end());
      try_all_tests(graph, plan, 0, sessions, Wiring(graph, plan), least);
    }
  } while (next_choice(plan.register_of, most_registers));
  return least;
}

TEST(Datapath, TheIlpEqualsBruteForceAndIsNeverDearerThanTheOtherMethods) {
  Random random(1);
  for (int trial = 0; trial < 12; ++trial) {
    FlowGraph graph =
        trial == 0 ? example_graph("chapter") : random_graph(3 + trial % 2, 2, random);
    graph.width = 8;
    for (std::size_t sessions = 1; sessions <= 2; ++sessions) {
      SCOPED_TRACE(std::to_string(trial) + " with " + std::to_string(sessions));
      for (const Method method : kMethods) {
        const Plan other = planned(graph, method, request_for(graph, sessions)).plan;
        const Planned best =
            planned(graph, Method::Ilp, request_for(graph, sessions, other.registers));
        ASSERT_TRUE(best.optimal);
        EXPECT_LE(area(graph, best.plan), area(graph, other));
        if (method == Method::Ilp) {
          EXPECT_EQ(area(graph, other), brute_force(graph, sessions, other.registers));
        }
      }
    }
  }
}

TEST(Datapath, EveryDesignComputesItsGraphAndHasTheAreaThatIsClaimed) {
  Random random(2);
  for (const char* name : {"chapter", "diffeq", "fir", "iir", "dct"}) {
    const FlowGraph graph = example_graph(name);
    for (std::size_t sessions = 1; sessions <= graph.modules.size(); ++sessions) {
      SCOPED_TRACE(name + std::to_string(sessions));
      expect_function_and_area(
          graph, planned(graph, Method::Heuristic, request_for(graph, sessions)).plan, random);
    }
  }
  for (std::size_t trial = 0; trial < 45; ++trial) {
    SCOPED_TRACE(trial);
    const FlowGraph graph = random_graph(3 + random.below(4), 1 + random.below(3), random);
    const Request request = request_for(graph, 1 + random.below(graph.modules.size()));
    expect_function_and_area(graph, planned(graph, kMethods[trial % 3], request).plan, random);
  }
}

TEST(Datapath, TheCheckerSeesEachBrokenRule) {
  const FlowGraph graph = example_graph("chapter");
  const auto tpg = [](std::size_t index) { return Generator{Generator::Kind::Register, index}; };
  // The variables a to g are in the registers a, d, e | b, f | c, g.
  const Plan sound{3,
                   {0, 1, 2, 0, 0, 1, 2},
                   std::vector<bool>(4),
                   {{0, 2, {tpg(0), tpg(1)}}, {0, 0, {tpg(0), tpg(2)}}, {0, 1, {tpg(0), tpg(1)}}}};
  const auto broken = [&](auto&& change) {
    Plan plan = sound;
    change(plan);
    return find_broken_rule(graph, plan, 1);
  };
  EXPECT_EQ(broken([](Plan&) {}), std::nullopt);
  EXPECT_THAT(broken([](Plan& plan) { plan.tests[0].session = 1; }),
              Optional(HasSubstr("none of the sessions")));
  EXPECT_THAT(broken([](Plan& plan) { plan.tests[0].signature_register = 0; }),
              Optional(HasSubstr("shares")));
  EXPECT_THAT(broken([](Plan& plan) { plan.tests[0].signature_register = 1; }),
              Optional(HasSubstr("no operation connects")));
  EXPECT_THAT(broken([&](Plan& plan) { plan.tests[2].generators[1] = tpg(2); }),
              Optional(HasSubstr("no operation connects")));
  EXPECT_THAT(broken([&](Plan& plan) { plan.tests[0].generators[1] = tpg(0); }),
              Optional(HasSubstr("both ports")));
  EXPECT_THAT(
      broken([](Plan& plan) { plan.tests[1].generators[0].kind = Generator::Kind::Hardwired; }),
      Optional(HasSubstr("without a TPG")));
  EXPECT_THAT(broken([](Plan& plan) { plan.swapped[2] = true; }),
              Optional(HasSubstr("cannot be swapped")));
  EXPECT_THAT(broken([](Plan& plan) { plan.register_of[0] = 1; }),
              Optional(HasSubstr("overwritten")));
}

TEST(Datapath, EveryLfsrHasTheLongestPeriod) {
  for (int width = 2; width <= 18; ++width) {
    const std::uint32_t taps = lfsr_taps(width);
    std::uint32_t period = 1;
    for (std::uint32_t state = lfsr_step(1, taps, width); state != 1;
         state = lfsr_step(state, taps, width))
      ++period;
    EXPECT_EQ(period, (1U << width) - 1);
  }
}

TEST(Datapath, ANarrowSignatureAliasesMoreThanAWideOne) {
  FlowGraph graph = example_graph("chapter");
  const auto aliasing = [&](int width) {
    graph.width = width;
    const SelfTestGrade grade = grade_self_test(
        emit_hardware(graph, plan_by_heuristic(graph, request_for(graph, 3)), 50), {});
    return static_cast<double>(grade.aliased) / static_cast<double>(grade.disturbing);
  };
  // In theory about 2 to the minus width.
  EXPECT_GT(aliasing(3), 0.03);
  EXPECT_LT(aliasing(12), 0.005);
}

TEST(Datapath, BadGraphsAndWeightsAreRefusedWithTheirLine) {
  for (const auto& [text, cause] :
       {std::pair("y = a + z step 1 on M\nz = y + a step 2 on M", "in:3: the graph is cyclic"),
        {"z = a + a step 1 on M\ny = z * a step 1 on M",
         "in:4: module 'M' is already used in step 1, by line 3"},
        {"y = a + b step 1 on M", "in:3: variable 'b' is undefined"},
        {"z = a + a step 1 on M\ny = z * a step 1 on N", "in:4: 'z' is not ready before step 2"},
        {"y = a + 256 step 1 on M", "in:3: a constant is a number from 0 to 255"},
        {"y = a % a step 1 on M", "in:3: '%' is none of the operators"},
        {"y = 1 + 1 step 1 on M", "in:1: 'a' is neither used nor an output"},
        {"a = 1 + 1 step 1 on M", "in:3: 'a' is already defined in line 1"},
        {"width 4\nwidth 8", "in:4: the width is already given in line 3"},
        {"z = a + a step 1 on M\ny = z * a step 2 on m", "in:4: module 'm' differs from 'M'"}}) {
    const TextFile file = text_file(std::string("input a\noutput y\n") + text);
    EXPECT_THAT(input_error([&] { read_flow_graph(file); }), StartsWith(cause));
  }
  EXPECT_EQ(read_weights(text_file("part,weight\nmux_input,7"), derived_weights(8))[Part::MuxInput],
            7);
  EXPECT_THAT(input_error([] { read_weights(text_file("tpg 1\nmux 2"), {}); }),
              StartsWith("in:2: unknown part"));
  EXPECT_THAT(input_error([] { read_weights(text_file("cbilbo 1"), derived_weights(8)); }),
              HasSubstr("cannot cost less"));
}

// Two periods of one error cancel in a signature register of the same period.
TEST(Datapath, ASessionNeverRepeatsItsPatterns) {
  const ScratchFolder out;
  out.write("add.dfg", "width 2\ninput a b\noutput y\ny = a + b step 1 on M");
  const std::string graph = out.path() + "/add.dfg";
  succeed({"datapath", graph, "--out", out.path()});
  EXPECT_EQ(nlohmann::json::parse(out.read("datapath.json"))["patterns"], 3);
  const auto refused = program({"datapath", graph, "--patterns", "6"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("repeats after 3"));
}

TEST(Datapath, NetlistsLeftFromAnotherGraphAreNamed) {
  const ScratchFolder out;
  out.write("k4.v", "");
  EXPECT_THAT(program({"datapath", graph_path("chapter"), "--out", out.path()}).err,
              HasSubstr("k4.v is left from another run"));
}

TEST(Datapath, TheCommandWritesDesignsWhoseSelfTestPassesInIcarus) {
  const ScratchFolder out;
  succeed({"datapath", graph_path("chapter"), "--method", "ilp", "--out", out.path()});
  const nlohmann::json designs = nlohmann::json::parse(out.read("datapath.json"))["designs"];
  ASSERT_EQ(designs.size(), 3);
  EXPECT_EQ(designs[1]["k"], 2);
  EXPECT_EQ(designs[1]["optimal"], true);
  EXPECT_LE(designs[1]["cost"], designs[0]["cost"]);
  EXPECT_EQ(run_subprocess({{"iverilog", "k2.v", "k2_tb.v"}, "iverilog", out.path()}).errors, "");
  EXPECT_THAT(run_subprocess({{"vvp", "a.out"}, "iverilog", out.path()}).output,
              StartsWith("PASS"));
}

}  // namespace
}  // namespace fabfault::datapath
