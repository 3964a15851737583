// A user's design in a bitstream of an embedded fabric. Its ports are those of the fabric's top
// module, and its logic is whatever the settings connect to them.
#pragma once

#include <functional>
#include <map>

#include "fabric/bitstream/placed_design.h"
#include "fabric/embedded_fabric.h"

namespace fabfault {

class EmbeddedDesign final : public PlacedDesign {
 public:
  struct Choice {
    // The outputs are those that the tester reaches, and any for which this is true.
    std::function<bool(const std::string& port)> is_observed;
    // The inputs are the clock, and those for which this is true. The others are X. `is_used` tells
    // whether the port leads to an output.
    std::function<bool(const std::string& port, bool is_used)> is_given;
    std::function<void(const std::string& message)> warn;
  };

  // Keeps a reference to the device.
  EmbeddedDesign(const Device& device, Bitstream bitstream, const Choice& choice);

  [[nodiscard]] bool uses_register(SiteId site, const RegisterKind& kind) const override;
  [[nodiscard]] bool has_symbol_for(SiteId /*cell*/, const std::string& /*port*/) const override {
    return false;
  }
  [[nodiscard]] std::size_t cells_in_use() const override;
  // These two give the fabric's own names, since its bitstream has none of the design's.
  [[nodiscard]] std::string net_on(WireId wire) const override;
  [[nodiscard]] std::string net_of_part(SiteId site, std::string_view part) const override;

 private:
  [[nodiscard]] std::optional<Port> port_at(SiteId /*site*/) const override { return std::nullopt; }
  [[nodiscard]] std::vector<std::uint32_t> pins_named_after_port(SiteId /*cell*/) const override {
    return {};
  }
  [[nodiscard]] Logic enable_of_pad(const FabricPort& pad) const;
  void trace_back(WireId output);

  const EmbeddedFabric& fabric_;
  std::map<WireId, std::pair<SiteId, std::uint32_t>> drivers_;
  std::vector<bool> is_in_use_;        // It has an entry for each wire.
  std::map<SiteId, bool> used_sites_;  // It tells whether a register of the site is in use.
};

}  // namespace fabfault
