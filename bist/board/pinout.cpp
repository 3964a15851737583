#include "bist/board/pinout.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/ice40/layout.h"
#include "fabric/ice40/pin_file.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {

Pinout read_pinout(const Device& device, const SchemeOptions& options) {
  const ice40::Layout* const layout = ice40::layout_of(device);
  if (layout == nullptr) {
    if (options.pcf || options.package)
      throw InputError("--pcf and --package are only for an iCE40");
    return {};
  }
  const std::string package = ice40::package_of(device, options.package);
  std::set<SiteId> free;
  if (!options.pcf) {
    for (const auto& [pin, site] : layout->packages.at(package)) free.insert(site);
    return {{}, free};
  }
  const TextFile file = read_text_file(*options.pcf);
  std::array<SiteId, 4> tester;
  std::set<SiteId> named;
  for (const ice40::NamedPin& pin : ice40::read_pin_file(device, package, file)) {
    const std::string name = to_lower(pin.name);
    const auto* const signal = std::find(kTesterSignals.begin(), kTesterSignals.end(), name);
    if (!named.insert(pin.site).second)
      throw InputError(file.line(pin.line), "pin " + pin.pin + " is named twice");
    if (signal != kTesterSignals.end()) tester[signal - kTesterSignals.begin()] = pin.site;
    if (name.starts_with("spare")) free.insert(pin.site);
  }
  for (std::size_t n = 0; n < tester.size(); ++n) {
    if (!tester[n].valid()) {
      throw InputError({file.name},
                       fmt::format("names no pin {}; a self-test needs {}",
                                   quote(kTesterSignals[n]), fmt::join(kTesterSignals, ", ")));
    }
  }
  return {tester, free};
}

}  // namespace fabfault
