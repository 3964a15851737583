// How the faults of a device are spelled and filed in reports.
#pragma once

#include "faults/fault_space.h"

namespace fabfault {

class DeviceFaults final : public FaultSpace {
 public:
  explicit DeviceFaults(const Device& device) : device_(device) {}

  [[nodiscard]] std::string name() const override { return device_.name(); }
  [[nodiscard]] KindSet kinds() const override { return kDeviceKinds; }
  [[nodiscard]] KindSet default_kinds() const override { return kDeviceKinds; }
  [[nodiscard]] FaultList universe(KindSet kinds) const override;

  void append_site(const Fault& fault, std::string& text) const override;
  [[nodiscard]] Fault parse_site(FaultKind kind, std::string_view site) const override;
  [[nodiscard]] Contradiction find_contradiction(FaultSet parts) const override;

  [[nodiscard]] std::span<const std::string> classes() const override {
    return device_.resource_classes();
  }
  // A bridge has the class of the wire named first.
  [[nodiscard]] std::size_t class_of(const Fault& fault) const override;
  [[nodiscard]] std::string_view tile_of(const Fault& fault) const override;
  [[nodiscard]] bool is_interior(const Fault& fault) const override;
  // Only an embedded fabric has these. Its net is the one of its Verilog that a stuck fault is on.
  [[nodiscard]] std::string_view extra_titles() const override;
  void append_extra_fields(const Fault& fault, std::string& row) const override;

 private:
  const Device& device_;
};

inline std::string fault_name(const Device& device, FaultSet parts) {
  return DeviceFaults(device).name_of(parts);
}
inline std::vector<Fault> parse_fault(const Device& device, std::string_view name) {
  return DeviceFaults(device).parse(name);
}

// What follows the site in the fault's name.
const std::string& part_name(const SiteKind& kind, SiteFault fault);

// It is empty unless the device is an embedded fabric, and the fault is a stuck net of its Verilog.
std::string verilog_net_of(const Device& device, const Fault& fault);

// The tile of the site, switch, open or bridge, or the first tile of a stuck wire; for a multiple
// fault, that of its first part.
TileId fault_tile(const Device& device, FaultSet parts);

}  // namespace fabfault
