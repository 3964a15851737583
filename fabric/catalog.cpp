#include "fabric/catalog.h"

#include <algorithm>
#include <array>

#include "fabric/families/ice40/parts.h"
#include "fabric/families/virtex/parts.h"
#include "fabric/families/xc4000e/floorplan.h"
#include "fabric/families/xc4000e/parts.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {
namespace {

struct Family {
  std::string_view name;  // Also the kind of its chips in a database.
  std::vector<std::string> (*part_names)();
  Device (*make_part)(std::string_view name);
  Device (*expand_chip)(const combine::DeviceTitle&, const combine::Chip&, combine::Database&);
  ConfigurationMemory (*configuration_memory)(const Device&);
};

constexpr std::array kFamilies = {
    Family{xc4000e::kFamily, xc4000e::part_names, xc4000e::make_part, xc4000e::expand_chip,
           xc4000e::configuration_memory},
    Family{virtex::kFamily, virtex::part_names, virtex::make_part, virtex::expand_chip,
           virtex::configuration_memory},
    Family{ice40::kFamily, ice40::part_names, ice40::make_part, nullptr,
           ice40::configuration_memory},
};

bool is_ice40(const std::string& name) {
  const std::vector<std::string> names = ice40::part_names();
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

bool is_available(const std::string& name) {
  return !is_ice40(name) || ice40::find_database(name).has_value();
}

std::vector<std::string> device_names() {
  std::vector<std::string> names;
  for (const Family& family : kFamilies) {
    for (std::string& name : family.part_names()) names.push_back(std::move(name));
  }
  return names;
}

Device make_device(std::string_view name) {
  const std::string wanted = to_lower(name);
  for (const Family& family : kFamilies) {
    const std::vector<std::string> names = family.part_names();
    if (std::find(names.begin(), names.end(), wanted) != names.end())
      return family.make_part(wanted);
  }
  if (name.find_first_of("/.") != std::string_view::npos) {
    throw InputError("device " + quote(name) +
                     " names a fabric file, and only built-in devices are supported");
  }
  throw InputError(unknown_name("device", name, device_names()));
}

Device read_device(std::string_view name, const TextFile& database) {
  const std::string wanted = to_lower(name);
  if (is_ice40(wanted)) return ice40::read_part(wanted, database);
  combine::Database tiles = combine::read_database(database);
  const combine::Chip& chip = tiles.chip_of(wanted);
  for (const Family& family : kFamilies) {
    if (family.name == chip.kind && family.expand_chip != nullptr)
      return family.expand_chip({wanted, family.name, "Project Combine's", true}, chip, tiles);
  }
  throw InputError(chip.place, quote(name) + " is of the family " + quote(chip.kind) +
                                   ", which is not supported");
}

Device make_device(std::string_view name, const std::optional<std::string>& database,
                   InputHashes* hashes) {
  if (!database) return make_device(name);
  const TextFile file = read_text_file(*database);
  if (hashes != nullptr) hashes->emplace(file.name, file.sha256);
  return read_device(name, file);
}

ConfigurationMemory configuration_memory(const Device& device) {
  for (const Family& family : kFamilies) {
    if (family.name == device.family()) return family.configuration_memory(device);
  }
  throw InternalError("no family is called " + device.family());
}

}  // namespace fabfault
