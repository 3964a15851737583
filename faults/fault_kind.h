// The kinds of fault, by which users name, choose and count faults.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <initializer_list>
#include <string_view>

namespace fabfault {

// Reports list the kinds in this order, and faults sort by it.
enum class FaultKind : std::uint8_t {
  Sa0,
  Sa1,
  Open,
  BridgeAnd,
  BridgeOr,
  StuckOff,
  StuckOnAnd,
  StuckOnOr,
  Flip,
  CellSa0,
  CellSa1,
  RamStuck,
  RamTransition,
  RamDecoder,
  RamCoupling,
  // Engines are given this for the upset of a register in a site. Users know it as a flip, so it
  // comes after all the kinds that they can name.
  StateFlip,
};

// What a kind of fault changes in a device.
enum class FaultLocus : std::uint8_t {
  Routing,       // A wire or a switch.
  SitePart,      // A pin, an internal net or a setting's bit.
  SiteMemory,    // A memory's cell or decoder.
  SiteRegister,  // The state of a register or a memory's cell.
  Bit,           // A bit of the bitstream or of state. It becomes other faults for an engine.
};

struct KindTraits {
  std::string_view name;
  FaultLocus locus = FaultLocus::Routing;
};

constexpr KindTraits traits_of(FaultKind kind) {
  switch (kind) {
    case FaultKind::Sa0:
      return {"sa0", FaultLocus::Routing};
    case FaultKind::Sa1:
      return {"sa1", FaultLocus::Routing};
    case FaultKind::Open:
      return {"open", FaultLocus::Routing};
    case FaultKind::BridgeAnd:
      return {"bridge-and", FaultLocus::Routing};
    case FaultKind::BridgeOr:
      return {"bridge-or", FaultLocus::Routing};
    case FaultKind::StuckOff:
      return {"stuck-off", FaultLocus::Routing};
    case FaultKind::StuckOnAnd:
      return {"stuck-on-and", FaultLocus::Routing};
    case FaultKind::StuckOnOr:
      return {"stuck-on-or", FaultLocus::Routing};
    case FaultKind::Flip:
      return {"flip", FaultLocus::Bit};
    case FaultKind::CellSa0:
      return {"cell-sa0", FaultLocus::SitePart};
    case FaultKind::CellSa1:
      return {"cell-sa1", FaultLocus::SitePart};
    case FaultKind::RamStuck:
      return {"ram-stuck", FaultLocus::SiteMemory};
    case FaultKind::RamTransition:
      return {"ram-transition", FaultLocus::SiteMemory};
    case FaultKind::RamDecoder:
      return {"ram-decoder", FaultLocus::SiteMemory};
    case FaultKind::RamCoupling:
      return {"ram-coupling", FaultLocus::SiteMemory};
    case FaultKind::StateFlip:
      return {"flip", FaultLocus::SiteRegister};
  }
  return {};
}

constexpr std::string_view kind_name(FaultKind kind) {
  return traits_of(kind).name;
}

// The number of kinds that users can name.
constexpr auto kNamedKinds = static_cast<std::size_t>(FaultKind::StateFlip);
static_assert(kind_name(static_cast<FaultKind>(kNamedKinds + 1)).empty(),
              "a new kind of fault goes before StateFlip");

constexpr auto kFaultKindNames = [] {
  std::array<std::string_view, kNamedKinds> names;
  for (std::size_t n = 0; n < kNamedKinds; ++n) names[n] = kind_name(static_cast<FaultKind>(n));
  return names;
}();

// Indexed by FaultKind.
using KindSet = std::bitset<kNamedKinds>;

constexpr KindSet kinds_of(std::initializer_list<FaultKind> kinds) {
  std::uint64_t bits = 0;
  for (const FaultKind kind : kinds) bits |= std::uint64_t{1} << static_cast<unsigned>(kind);
  return {bits};
}

constexpr KindSet kinds_at(std::initializer_list<FaultLocus> loci) {
  std::uint64_t bits = 0;
  for (std::size_t n = 0; n < kNamedKinds; ++n) {
    for (const FaultLocus locus : loci) {
      if (traits_of(static_cast<FaultKind>(n)).locus == locus) bits |= std::uint64_t{1} << n;
    }
  }
  return {bits};
}

constexpr bool has_kind(const KindSet& kinds, FaultKind kind) {
  return kinds[static_cast<std::size_t>(kind)];
}

constexpr KindSet kRoutingKinds = kinds_at({FaultLocus::Routing});
constexpr KindSet kSiteKinds = kinds_at({FaultLocus::SitePart, FaultLocus::SiteMemory});
constexpr KindSet kDeviceKinds =
    kinds_at({FaultLocus::Routing, FaultLocus::SitePart, FaultLocus::SiteMemory});

}  // namespace fabfault
