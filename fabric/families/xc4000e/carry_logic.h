// The carry logic module (CLM) beside each CLB. Its gates and the order of its mode bits are those
// of Appendix 1 of Xu's thesis, and its modes are the vendor's.
#pragma once

#include <cstdint>
#include <string_view>

#include "fabric/site_kind.h"

namespace fabfault::xc4000e::clm {

const SiteKind& kind();

// The first five are on the wires of the CLB's pins.
enum Pin : std::uint32_t { F1, F2, F3, G1, G4, Cin, Cout0, Cout };

// The output of each gate. Nets are numbered as parts, after the pins.
enum Net : std::uint32_t {
  Cm1 = Cout + 1,  // C0 ? F3 : C1, which is high to add
  Cm2,             // C5 ? (C4 ? F1 : !F3) : C7
  AndF,            // F2 & C7
  XorF1,           // AndF == Cm1
  XorF2,           // XorF1 ^ F1
  Fm1,             // C3 ? XorF2 : C2
  Fm2,             // Fm1 ? Cin : Cm2, which is COUT0
  AndG,            // G1 & C7
  XorG1,           // AndG == Cm1
  XorG2,           // XorG1 ^ G4
  Gm1,             // C6 ? XorG2 : 1
  Gm2,             // Gm1 ? Fm2 : G4, which is COUT
};

// Bit n of a mode's code is Cn.
enum Setting : std::uint32_t { Mode };

// The choice of a mode such as ADD-FG-CI, spelled with hyphens or underscores. Throws an
// InternalError if there is none.
std::uint32_t mode_named(std::string_view name);

}  // namespace fabfault::xc4000e::clm
