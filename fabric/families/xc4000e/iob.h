// The input/output block (IOB). The enumerations give the order of pins, nets, settings and
// choices.
#pragma once

#include <cstdint>

#include "fabric/site_kind.h"

namespace fabfault::xc4000e::iob {

const SiteKind& kind();

constexpr int kPerTile = 2;

// O1 is also the clock enable. The last three are all on the pad's wire: the input buffer, the
// output buffer and the pull resistors.
enum Pin : std::uint32_t { O1, O2, T, Ik, Ok, I1, I2, PadIn, PadOut, Pull };

// Numbered as parts, after the pins.
enum Net : std::uint32_t {
  OutClock = Pull + 1,
  OutEnable,
  OutData,
  OutQ,
  Out,      // What the output buffer drives,
  Driving,  // while this is high.
  InClock,
  InEnable,
  InData,
  InQ,
  InLatch,  // It is open while InClock is low and InEnable is high.
};

enum Setting : std::uint32_t {
  Control,    // A ControlChoice.
  SelectOut,  // An OutSource.
  SelectI1,   // An InSource, as is the next.
  SelectI2,
  PullTo,     // A PullChoice.
  OutFromO2,  // The output flip-flop takes O2 rather than O1.
  OutInvertD,
  OutInvertK,
  OutUseEc,
  OutSet,  // It starts at 1.
  InInvertK,
  InUseEc,
  InSet,
  // These two change only delays.
  InDelay,
  Fast,
};

enum ControlChoice : std::uint32_t { AlwaysOff, AlwaysOn, WhileLow, WhileHigh };
enum OutSource : std::uint32_t { FromO1, FromNotO1, FromO2, FromNotO2, FromOutQ };
enum InSource : std::uint32_t { FromPad, FromInQ, FromLatch };
enum PullChoice : std::uint32_t { NoPull, Up, Down };

}  // namespace fabfault::xc4000e::iob
