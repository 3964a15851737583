// The family, behind the interface that generic code uses.
#include "fabric/families/virtex/parts.h"
#include "fabric/families/virtex/self_test_hints.h"

namespace fabfault::virtex {
namespace {

class ThisFamily final : public Family {
 public:
  [[nodiscard]] std::string_view name() const override { return kFamily; }
  [[nodiscard]] std::vector<std::string> part_names() const override {
    return virtex::part_names();
  }
  [[nodiscard]] Device make_part(std::string_view part) const override {
    return virtex::make_part(part);
  }
  [[nodiscard]] ConfigurationMemory configuration_memory(const Device& device) const override {
    return virtex::configuration_memory(device);
  }
  [[nodiscard]] std::optional<Device> expand_chip(const combine::DeviceTitle& title,
                                                  const combine::Chip& chip,
                                                  combine::Database& database) const override {
    return virtex::expand_chip(title, chip, database);
  }
  [[nodiscard]] const self_test::Hints* self_test_hints() const override {
    return &virtex::self_test_hints();
  }
};

}  // namespace

const Family& family() {
  static const ThisFamily instance;
  return instance;
}

}  // namespace fabfault::virtex
