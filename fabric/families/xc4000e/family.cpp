// The family, behind the interface that generic code uses.
#include "fabric/families/xc4000e/floorplan.h"
#include "fabric/families/xc4000e/parts.h"
#include "fabric/families/xc4000e/self_test_hints.h"

namespace fabfault::xc4000e {
namespace {

class ThisFamily final : public Family {
 public:
  [[nodiscard]] std::string_view name() const override { return kFamily; }
  [[nodiscard]] std::vector<std::string> part_names() const override {
    return xc4000e::part_names();
  }
  [[nodiscard]] Device make_part(std::string_view part) const override {
    return xc4000e::make_part(part);
  }
  [[nodiscard]] ConfigurationMemory configuration_memory(const Device& device) const override {
    return xc4000e::configuration_memory(device);
  }
  [[nodiscard]] std::optional<Device> expand_chip(const combine::DeviceTitle& title,
                                                  const combine::Chip& chip,
                                                  combine::Database& database) const override {
    return xc4000e::expand_chip(title, chip, database);
  }
  [[nodiscard]] const self_test::Hints* self_test_hints() const override {
    return &xc4000e::self_test_hints();
  }
};

}  // namespace

const Family& family() {
  static const ThisFamily instance;
  return instance;
}

}  // namespace fabfault::xc4000e
