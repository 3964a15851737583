#include "fabric/sites/paths.h"

#include <algorithm>

namespace fabfault {

std::vector<PinPath> combinational_paths(const SiteKind& kind, const Settings& settings,
                                         std::span<const netlist::SiteInjection> faults) {
  using netlist::Signal;
  const netlist::SiteCircuit site = netlist::lower_site({kind, &settings, faults});
  std::vector<PinPath> paths;
  for (const netlist::SiteOutput& output : site.outputs) {
    std::vector<bool> is_reached(site.ops.size());
    std::vector<Signal> pending = {output.value.signal(), output.enable.signal()};
    while (!pending.empty()) {
      const Signal signal = pending.back();
      pending.pop_back();
      if (is_reached[signal]) continue;
      is_reached[signal] = true;
      for (const netlist::Operand operand : site.ops[signal].combinational_operands())
        pending.push_back(operand.signal());
    }
    for (std::uint32_t pin = 0; pin < kind.pins.size(); ++pin) {
      if (is_reached[netlist::SiteRequest::pin_source(pin)]) paths.push_back({pin, output.pin});
    }
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

}  // namespace fabfault
