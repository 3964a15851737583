#include "jobs/inspection/exports.h"

#include <algorithm>
#include <cctype>
#include <set>

#include "netlist/formats/blif.h"
#include "netlist/traversal.h"
#include "report/tc_picture.h"
#include "sim/explain/stepper.h"
#include "sim/verilator/export.h"
#include "support/text/csv.h"
#include "support/text/text.h"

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

Files verilog_files(const Inspection& inspection, std::size_t n) {
  const auto lowered = inspection.subject->lower(n, inspection.options);
  const LoweredTest& test = *lowered;
  const netlist::Patch patch = inspection.patch_for(*lowered);
  if (!patch.flips.empty()) throw InputError("a flip is an event, which a netlist cannot hold");
  if (inspection.options.warn && netlist::has_loop(netlist::patched_ops(test, patch))) {
    inspection.options.warn(quote(test.names().test) +
                            " has a combinational loop, which another simulator "
                            "may let remember or oscillate");
  }
  const LogicTable good = inspection.subject->responses(n, inspection.options);
  return {{".v", verilator::export_module(test, patch)},
          {"_tb.v", verilator::export_bench(test, patch, good)}};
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

  const auto lowered = inspection.subject->lower(n, inspection.options);
  stepping::Stepper run(*lowered, inspection.patch_for(*lowered));
  for (std::uint32_t cycle = 1; cycle <= test.cycles; ++cycle) {
    run.settle(cycle, stepping::Moment::Inputs);
    // A TC's first labels are the nets of its bench.
    for (const NetId input : inputs) {
      table += to_char(run.value(lowered->names().labels[input.index()].value));
      table += input == inputs.back() ? '\n' : ',';
    }
    run.settle(cycle, stepping::Moment::Rise);
    run.settle(cycle, stepping::Moment::Fall);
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
    const std::string stem = file_stem(
        record.design && record.tests.size() == 1 ? record.design->name : record.tests[n].name,
        stems);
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
