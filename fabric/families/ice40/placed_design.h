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
  [[nodiscard]] std::string_view cell_prefix(std::string_view part) const override {
    return part.starts_with("LC") ? part.substr(0, part.find('_')) : "";
  }
  // There is one for each block RAM with a running port whose RE or WE is not tied high, and for
  // each PLL that can be bypassed.
  [[nodiscard]] std::vector<std::string> hazards() const override;

 private:
  [[nodiscard]] std::optional<Port> port_at(SiteId site) const override;
  [[nodiscard]] std::vector<std::uint32_t> pins_named_after_port(SiteId cell) const override;
  void add_inner_ports(std::vector<Port>& ports) const override;

  [[nodiscard]] bool uses_io_register(SiteId site, std::size_t number) const;
  // X unless the pin is unconnected, or comes from a table whose inputs are constant in turn. The
  // router may lead a net through a few tables.
  [[nodiscard]] Logic level_at(SiteId site, std::uint32_t pin, int most_tables = 4) const;
};

}  // namespace fabfault::ice40
