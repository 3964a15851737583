#include "jobs/inspection/exports.h"

#include <algorithm>
#include <cctype>
#include <set>

#include "netlist/formats/blif.h"
#include "report/tc_picture.h"
#include "sim/flat/stepper.h"
#include "sim/verilator/export.h"
#include "support/csv.h"
#include "support/text.h"

namespace fabfault {
namespace {

std::string file_stem(std::string name, std::set<std::string>& taken) {
  for (char& c : name) {
    if (std::isalnum(static_cast<unsigned char>(c)) == 0 && (c != '-' || &c == name.data()))
      c = '_';
  }
  name.resize(std::min<std::size_t>(name.size(), 100));
  while (taken.contains(to_lower(name)) || taken.contains(to_lower(name) + "_tb")) name += '_';
  taken.insert({to_lower(name), to_lower(name) + "_tb"});
  return name;
}

// By what follows the stem in its name.
using Files = std::vector<std::pair<std::string, std::string>>;

flat::Injection injection_of(const Inspection& inspection, const flat::Flattened& flattened) {
  return inspection.fault.empty() ? flat::Injection() : flattened.inject(inspection.fault);
}

Files verilog_files(const Inspection& inspection, std::size_t n) {
  const auto flattened = inspection.subject->flatten(n, inspection.options);
  const flat::FlatTest& test = flattened->test();
  const flat::Injection injection = injection_of(inspection, *flattened);
  if (!injection.flips.empty()) throw InputError("a flip is an event, which a netlist cannot hold");
  if (inspection.options.warn && flat::has_loop(flat::injected_ops(test, injection))) {
    inspection.options.warn(quote(test.name) +
                            " has a combinational loop, which another simulator "
                            "may let remember or oscillate");
  }
  const LogicTable good = inspection.subject->responses(n, inspection.options);
  return {{".v", verilator::export_module(test, injection)},
          {"_tb.v", verilator::export_bench(test, injection, good)}};
}

Files harness_files(const Inspection& inspection, std::size_t n, const Test& test) {
  if (!test.has_harness()) throw InputError("TC " + quote(test.name) + " has no harness");
  std::vector<NetId> inputs = test.bench.inputs;
  std::erase(inputs, test.clock);
  std::string table;
  for (const NetId input : inputs) {
    if (!table.empty()) table += ',';
    table += csv_field(test.bench.name_of(input));
  }
  table += '\n';

  const auto flattened = inspection.subject->flatten(n, inspection.options);
  flat::Stepper run(flattened->test(), injection_of(inspection, *flattened));
  for (std::uint32_t cycle = 1; cycle <= test.cycles; ++cycle) {
    run.settle(cycle, flat::Moment::Inputs);
    // A TC's first labels are the nets of its bench.
    for (const NetId input : inputs) {
      table += to_char(run.value(flattened->test().labels[input.index()].value));
      table += input == inputs.back() ? '\n' : ',';
    }
    run.settle(cycle, flat::Moment::Rise);
    run.settle(cycle, flat::Moment::Fall);
  }
  return {{".blif", write_blif(test.bench)}, {".csv", table}};
}

Files files_of(const Inspection& inspection, std::size_t n, ExportFormat format) {
  if (format == ExportFormat::Verilog) return verilog_files(inspection, n);
  const Subject::Fabric fabric = inspection.subject->fabric();
  if (fabric.device == nullptr) throw InputError("a design can be exported only as Verilog");
  if (format == ExportFormat::Harness) return harness_files(inspection, n, fabric.tests[n]);
  if (!inspection.fault.empty()) throw InputError("a picture shows no --fault");
  return {{".svg", draw_test(*fabric.device, fabric.tests[n])}};
}

}  // namespace

std::vector<std::string> export_tests(const Inspection& inspection, ExportFormat format,
                                      OutputFolder& folder) {
  std::vector<std::string> names;
  std::set<std::string> stems;
  const RunRecord& record = inspection.record;
  for (std::size_t n = 0; n < record.tests.size(); ++n) {
    if (inspection.test.value_or(n) != n) continue;
    const std::string stem =
        file_stem(record.design ? record.design->name : record.tests[n].name, stems);
    for (const auto& [ending, text] : files_of(inspection, n, format)) {
      names.push_back(stem + ending);
      inspection.protect_inputs(folder.path() / names.back());
      folder.add_file(names.back(), text);
    }
  }
  folder.commit();
  return names;
}

}  // namespace fabfault
