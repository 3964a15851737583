#include "sim/design/design_input.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/design/bench.h"
#include "fabric/design/ports.h"
#include "sim/design/vector_file.h"
#include "support/text.h"
#include "support/text_stream.h"

namespace fabfault {
namespace {

std::vector<OutputRole> assign_roles(const DesignOptions& options, const Design& design,
                                     BusOrder order) {
  std::vector<OutputRole> roles(design.outputs.size(), OutputRole::Observed);
  if (options.observe.empty() && options.alarm.empty()) return roles;
  const Ports outputs = Ports::outputs_of(design, order);
  const auto positions_of = [&](std::string_view option, const std::string& name) {
    std::vector<std::uint32_t> positions = outputs.find(name);
    if (!positions.empty()) return positions;
    throw InputError(
        fmt::format("{}: {}", option, unknown_name("output", name, outputs.choices())));
  };
  if (!options.observe.empty()) roles.assign(roles.size(), OutputRole::Ignored);
  for (const std::string& name : options.alarm) {
    for (const std::uint32_t at : positions_of("--alarm", name)) roles[at] = OutputRole::Alarm;
  }
  for (const std::string& name : options.observe) {
    for (const std::uint32_t at : positions_of("--observe", name)) {
      if (roles[at] == OutputRole::Alarm) {
        throw InputError(fmt::format("output {} is named by both --observe and --alarm",
                                     quote(outputs.names()[at])));
      }
      roles[at] = OutputRole::Observed;
    }
  }
  if (std::find(roles.begin(), roles.end(), OutputRole::Observed) == roles.end()) {
    throw InputError("--alarm names every output, so none is left to detect a fault");
  }
  return roles;
}

}  // namespace

DesignInput read_design_input(const DesignOptions& options, const Warn& warn, bool with_hashes) {
  DesignInput input;
  DesignTest& test = input.test;
  const TextFile netlist = TextStream(options.files.front(), with_hashes).read_all();
  test.design = read_bench(netlist);
  test.init = options.init;
  test.roles = assign_roles(options, test.design, BusOrder::HighestIndex);
  TextStream vectors(options.vectors, with_hashes);
  test.vectors = read_vectors(vectors, test.design, BusOrder::HighestIndex, warn);
  if (with_hashes) {
    input.hashes = {{netlist.name, netlist.sha256}, {vectors.name(), vectors.finish_hash()}};
  }
  return input;
}

std::uint64_t compare_recorded(const DesignOptions& /*options*/, const DesignInput& /*input*/,
                               const LogicTable& /*responses*/) {
  throw InternalError("no recorded outputs can be read");
}

}  // namespace fabfault
