// Pin files (.pcf), as nextpnr reads them, which give names to the pins of a package. The device
// must have a BitLayout.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fabric/device.h"
#include "support/text/text_file.h"

namespace fabfault {

struct NamedPin {
  std::string name;
  std::string pin;
  SiteId site;  // Invalid if the package has no such I/O pin.
  std::size_t line = 0;
};

// The package of that name in any case, or the usual one. Throws an InputError for an unknown one.
std::string package_of(const Device& device, const std::optional<std::string>& name);

// Says that the package lacks the pin, and which packages have it.
std::string describe_missing_pin(const Device& device, const std::string& package,
                                 const std::string& pin);

// The pins come in the file's order. As for nextpnr, a name that the design does not use may be
// repeated, share a pin, or lie on a pin that is no I/O, so the caller judges those that it needs.
// Throws an InputError with file, line and cause.
std::vector<NamedPin> read_pin_file(const Device& device, const std::string& package,
                                    const TextFile& file);

}  // namespace fabfault
