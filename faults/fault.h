// One defect of a device or a design.
#pragma once

#include <array>
#include <bitset>
#include <compare>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>

#include "fabric/device.h"
#include "netlist/design/design.h"

namespace fabfault {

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
  // In the order of MemoryDefect::Type.
  RamStuck,
  RamTransition,
  RamDecoder,
  RamCoupling,
  // What engines are given for the upset of a register in a site. Users know it as a flip.
  StateFlip,
};

constexpr std::array<std::string_view, 15> kFaultKindNames = {
    "sa0",       "sa1",          "open",           "bridge-and",  "bridge-or",
    "stuck-off", "stuck-on-and", "stuck-on-or",    "flip",        "cell-sa0",
    "cell-sa1",  "ram-stuck",    "ram-transition", "ram-decoder", "ram-coupling"};

constexpr std::string_view kind_name(FaultKind kind) {
  return kFaultKindNames[static_cast<std::size_t>(kind == FaultKind::StateFlip ? FaultKind::Flip
                                                                               : kind)];
}

// Indexed by FaultKind.
using KindSet = std::bitset<kFaultKindNames.size()>;

constexpr KindSet kinds_of(std::initializer_list<FaultKind> kinds) {
  std::uint64_t bits = 0;
  for (const FaultKind kind : kinds) bits |= std::uint64_t{1} << static_cast<unsigned>(kind);
  return {bits};
}

constexpr KindSet kRoutingKinds = kinds_of(
    {FaultKind::Sa0, FaultKind::Sa1, FaultKind::Open, FaultKind::BridgeAnd, FaultKind::BridgeOr,
     FaultKind::StuckOff, FaultKind::StuckOnAnd, FaultKind::StuckOnOr});
constexpr KindSet kSiteKinds =
    kinds_of({FaultKind::CellSa0, FaultKind::CellSa1, FaultKind::RamStuck, FaultKind::RamTransition,
              FaultKind::RamDecoder, FaultKind::RamCoupling});
// Both of those: all but flips.
constexpr KindSet kDeviceKinds = ~(std::uint64_t{1} << static_cast<unsigned>(FaultKind::Flip));

constexpr FaultKind kind_of(const MemoryDefect& defect) {
  return static_cast<FaultKind>(static_cast<int>(FaultKind::RamStuck) +
                                static_cast<int>(defect.type));
}

// A fault inside a site, without saying which site.
struct SiteFault {
  FaultKind kind = FaultKind::CellSa0;
  std::uint32_t index = 0;  // Into the parts, memory defects or registers of the site's kind.

  [[nodiscard]] bool is_in_ram() const {
    return kind >= FaultKind::RamStuck && kind != FaultKind::StateFlip;
  }
  friend auto operator<=>(const SiteFault&, const SiteFault&) = default;
};

class Fault {
 public:
  Fault() = default;
  // sa0 or sa1.
  Fault(FaultKind kind, WireId wire) : kind_(kind), first_(wire.index()) {}
  // An open, at the border between `segment` and the one before it.
  Fault(FaultKind kind, SegmentId segment) : kind_(kind), first_(segment.index()) {}
  // A bridge, between neighbouring segments of one tile; `a` has the lower track number.
  Fault(FaultKind kind, SegmentId a, SegmentId b)
      : kind_(kind), first_(a.index()), second_(b.index()) {}
  // stuck-off or stuck-on.
  Fault(FaultKind kind, SwitchId id) : kind_(kind), first_(id.index()) {}
  Fault(SiteId site, SiteFault inside)
      : kind_(inside.kind), first_(site.index()), second_(inside.index) {}

  // In a design: sa0 or sa1 on a net, for all its readers (a stem) or for one (a branch).
  Fault(FaultKind kind, NetId net, ReaderId reader = {})
      : kind_(kind), first_(net.index()), second_(reader.index()) {}
  // In a design: a bridge; `a` is the lower.
  Fault(FaultKind kind, NetId a, NetId b) : kind_(kind), first_(a.index()), second_(b.index()) {}
  // In a design: a flip of the register that drives `net`.
  Fault(FaultKind kind, NetId net, std::uint32_t cycle)
      : kind_(kind), first_(net.index()), second_(cycle) {}

  // For the engines of a device: as the last part of a set, it keeps the others from acting before
  // this cycle.
  static Fault onset(std::uint32_t cycle) { return {FaultKind::Flip, NetId(), cycle}; }

  [[nodiscard]] bool is_onset() const { return kind_ == FaultKind::Flip && !net().valid(); }
  [[nodiscard]] FaultKind kind() const { return kind_; }
  [[nodiscard]] bool is_stuck_at() const { return kind_ <= FaultKind::Sa1; }
  [[nodiscard]] bool is_bridge() const {
    return kind_ == FaultKind::BridgeAnd || kind_ == FaultKind::BridgeOr;
  }
  [[nodiscard]] bool is_stuck_on() const {
    return kind_ == FaultKind::StuckOnAnd || kind_ == FaultKind::StuckOnOr;
  }
  [[nodiscard]] bool is_on_switch() const { return kind_ == FaultKind::StuckOff || is_stuck_on(); }
  [[nodiscard]] bool is_in_site() const { return kind_ >= FaultKind::CellSa0; }
  // For a bridge or a stuck-on switch: AND rather than OR.
  [[nodiscard]] bool is_wired_and() const {
    return kind_ == FaultKind::BridgeAnd || kind_ == FaultKind::StuckOnAnd;
  }

  // Only the accessors that match the constructor have a meaning.
  [[nodiscard]] WireId wire() const { return WireId(first_); }
  [[nodiscard]] SegmentId segment() const { return SegmentId(first_); }
  [[nodiscard]] SegmentId other_segment() const { return SegmentId(second_); }
  [[nodiscard]] SwitchId switch_id() const { return SwitchId(first_); }
  [[nodiscard]] SiteId site() const { return SiteId(first_); }
  [[nodiscard]] SiteFault inside() const { return {kind_, second_}; }
  [[nodiscard]] NetId net() const { return NetId(first_); }
  [[nodiscard]] ReaderId reader() const { return ReaderId(second_); }  // Not valid for a stem.
  [[nodiscard]] NetId other_net() const { return NetId(second_); }
  [[nodiscard]] std::uint32_t cycle() const { return second_; }

  friend auto operator<=>(const Fault&, const Fault&) = default;

 private:
  FaultKind kind_ = FaultKind::Sa0;
  std::uint32_t first_ = 0;
  std::uint32_t second_ = 0;
};

// Faults that are present together: one, or the parts of a multiple fault.
using FaultSet = std::span<const Fault>;

inline std::uint32_t onset_of(FaultSet faults) {
  return !faults.empty() && faults.back().is_onset() ? faults.back().cycle() : 1;
}

inline FaultSet without_onset(FaultSet faults) {
  return !faults.empty() && faults.back().is_onset() ? faults.first(faults.size() - 1) : faults;
}

}  // namespace fabfault
