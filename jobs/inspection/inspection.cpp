#include "jobs/inspection/inspection.h"

#include <algorithm>

#include "support/text/text.h"

namespace fabfault {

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
  inputs.insert(inputs.end(), request.run.design->vectors.begin(),
                request.run.design->vectors.end());
  if (request.run.design->pcf) inputs.push_back(*request.run.design->pcf);
  for (const std::string& input : inputs) {
    std::error_code missing;
    if (std::filesystem::equivalent(input, output, missing)) {
      throw InputError({input}, "the output would replace this file; write it elsewhere");
    }
  }
}

}  // namespace fabfault
