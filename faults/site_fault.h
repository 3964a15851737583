// A fault inside a site, without saying which site.
#pragma once

#include <compare>
#include <cstdint>

#include "fabric/site_kind.h"
#include "faults/fault_kind.h"
#include "support/error.h"
#include "support/overloaded.h"

namespace fabfault {

// Each index is into the list of the site's kind that the comment names.
struct StuckPart {
  std::uint32_t part = 0;  // In `parts`.
  bool value = false;
};
struct RamDefect {
  std::uint32_t defect = 0;  // In `memory_defects`.
};
struct RegisterUpset {
  std::uint32_t number = 0;  // In `registers`.
};

struct SiteFault {
  FaultKind kind = FaultKind::CellSa0;
  std::uint32_t index = 0;

  [[nodiscard]] bool is_stuck_part() const { return traits_of(kind).locus == FaultLocus::SitePart; }
  [[nodiscard]] bool is_in_ram() const { return traits_of(kind).locus == FaultLocus::SiteMemory; }

  // Calls the handler that takes this fault's type. It does not compile unless each type has one.
  template <typename Result = void, typename... Handlers>
  Result visit(Handlers... handlers) const {  // NOLINT(modernize-use-nodiscard): may be void.
    const Overloaded handle{handlers...};
    switch (traits_of(kind).locus) {
      case FaultLocus::SitePart:
        return handle(StuckPart{index, kind == FaultKind::CellSa1});
      case FaultLocus::SiteMemory:
        return handle(RamDefect{index});
      case FaultLocus::SiteRegister:
        return handle(RegisterUpset{index});
      case FaultLocus::Routing:
      case FaultLocus::Bit:
        break;
    }
    throw InternalError("a fault inside a site has a kind that sites lack");
  }

  friend auto operator<=>(const SiteFault&, const SiteFault&) = default;
};

inline FaultKind kind_of(const MemoryDefect& defect) {
  switch (defect.type) {
    case MemoryDefect::Type::Stuck:
      return FaultKind::RamStuck;
    case MemoryDefect::Type::Transition:
      return FaultKind::RamTransition;
    case MemoryDefect::Type::Decoder:
      return FaultKind::RamDecoder;
    case MemoryDefect::Type::Coupling:
      return FaultKind::RamCoupling;
  }
  throw InternalError("a memory's defect has no type");
}

}  // namespace fabfault
