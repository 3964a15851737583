// A line shared by tri-state buffers, open drains and pull-ups: a MUX-bus, a decoder line or a pad.
#pragma once

#include <vector>

#include "sim/systemc/cell.h"

namespace fabfault::systemc {

// A sound bus has one section. Opens and stuck-off switches divide it into several.
class MuxBus : public Cell {
 public:
  // The outputs that drive one section.
  using Section = std::vector<Signal*>;

  explicit MuxBus(const sc_core::sc_module_name& name) : Cell(name, 0, 0) {}

  // Output n is the value of section n.
  void divide(const std::vector<Section>& sections);

 private:
  void evaluate() override;
  [[nodiscard]] Level resolve(std::size_t first, std::size_t end) const;

  std::vector<std::size_t> section_ends_;
};

}  // namespace fabfault::systemc
