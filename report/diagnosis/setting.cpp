#include "report/diagnosis/setting.h"

#include <fmt/format.h>

#include "report/format.h"
#include "report/terminal.h"
#include "support/text/text.h"

namespace fabfault {

std::string describe_setting(const DiagnosisSetting& setting) {
  const FabricOptions& options = setting.options;
  const std::string source =
      options.scheme ? "of scheme " + *options.scheme : "from " + quote(options.tests.value_or(""));
  return describe_part(options, setting.device.pattern()) +
         field("Tests", counted(setting.tests, "TC") + ' ' + source) +
         describe_test_time(setting.test_time, options.generation.recorder) +
         field("Undriven pins", fmt::format("read {}", to_char(setting.undriven)));
}

Value setting_json(const DiagnosisSetting& setting) {
  const std::string& pattern = setting.device.pattern();
  return {{"format", 1},
          {"version", FABFAULT_VERSION},
          {"device", setting.device.name()},
          {"pattern", pattern.empty() ? Value() : Value(pattern)},
          {"scheme", or_null(setting.options.scheme)},
          {"record", recorder_name(setting.options.generation.recorder)},
          {"undriven", std::string(1, to_char(setting.undriven))}};
}

}  // namespace fabfault
