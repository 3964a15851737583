#include "report/inspection.h"

#include <algorithm>
#include <cctype>
#include <set>

#include "sim/verilator/export.h"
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

}  // namespace

Inspection::Inspection(const InspectionRequest& asked, const RunListener& listener, bool must_pass)
    : request(asked),
      options{asked.run.engine, asked.run.simd.value_or(""), asked.run.undriven, listener.warn},
      subject(make_subject(asked.run, listener)) {
  if (asked.fault)
    fault = at_place({"--fault"}, [&] { return parse_any_name(subject->faults(), *asked.fault); });
  subject->prepare(options, record);
  if (must_pass) subject->check(options, record);
  if (!asked.test) return;
  const std::vector<std::string> names = record.test_names();
  test = std::find(names.begin(), names.end(), *asked.test) - names.begin();
  if (test == names.size()) throw InputError(unknown_name("TC", *asked.test, names));
}

void Inspection::protect_inputs(const std::filesystem::path& output) const {
  if (!request.run.design) return;
  std::vector<std::string> inputs = request.run.design->files;
  inputs.push_back(request.run.design->vectors);
  for (const std::string& input : inputs) {
    std::error_code missing;
    if (std::filesystem::equivalent(input, output, missing)) {
      throw InputError({input}, "the output would replace this file; write it elsewhere");
    }
  }
}

std::vector<std::string> export_verilog(const Inspection& inspection, OutputFolder& folder) {
  std::vector<std::string> files;
  std::set<std::string> stems;
  const auto write = [&](const std::string& name, const std::string& text) {
    inspection.protect_inputs(folder.path() / name);
    folder.add_file(name, text);
    files.push_back(name);
  };
  for (std::size_t n = 0; n < inspection.record.tests.size(); ++n) {
    if (inspection.test.value_or(n) != n) continue;
    const auto flattened = inspection.subject->flatten(n, inspection.options);
    const flat::FlatTest& test = flattened->test();
    const flat::Injection injection =
        inspection.fault.empty() ? flat::Injection() : flattened->inject(inspection.fault);
    if (!injection.flips.empty())
      throw InputError("a flip is an event, which a netlist cannot hold");
    if (inspection.options.warn && flat::has_loop(flat::injected_ops(test, injection))) {
      inspection.options.warn(quote(test.name) +
                              " has a combinational loop, which another simulator "
                              "may let remember or oscillate");
    }
    const std::string stem = file_stem(test.name, stems);
    write(stem + ".v", verilator::export_module(test, injection));
    write(stem + "_tb.v",
          verilator::export_bench(test, injection,
                                  inspection.subject->responses(n, inspection.options)));
  }
  folder.commit();
  return files;
}

}  // namespace fabfault
