// What a Fault can be. Each type says where it occurs, and how it is packed into a kind and two
// numbers. Faults sort by what they are packed into.
#pragma once

#include <cstdint>
#include <tuple>

#include "fabric/device.h"
#include "faults/site_fault.h"
#include "netlist/design/design.h"

namespace fabfault {

enum class FaultDomain : std::uint8_t {
  Routing,    // The wires and switches of a device.
  Device,     // All else that an engine of a device is given.
  Bitstream,  // It is turned into faults of the two above before an engine sees it.
  Design,
};

struct PackedFault {
  FaultKind kind = FaultKind::Sa0;
  std::uint32_t first = 0;
  std::uint32_t second = 0;
};

struct StuckWire {
  static constexpr FaultDomain kDomain = FaultDomain::Routing;
  WireId wire;
  bool value = false;

  [[nodiscard]] PackedFault pack() const {
    return {value ? FaultKind::Sa1 : FaultKind::Sa0, wire.index()};
  }
  static StuckWire unpack(PackedFault bits) {
    return {WireId(bits.first), bits.kind == FaultKind::Sa1};
  }
};

// The wire is broken at the border between `segment` and the one before it.
struct OpenWire {
  static constexpr FaultDomain kDomain = FaultDomain::Routing;
  SegmentId segment;

  [[nodiscard]] PackedFault pack() const { return {FaultKind::Open, segment.index()}; }
  static OpenWire unpack(PackedFault bits) { return {SegmentId(bits.first)}; }
};

// The segments are neighbours in one tile, and `first` has the lower track number.
struct WireBridge {
  static constexpr FaultDomain kDomain = FaultDomain::Routing;
  SegmentId first;
  SegmentId second;
  bool is_wired_and = false;

  [[nodiscard]] PackedFault pack() const {
    return {is_wired_and ? FaultKind::BridgeAnd : FaultKind::BridgeOr, first.index(),
            second.index()};
  }
  static WireBridge unpack(PackedFault bits) {
    return {SegmentId(bits.first), SegmentId(bits.second), bits.kind == FaultKind::BridgeAnd};
  }
};

struct StuckOffSwitch {
  static constexpr FaultDomain kDomain = FaultDomain::Routing;
  SwitchId id;

  [[nodiscard]] PackedFault pack() const { return {FaultKind::StuckOff, id.index()}; }
  static StuckOffSwitch unpack(PackedFault bits) { return {SwitchId(bits.first)}; }
};

struct StuckOnSwitch {
  static constexpr FaultDomain kDomain = FaultDomain::Routing;
  SwitchId id;
  bool is_wired_and = false;

  [[nodiscard]] PackedFault pack() const {
    return {is_wired_and ? FaultKind::StuckOnAnd : FaultKind::StuckOnOr, id.index()};
  }
  static StuckOnSwitch unpack(PackedFault bits) {
    return {SwitchId(bits.first), bits.kind == FaultKind::StuckOnAnd};
  }
};

struct SiteDefect {
  static constexpr FaultDomain kDomain = FaultDomain::Device;
  SiteId site;
  SiteFault inside;

  [[nodiscard]] PackedFault pack() const { return {inside.kind, site.index(), inside.index}; }
  static SiteDefect unpack(PackedFault bits) {
    return {SiteId(bits.first), {bits.kind, bits.second}};
  }
};

// As the last part of a set, it keeps the others from acting before this cycle.
struct Onset {
  static constexpr FaultDomain kDomain = FaultDomain::Device;
  static constexpr std::uint32_t kNever = UINT32_MAX;
  std::uint32_t cycle = 1;
  std::uint32_t repair = kNever;  // They stop acting before this one. No upset of state may.

  [[nodiscard]] bool is_permanent() const { return cycle == 1 && repair == kNever; }
  [[nodiscard]] PackedFault pack() const { return {FaultKind::Flip, repair, cycle}; }
  static Onset unpack(PackedFault bits) { return {bits.second, bits.first}; }
};

// BitstreamFaults numbers the bits of the configuration, and after them those of the state.
struct BitFlip {
  static constexpr FaultDomain kDomain = FaultDomain::Bitstream;
  std::uint32_t bit = 0;
  std::uint32_t cycle = 1;

  [[nodiscard]] PackedFault pack() const { return {FaultKind::Flip, bit, cycle}; }
  static BitFlip unpack(PackedFault bits) { return {bits.first, bits.second}; }
};

// The net is stuck for one reader (a branch), or without a valid one for all (the stem).
struct StuckLine {
  static constexpr FaultDomain kDomain = FaultDomain::Design;
  NetId net;
  ReaderId reader;
  bool value = false;

  [[nodiscard]] PackedFault pack() const {
    return {value ? FaultKind::Sa1 : FaultKind::Sa0, net.index(), reader.index()};
  }
  static StuckLine unpack(PackedFault bits) {
    return {NetId(bits.first), ReaderId(bits.second), bits.kind == FaultKind::Sa1};
  }
};

// `first` is the lower net.
struct NetBridge {
  static constexpr FaultDomain kDomain = FaultDomain::Design;
  NetId first;
  NetId second;
  bool is_wired_and = false;

  [[nodiscard]] PackedFault pack() const {
    return {is_wired_and ? FaultKind::BridgeAnd : FaultKind::BridgeOr, first.index(),
            second.index()};
  }
  static NetBridge unpack(PackedFault bits) {
    return {NetId(bits.first), NetId(bits.second), bits.kind == FaultKind::BridgeAnd};
  }
};

// The register that drives `net` is inverted before this cycle.
struct RegisterFlip {
  static constexpr FaultDomain kDomain = FaultDomain::Design;
  NetId net;
  std::uint32_t cycle = 1;

  [[nodiscard]] PackedFault pack() const { return {FaultKind::Flip, net.index(), cycle}; }
  static RegisterFlip unpack(PackedFault bits) { return {NetId(bits.first), bits.second}; }
};

// A defect or an upset in one of a design's memories, whose cells count on from one to the next.
struct MemoryFault {
  static constexpr FaultDomain kDomain = FaultDomain::Design;
  static constexpr std::uint32_t kRises = 2;
  static constexpr std::uint32_t kHitsNext = 4;

  FaultKind kind = FaultKind::RamStuck;  // It is one of the four of RAM, or Flip.
  std::uint32_t cell = 0;                // For a decoder, it is the first of the memory.
  // A flip has its cycle here. The others have a value, to which a decoder adds twice its address
  // bit, and a coupling the two flags.
  std::uint32_t detail = 0;

  [[nodiscard]] bool value() const { return (detail & 1) != 0; }
  [[nodiscard]] std::uint32_t address_bit() const { return detail / 2; }
  [[nodiscard]] bool rises() const { return (detail & kRises) != 0; }
  // The cell that it changes, which only for a coupling is another.
  [[nodiscard]] std::uint32_t victim() const {
    return kind != FaultKind::RamCoupling ? cell : (detail & kHitsNext) != 0 ? cell + 1 : cell - 1;
  }
  [[nodiscard]] PackedFault pack() const { return {kind, cell, detail}; }
  static MemoryFault unpack(PackedFault bits) { return {bits.kind, bits.first, bits.second}; }
};

using FaultTypes =
    std::tuple<StuckWire, OpenWire, WireBridge, StuckOffSwitch, StuckOnSwitch, SiteDefect, Onset,
               BitFlip, StuckLine, NetBridge, RegisterFlip, MemoryFault>;

}  // namespace fabfault
