#include "fabric/catalog.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "fabric/bitstream/format.h"
#include "fabric/combine/floorplan.h"
#include "fabric/embedded_fabric.h"
#include "fabric/families/registry.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// Null unless a family lists the part, whose name is in lower case.
const Family* family_of_part(const std::string& part) {
  for (const Family* family : all_families()) {
    const std::vector<std::string> names = family->part_names();
    if (std::find(names.begin(), names.end(), part) != names.end()) return family;
  }
  return nullptr;
}

const Family* family_named(std::string_view name) {
  for (const Family* family : all_families()) {
    if (family->name() == name) return family;
  }
  return nullptr;
}

}  // namespace

bool is_available(const std::string& name) {
  const Family* const family = family_of_part(name);
  return family != nullptr && family->is_available(name);
}

std::vector<std::string> device_names() {
  std::vector<std::string> names;
  for (const Family* family : all_families()) {
    for (std::string& name : family->part_names()) names.push_back(std::move(name));
  }
  return names;
}

bool is_fabric_file(std::string_view name) {
  return to_lower(name).ends_with(".json");
}

FabricImport import_fabric(const ImportRequest& request) {
  for (const Family* family : all_families()) {
    if (std::optional<FabricImport> found = family->import_fabric(request))
      return std::move(*found);
  }
  throw InternalError("no family imports fabrics");
}

Device read_fabric(const std::string& file, bool has_package) {
  const TextFile description = read_text_file(file);
  for (const Family* family : all_families()) {
    if (std::optional<Device> device = family->read_fabric(description, has_package))
      return std::move(*device);
  }
  throw InternalError("no family reads fabrics");
}

Device make_device(std::string_view name) {
  if (is_fabric_file(name)) return read_fabric(std::string(name));
  const std::string wanted = to_lower(name);
  if (const Family* const family = family_of_part(wanted)) return family->make_part(wanted);
  if (name.find_first_of("/.") != std::string_view::npos) {
    throw InputError("device " + quote(name) +
                     " is neither a part nor a .json file from 'fabfault import'");
  }
  throw InputError(unknown_name("device", name, device_names()));
}

Device read_device(std::string_view name, const TextFile& database) {
  const std::string wanted = to_lower(name);
  if (const Family* const family = family_of_part(wanted)) {
    if (std::optional<Device> device = family->read_part(wanted, database))
      return std::move(*device);
  }
  combine::Database tiles = combine::read_database(database);
  const combine::Chip& chip = tiles.chip_of(wanted);
  if (const Family* const family = family_named(chip.kind)) {
    const combine::DeviceTitle title{wanted, family->name(), "Project Combine's", true};
    if (std::optional<Device> device = family->expand_chip(title, chip, tiles))
      return std::move(*device);
  }
  throw InputError(chip.place, quote(name) + " is of the family " + quote(chip.kind) +
                                   ", which is not supported");
}

Device make_device(std::string_view name, const std::optional<std::string>& database,
                   InputHashes* hashes) {
  if (database && is_fabric_file(name)) throw InputError("a fabric of your own takes no --db");
  if (!database) {
    Device device = make_device(name);
    if (const EmbeddedFabric* const fabric = embedded_fabric_of(device);
        fabric != nullptr && hashes != nullptr)
      hashes->insert(fabric->hashes.begin(), fabric->hashes.end());
    return device;
  }
  const TextFile file = read_text_file(*database);
  if (hashes != nullptr) hashes->emplace(file.name, file.sha256);
  return read_device(name, file);
}

const Family* find_family(const Device& device) {
  return family_named(device.family());
}

ConfigurationMemory configuration_memory(const Device& device) {
  const Family* const family = find_family(device);
  if (family == nullptr) throw InternalError("no family is called " + device.family());
  return family->configuration_memory(device);
}

const BitstreamFormat* bitstream_format_of(const Device& device) {
  const Family* const family = find_family(device);
  return family == nullptr ? nullptr : family->bitstream_format();
}

std::vector<const BitstreamFormat*> bitstream_formats() {
  std::vector<const BitstreamFormat*> formats;
  for (const Family* family : all_families()) {
    if (const BitstreamFormat* const format = family->bitstream_format()) formats.push_back(format);
  }
  return formats;
}

const BitstreamFormat* bitstream_format_for(const std::string& file) {
  const std::string lower = to_lower(file);
  for (const BitstreamFormat* format : bitstream_formats()) {
    for (const std::string_view extension : format->extensions()) {
      if (std::filesystem::path(lower).extension() == extension) return format;
    }
  }
  return nullptr;
}

}  // namespace fabfault
