// A user's design on an iCE40: its I/O cells, registers and logic cells.
#pragma once

#include <utility>

#include "fabric/bitstream/placed_design.h"

namespace fabfault::ice40 {

class Ice40Design final : public PlacedDesign {
 public:
  Ice40Design(const Device& device, Bitstream bitstream)
      : PlacedDesign(device, std::move(bitstream)) {}

  [[nodiscard]] bool uses_register(SiteId site, const RegisterKind& kind) const override;
  [[nodiscard]] bool has_symbol_for(SiteId cell, const std::string& port) const override;
  [[nodiscard]] std::size_t cells_in_use() const override;
  // There is one for each block RAM with a running port whose RE or WE is not tied high.
  [[nodiscard]] std::vector<std::string> hazards() const override;

 private:
  [[nodiscard]] std::optional<Port> port_at(SiteId site) const override;
  [[nodiscard]] std::vector<std::uint32_t> pins_named_after_port(SiteId cell) const override;
  [[nodiscard]] std::string_view cell_prefix(std::string_view part) const override {
    return part.starts_with("LC") ? part.substr(0, part.find('_')) : "";
  }

  [[nodiscard]] bool uses_io_register(SiteId site, std::size_t number) const;
  // X unless the pin is unconnected, or comes from a table without inputs.
  [[nodiscard]] Logic level_at(SiteId site, std::uint32_t pin) const;
};

}  // namespace fabfault::ice40
