// All that generic code may ask of a family of devices. families/registry.cpp lists the families.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fabric/configuration_memory.h"
#include "fabric/fabric_import.h"
#include "support/text/text_file.h"

namespace fabfault {

class BitstreamFormat;
namespace combine {
struct Chip;
class Database;
struct DeviceTitle;
}  // namespace combine
namespace self_test {
struct Hints;
}  // namespace self_test

class Family {
 public:
  virtual ~Family() = default;

  // It is the `family()` of its devices, and the kind of its chips in Project Combine's databases.
  [[nodiscard]] virtual std::string_view name() const = 0;
  // The parts that need no --db, in lower case. A `part` below is one of these.
  [[nodiscard]] virtual std::vector<std::string> part_names() const = 0;
  // Whether the machine has the files that make_part() needs.
  [[nodiscard]] virtual bool is_available(std::string_view /*part*/) const { return true; }
  [[nodiscard]] virtual Device make_part(std::string_view part) const = 0;

  // Makes the part from the user's copy of a database, if the family has a format of its own for
  // those.
  [[nodiscard]] virtual std::optional<Device> read_part(std::string_view /*part*/,
                                                        const TextFile& /*database*/) const {
    return std::nullopt;
  }
  // Makes a device of one of Project Combine's chips, if the family can.
  [[nodiscard]] virtual std::optional<Device> expand_chip(const combine::DeviceTitle& /*title*/,
                                                          const combine::Chip& /*chip*/,
                                                          combine::Database& /*database*/) const {
    return std::nullopt;
  }

  // These two are for the family whose devices users bring as Verilog. Without `has_package`, the
  // ports of the top module are not joined into the pads that the description lists.
  [[nodiscard]] virtual std::optional<FabricImport> import_fabric(
      const ImportRequest& /*request*/) const {
    return std::nullopt;
  }
  [[nodiscard]] virtual std::optional<Device> read_fabric(const TextFile& /*description*/,
                                                          bool /*has_package*/) const {
    return std::nullopt;
  }

  [[nodiscard]] virtual ConfigurationMemory configuration_memory(const Device& device) const = 0;
  // Null if the family's bitstreams are not known. Otherwise each of its devices has a BitLayout.
  [[nodiscard]] virtual const BitstreamFormat* bitstream_format() const { return nullptr; }
  // Null if the scheme `complete` needs no more than it derives from the family's site kinds.
  [[nodiscard]] virtual const self_test::Hints* self_test_hints() const { return nullptr; }
};

}  // namespace fabfault
