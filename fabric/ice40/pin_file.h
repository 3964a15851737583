// Pin files (.pcf), which give names to the pins of a package.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fabric/device.h"
#include "support/text_file.h"

namespace fabfault::ice40 {

struct NamedPin {
  std::string name;
  std::string pin;
  SiteId site;
  std::size_t line = 0;
};

// The package of that name in any case, or the usual one. Throws an InputError for an unknown one.
std::string package_of(const Device& device, const std::optional<std::string>& name);

// In the file's order. Names differ, but a board's file may give one pin several. Throws an
// InputError with file, line and cause.
std::vector<NamedPin> read_pin_file(const Device& device, const std::string& package,
                                    const TextFile& file);

}  // namespace fabfault::ice40
