// The sites of a Virtex. The enumerations give the order of pins, nets, settings and choices.
#pragma once

#include <cstdint>

#include "fabric/common_sites.h"

namespace fabfault::virtex {

namespace slice {

const SiteKind& kind();

enum Pin : std::uint32_t {
  F1,
  F2,
  F3,
  F4,
  G1,
  G2,
  G3,
  G4,
  Bx,
  By,
  Ce,
  Sr,
  Clk,
  Cin,   // From the same slice of the tile to the south.
  F5In,  // From the other slice of the tile.
  X,
  Y,
  Xq,
  Yq,
  Xb,
  Yb,
  Cout,
  F5,  // BX ? F : G
};

// Numbered as parts, after the pins.
enum Net : std::uint32_t {
  F = F5 + 1,
  G,
  F6,  // BY ? F5 : F5IN
  CarryIn,
  CarryMiddle,
  FXor,
  GXor,
  DataX,
  DataY,
  Ffx,
  Ffy,
  // Each table has a block of nets from here on; add a lut_ram::Net.
  RamFNets,
  RamGNets = RamFNets + lut_ram::kNets,
};

enum Setting : std::uint32_t {
  // F1 and G1 are the lowest address bits.
  TableF,
  TableG,
  SelectX,      // F, F5 or FXOR
  SelectY,      // G, F6 or GXOR
  SelectDataX,  // X or BX
  SelectDataY,  // Y or BY
  SelectYb,     // COUT or BY
  CarryInit,    // CIN or BX
  // What a carry mux is steered by: the table, or 1. At 1 it passes the incoming carry.
  CarrySelectF,
  CarrySelectG,
  CarryZero,  // What it passes at 0: 0, 1, the table's first input, or the AND of its first two.
  Latch,
  SyncSr,
  Reverse,  // BY forces the opposite of what SR does.
  InitX,    // The start value, and what SR forces.
  InitY,
  // One for each pin from BX to CLK.
  InvertBx,
  Ram = InvertBx + Clk - Bx + 1,
};

// The bits of the setting Ram. SR is the write enable. BY is the data of G, and BX that of F.
enum RamBit : std::uint32_t {
  WritesG,
  WritesF,
  Deep,      // BY is the data of both, and BX picks the table: F if it is high.
  DualPort,  // BY is the data of both, and G1 to G4 address the writes to both.
  Shifts,    // A write moves every cell up by one, and puts the data in cell 0.
};

}  // namespace slice

// It drives I onto O while T is 0.
namespace tbuf {

const SiteKind& kind();

enum Pin : std::uint32_t { I, T, O };
enum Setting : std::uint32_t { InvertI, InvertT };

}  // namespace tbuf

namespace iob {

const SiteKind& kind();

// The last three are all on the pad's wire.
enum Pin : std::uint32_t { O, T, Clk, Sr, Ice, Oce, Tce, I, Iq, PadIn, PadOut, Pull };

// The registers are in the order of their clock enables, and are the only nets.
enum Register : std::uint32_t { InRegister, OutRegister, ControlRegister };
constexpr std::uint32_t kFirstNet = Pull + 1;

enum RegisterSetting : std::uint32_t { InvertClk, InvertCe, UseSr, SyncSr, Latch, Init };
enum Setting : std::uint32_t {
  Control,    // The output is off, on, or off while T or its register is high.
  SelectOut,  // O or its register
  PullTo,     // None, up or down
  InvertO,
  InvertT,
  InvertSr,
  FirstRegister,
};

constexpr std::uint32_t setting_of(std::uint32_t which, RegisterSetting setting) {
  return FirstRegister + which * (Init + 1) + setting;
}

}  // namespace iob

// 4,096 cells that two ports share. A port of 2^k bits ignores the k lowest address bits, and cell
// n is bit n % 2^k of its word.
namespace ram {

const SiteKind& kind();

constexpr std::uint32_t kAddressBits = 12;
constexpr std::uint32_t kCells = 1U << kAddressBits;
constexpr std::uint32_t kColumnBits = 4;
constexpr std::uint32_t kColumns = 1U << kColumnBits;  // The widest word.
constexpr std::uint32_t kPorts = 2;

enum PortPin : std::uint32_t {
  Address,
  DataIn = Address + kAddressBits,
  Enable = DataIn + kColumns,
  WriteEnable,
  Reset,
  Clock,
  DataOut,
};
constexpr std::uint32_t pin_of(std::uint32_t port, PortPin pin, std::uint32_t bit = 0) {
  return port * (DataOut + kColumns) + pin + bit;
}

enum PortSetting : std::uint32_t {
  Width,   // k
  Writes,  // Never, while WE is high, or while it is low.
  InvertEnable,
  InvertReset,
  InvertClock,
};
constexpr std::uint32_t setting_of(std::uint32_t port, PortSetting setting) {
  return port * (InvertClock + 1) + setting;
}

// The start values of the cells follow, in settings of this many bits.
constexpr std::uint32_t kFirstContent = setting_of(kPorts, Width);
constexpr std::uint32_t kContentBits = 32;

}  // namespace ram

}  // namespace fabfault::virtex
