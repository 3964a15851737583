// The site kinds of the XC4000E. The enumerations give the order of pins, settings and choices.
#pragma once

#include <cstdint>

#include "fabric/site_kind.h"

namespace fabfault::xc4000e {

namespace clb {

const SiteKind& kind();

enum Pin : std::uint32_t { F1, F2, F3, F4, G1, G2, G3, G4, C1, C2, C3, C4, K, X, Y, XQ, YQ };

enum Setting : std::uint32_t {
  // Tables. F1, G1 and H0 are the lowest address bits.
  TableF,
  TableG,
  TableH,
  // Which of C1 to C4, counted from 0, carries each control signal.
  SelectH1,
  SelectDin,
  SelectSr,
  SelectEc,
  // Two-way muxes; the first choice is value 0.
  SelectH0,  // G or SR
  SelectH2,  // F or DIN
  SelectX,   // F or H
  SelectY,   // G or H
  SelectXq,  // FFX or DIN
  SelectYq,  // FFY or EC
  // Each flip-flop has a block of settings from here on; add a FlipFlopSetting.
  Ffx,
  Ffy = Ffx + 5,
};

enum FlipFlopSetting : std::uint32_t {
  Data,  // A DataSource.
  InvertK,
  UseEc,
  UseSr,
  SrValue,  // What SR forces, and the start value.
};

enum DataSource : std::uint32_t { FromF, FromG, FromH, FromDin };

}  // namespace clb

// A tri-state buffer. It drives I onto O while T is 0.
namespace tbuf {

const SiteKind& kind();

enum Pin : std::uint32_t { I, T, O };
enum Setting : std::uint32_t { Control, Data };
enum ControlChoice : std::uint32_t { AlwaysOff, ByPin, AlwaysOn };
enum DataChoice : std::uint32_t { FromPin, TiedToZero };

}  // namespace tbuf

// One input of an edge decoder. Output n is an open drain onto decoder line n, with setting n.
namespace decoder {

const SiteKind& kind();

constexpr std::uint32_t kLines = 4;
enum Pin : std::uint32_t { I, FirstLine };
// `True` pulls the line down while I is 0, and `Inverted` while I is 1.
enum Polarity : std::uint32_t { Off, True, Inverted };

}  // namespace decoder

namespace pullup {

const SiteKind& kind();

enum Pin : std::uint32_t { O };
enum Setting : std::uint32_t { Enable };

}  // namespace pullup

}  // namespace fabfault::xc4000e
