// Tells a routing mux from other sites by what it does, and finds what each of its codes selects.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "fabric/sites/site_builder.h"

namespace fabfault {

// What the output of a site without state shows: one pin, or else 0, and either may be inverted.
struct Passage {
  std::optional<std::uint32_t> pin;
  bool inverts = false;

  friend bool operator==(const Passage&, const Passage&) = default;
};

struct MuxCode {
  Settings settings;
  Passage passage;
};

// Empty if the site's one output is X, or depends on several pins.
std::optional<Passage> passage_of(const netlist::SiteCircuit& circuit);

// A mux has one output and no state, and no code makes it compute with two pins. A buffer and an
// inverter are muxes with one code. The list leaves out the codes that float the output or join
// two drivers, and is empty for any other kind.
std::vector<MuxCode> find_mux_codes(const SiteKind& kind);

}  // namespace fabfault
