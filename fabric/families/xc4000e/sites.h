// The CLB of the XC4000E, and the sites that drive buses. The enumerations give the order of pins,
// nets, settings and choices.
#pragma once

#include <cstdint>

#include "fabric/common_sites.h"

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
  // Flags that make the tables RAM. SR is then the write enable, and DIN the data.
  RamF = Ffy + 5,
  RamG,         // Its data is H1, unless one of the next two is set.
  Ram32x1,      // H1 picks the table that is written: F if it is high.
  RamDualPort,  // F1 to F4 address the writes to both tables.
  RamEdge,      // Writes wait for an edge of K. Otherwise they last while SR is high.
  RamInvertK,
};

// Numbered as parts, after the pins.
enum Net : std::uint32_t {
  H1 = YQ + 1,
  Din,
  Sr,
  Ec,
  F,
  G,
  H0,
  H2,
  H,
  // Each flip-flop has a block of nets from here on; add a FlipFlopNet.
  FfxNets,
  FfyNets = FfxNets + 5,
  WriteClock = FfyNets + 5,
  // And so has each table; add a lut_ram::Net.
  RamFNets,
  RamGNets = RamFNets + lut_ram::kNets,
};

enum FlipFlopNet : std::uint32_t { ClockNet, DataNet, EnableNet, SetResetNet, Q };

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

}  // namespace fabfault::xc4000e
