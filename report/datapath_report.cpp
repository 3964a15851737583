#include "report/datapath_report.h"

#include <fmt/format.h>

#include "netlist/formats/bench.h"
#include "report/format.h"
#include "report/json_values.h"
#include "report/svg_plot.h"
#include "sim/lower/lowered_design.h"
#include "sim/verilator/export.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

using datapath::Generator;
using datapath::kPartNames;
using datapath::PerPart;
using datapath::Plan;

std::string method_name(const DatapathRecord& record) {
  return std::string(datapath::kMethodNames[static_cast<std::size_t>(record.method)]);
}

PerPart parts_of(const DatapathRecord& record, const Plan& plan) {
  return count_parts(datapath::Wiring(record.graph, plan), plan.tests);
}

std::int64_t area_of(const DatapathRecord& record, const Plan& plan) {
  return cost_of(parts_of(record, plan), record.request.weights);
}

template <typename Visit>
void for_each_design(const DatapathRecord& record, Visit&& visit) {
  for (std::size_t n = 0; n < record.designs.size(); ++n) {
    if (const std::optional<DatapathDesign>& design = record.designs[n]) visit(n + 1, *design);
  }
}

Value by_part(const PerPart& numbers) {
  Value value;
  for (std::size_t n = 0; n < kPartNames.size(); ++n)
    value[std::string(kPartNames[n])] = numbers.values[n];
  return value;
}

Value generator_json(const Generator& generator) {
  if (generator.kind == Generator::Kind::Register) return generator.index + 1;
  return generator.kind == Generator::Kind::Extra ? "extra" : "hardwired";
}

Value design_json(const DatapathRecord& record, std::size_t sessions,
                  const DatapathDesign& design) {
  const datapath::FlowGraph& graph = record.graph;
  const Plan& plan = design.planned.plan;
  Value registers = Value::array();
  for (std::size_t n = 0; n < plan.registers; ++n) {
    registers.push_back(
        {{"kind", kPartNames[static_cast<std::size_t>(kind_of_register(plan.tests, n))]},
         {"variables", Value::array()}});
  }
  for (std::size_t n = 0; n < graph.variables.size(); ++n)
    registers[plan.register_of[n]]["variables"].push_back(graph.variables[n].name);
  Value modules;
  for (std::size_t n = 0; n < plan.tests.size(); ++n) {
    const datapath::ModuleTest& test = plan.tests[n];
    modules[graph.modules[n]] = {{"session", test.session + 1},
                                 {"tpgs", Value::array({generator_json(test.generators[0]),
                                                        generator_json(test.generators[1])})},
                                 {"sr", test.signature_register + 1}};
  }
  Value swapped = Value::array();
  for (std::size_t n = 0; n < plan.swapped.size(); ++n) {
    if (plan.swapped[n]) swapped.push_back(graph.variables[graph.operations[n].result].name);
  }
  const datapath::SelfTestGrade& grade = design.grade;
  return {{"k", sessions},
          {"cost", area_of(record, plan)},
          {"optimal", design.planned.optimal},
          {"parts", by_part(parts_of(record, plan))},
          {"registers", registers},
          {"modules", modules},
          {"swapped", swapped},
          {"self_test",
           {{"cycles", design.hardware.self_test.vectors.cycles},
            {"faults", grade.faults},
            {"detected", grade.detected},
            {"module_faults", grade.module_faults},
            {"module_faults_detected", grade.module_faults_detected},
            {"disturbing", grade.disturbing},
            {"aliased", grade.aliased}}}};
}

void write_netlists(const std::string& stem, const datapath::Hardware& hardware,
                    OutputFolder& folder) {
  const DesignTest& test = hardware.self_test;
  folder.add_file(stem + ".bench", write_bench(test.design));
  const LoweredDesign lowered(test);
  folder.add_file(stem + ".v", verilator::export_module(lowered, {}));
  folder.add_file(stem + "_tb.v", verilator::export_bench(lowered, {}, hardware.good));
}

}  // namespace

std::string format_datapaths(const DatapathRecord& record) {
  const datapath::FlowGraph& graph = record.graph;
  std::vector<TableRow> areas = {{"Sessions", "area", "optimal"}};
  areas[0].insert(areas[0].end(), kPartNames.begin(), kPartNames.end());
  std::vector<TableRow> tests = {
      {"Sessions", "cycles", "faults", "coverage", "of modules", "wrong responses", "aliased"}};
  for_each_design(record, [&](std::size_t sessions, const DatapathDesign& design) {
    const Plan& plan = design.planned.plan;
    TableRow& row = areas.emplace_back(TableRow{grouped(sessions), grouped(area_of(record, plan)),
                                                design.planned.optimal ? "proved" : "not proved"});
    for (const std::int64_t count : parts_of(record, plan).values) row.push_back(grouped(count));
    const datapath::SelfTestGrade& grade = design.grade;
    tests.push_back({grouped(sessions), grouped(design.hardware.self_test.vectors.cycles),
                     grouped(grade.faults), percent_down(grade.detected, grade.faults),
                     percent_down(grade.module_faults_detected, grade.module_faults),
                     grouped(grade.disturbing), grouped(grade.aliased)});
  });
  TableRow& weights = areas.emplace_back(TableRow{"weight", "", ""});
  for (const std::int64_t weight : record.request.weights.values)
    weights.push_back(grouped(weight));
  return field("Graph", fmt::format("{}: {} in {} on {}, {} bits wide", quote(graph.name),
                                    counted(graph.operations.size(), "operation"),
                                    counted(graph.steps, "step"),
                                    counted(graph.modules.size(), "module"), graph.width)) +
         field("Method", method_name(record)) + '\n' + format_table(areas) +
         fmt::format("\nSelf-test with {} a session, against stuck-at faults:\n",
                     counted(record.patterns, "pattern")) +
         format_table(tests);
}

void write_datapaths(const DatapathRecord& record, OutputFolder& folder) {
  Value designs = Value::array();
  LinePlot plot{"Area against test sessions",
                record.graph.name + "; hollow points are not proved optimal",
                {.label = "Test sessions, k", .whole_numbers = true},
                {"Area of registers and multiplexers"},
                {{method_name(record)}}};
  for_each_design(record, [&](std::size_t sessions, const DatapathDesign& design) {
    write_netlists(fmt::format("k{}", sessions), design.hardware, folder);
    designs.push_back(design_json(record, sessions, design));
    plot.series[0].points.push_back({static_cast<double>(sessions),
                                     static_cast<double>(area_of(record, design.planned.plan)),
                                     !design.planned.optimal});
  });
  folder.add_file("area.svg", format_svg_plot(plot));
  folder.add_file("datapath.json", json_file_text({{"format", 1},
                                                   {"version", FABFAULT_VERSION},
                                                   {"graph", record.graph.name},
                                                   {"method", method_name(record)},
                                                   {"width", record.graph.width},
                                                   {"patterns", record.patterns},
                                                   {"weights", by_part(record.request.weights)},
                                                   {"designs", designs}}));
  folder.commit();
}

}  // namespace fabfault
