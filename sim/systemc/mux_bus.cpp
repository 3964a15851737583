#include "sim/systemc/mux_bus.h"

namespace fabfault::systemc {

void MuxBus::divide(const std::vector<Section>& sections) {
  std::size_t drivers = 0;
  for (const Section& section : sections) drivers += section.size();
  reshape(drivers, sections.size());
  section_ends_.clear();
  std::size_t input = 0;
  for (const Section& section : sections) {
    for (Signal* driver : section) {
      add_path(input, section_ends_.size());
      connect(input++, *driver);
    }
    section_ends_.push_back(input);
  }
}

void MuxBus::evaluate() {
  std::size_t first = 0;
  for (std::size_t section = 0; section < section_ends_.size(); ++section) {
    output(section).write(resolve(first, section_ends_[section]));
    first = section_ends_[section];
  }
}

Level MuxBus::resolve(std::size_t first, std::size_t end) const {
  unsigned present = 0;
  for (std::size_t input = first; input < end; ++input) {
    present |= 1U << static_cast<unsigned>(level(input));
  }
  const auto any = [&](Level wanted) {
    return (present >> static_cast<unsigned>(wanted) & 1) != 0;
  };
  const bool may_be_low = any(Level::Zero) || any(Level::ZeroOrUndriven);
  const bool may_be_high = any(Level::One) || any(Level::OneOrUndriven);

  if (any(Level::X) || (may_be_low && may_be_high)) return Level::X;
  if (may_be_low) return any(Level::Zero) || any(Level::PulledDown) ? Level::Zero : Level::X;
  if (may_be_high) return any(Level::One) || any(Level::PulledUp) ? Level::One : Level::X;
  if (any(Level::PulledUp)) return Level::One;
  return any(Level::PulledDown) ? Level::Zero : Level::Undriven;
}

}  // namespace fabfault::systemc
