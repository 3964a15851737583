#include "synthesis/datapath/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "support/text/csv.h"
#include "support/text/text.h"

namespace fabfault::datapath {
namespace {

constexpr std::uint64_t kHeaviestWeight = 1'000'000;

// What stands above a header is a title. Returns 0 if no header comes before the first part.
std::size_t header_line(const TextFile& file) {
  CsvReader reader(file);
  for (CsvRow row; reader.next(row);) {
    const std::string line = to_lower(fmt::to_string(fmt::join(row.cells, " ")));
    const std::vector<std::string_view> words = split_words(line);
    if (words.size() != 2) continue;
    if (words[0] == "part") return row.line;
    if (std::find(kPartNames.begin(), kPartNames.end(), words[0]) != kPartNames.end()) break;
  }
  return 0;
}

void check_order(const TextFile& file, const PerPart& weights) {
  for (const auto& [lesser, greater] : {std::pair(Part::Register, Part::Tpg),
                                        {Part::Register, Part::Sr},
                                        {Part::Tpg, Part::Bilbo},
                                        {Part::Sr, Part::Bilbo},
                                        {Part::Bilbo, Part::Cbilbo}}) {
    if (weights[lesser] <= weights[greater]) continue;
    throw InputError({file.name},
                     fmt::format("{} cannot cost less than {}, which it can stand in for",
                                 kPartNames[static_cast<std::size_t>(greater)],
                                 kPartNames[static_cast<std::size_t>(lesser)]));
  }
}

}  // namespace

Source source_of(const Plan& plan, const Argument& argument) {
  return argument.variable ? Source{Source::Kind::Register, plan.register_of[*argument.variable]}
                           : Source{Source::Kind::Constant, argument.constant};
}

Source source_of(const FlowGraph& graph, std::size_t variable) {
  const std::optional<std::size_t>& producer = graph.variables[variable].producer;
  return producer ? Source{Source::Kind::Module, graph.operations[*producer].module}
                  : Source{Source::Kind::Input, variable};
}

Wiring::Wiring(const FlowGraph& graph, const Plan& plan)
    : into_modules(graph.modules.size()), into_registers(plan.registers) {
  for (std::size_t n = 0; n < graph.operations.size(); ++n) {
    const Operation& operation = graph.operations[n];
    for (const std::size_t side : {0, 1}) {
      into_modules[operation.module][plan.swapped[n] ? 1 - side : side].insert(
          source_of(plan, operation.arguments[side]));
    }
  }
  for (std::size_t n = 0; n < graph.variables.size(); ++n)
    into_registers[plan.register_of[n]].insert(source_of(graph, n));
}

Part kind_of_register(std::span<const ModuleTest> tests, std::size_t index) {
  std::uint64_t generating = 0;  // A bit for each session.
  std::uint64_t compacting = 0;
  for (const ModuleTest& test : tests) {
    const std::uint64_t session = std::uint64_t{1} << test.session;
    if (test.generators[0].is_register(index) || test.generators[1].is_register(index))
      generating |= session;
    if (test.signature_register == index) compacting |= session;
  }
  if ((generating & compacting) != 0) return Part::Cbilbo;
  if (generating != 0) return compacting != 0 ? Part::Bilbo : Part::Tpg;
  return compacting != 0 ? Part::Sr : Part::Register;
}

PerPart count_parts(const Wiring& wiring, std::span<const ModuleTest> tests) {
  PerPart counts;
  for (std::size_t n = 0; n < wiring.into_registers.size(); ++n) {
    ++counts[kind_of_register(tests, n)];
    counts[Part::MuxInput] += std::ssize(wiring.into_registers[n]) - 1;
  }
  for (std::size_t module = 0; module < tests.size(); ++module) {
    for (const std::size_t port : {0, 1}) {
      counts[Part::MuxInput] += std::ssize(wiring.into_modules[module][port]) - 1;
      if (tests[module].generators[port].kind == Generator::Kind::Extra) ++counts[Part::ExtraTpg];
    }
  }
  return counts;
}

std::int64_t cost_of(const PerPart& counts, const PerPart& weights) {
  return std::inner_product(counts.values.begin(), counts.values.end(), weights.values.begin(),
                            std::int64_t{0});
}

PerPart read_weights(const TextFile& file, PerPart weights) {
  const std::vector<std::string> names(kPartNames.begin(), kPartNames.end());
  std::set<std::size_t> given;
  const std::size_t header = header_line(file);
  CsvReader reader(file);
  for (CsvRow row; reader.next(row);) {
    if (row.line <= header) continue;
    const std::string line = fmt::to_string(fmt::join(row.cells, " "));
    const std::vector<std::string_view> words = split_words(line);
    if (words.size() != 2) throw InputError(file.line(row.line), "expected a part and its weight");
    const std::string name = to_lower(words[0]);
    const std::size_t part = std::find(names.begin(), names.end(), name) - names.begin();
    if (part == names.size())
      throw InputError(file.line(row.line), unknown_name("part", words[0], names));
    if (!given.insert(part).second) throw InputError(file.line(row.line), name + " is given twice");
    const std::optional<std::uint64_t> weight = parse_unsigned(words[1]);
    if (!weight || *weight > kHeaviestWeight) {
      throw InputError(file.line(row.line),
                       fmt::format("a weight is a whole number up to {}, not {}", kHeaviestWeight,
                                   quote(words[1])));
    }
    weights.values[part] = static_cast<std::int64_t>(*weight);
  }
  if (given.empty()) throw InputError({file.name}, "gives no weights");
  check_order(file, weights);
  return weights;
}

}  // namespace fabfault::datapath
