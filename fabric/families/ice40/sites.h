// The sites of an iCE40. docs/ice40.md describes them.
#pragma once

#include <cstdint>

#include "fabric/site_kind.h"

namespace fabfault::ice40 {

// The eight logic cells of a tile, which share their controls and a carry chain.
namespace plb {
const SiteKind& kind();
constexpr std::uint32_t kCells = 8;
constexpr std::uint32_t kInputs = 4;
// A run of pins or nets counts by cell.
enum Pin : std::uint32_t {
  Clk = kCells * kInputs,
  Cen,
  Sr,
  Cin,
  Out,
  Cout = Out + kCells,
  Lout = Cout + kCells,
  CarryIn = Lout + kCells,
};
enum Net : std::uint32_t { Lut = CarryIn + 1, Carry = Lut + kCells, Ff = Carry + kCells };
enum CellSetting : std::uint32_t { Init, CarryEnable, DffEnable, SetsHigh, AsyncSr, CellSettings };
enum Setting : std::uint32_t { NegClk = kCells * CellSettings, CarryChain, CarrySet };
constexpr std::uint32_t setting_of(std::uint32_t cell, CellSetting setting) {
  return cell * CellSettings + setting;
}
}  // namespace plb

namespace io {
const SiteKind& kind();
enum Pin : std::uint32_t {
  DOut0,
  DOut1,
  OutEnable,
  Cen,
  InClk,
  OutClk,
  Latch,
  // The input buffer drives a wire from BufferOut. The cell reads it back at BufferIn, and a global
  // net may take it too.
  BufferIn,
  PadIn,
  DIn0,
  DIn1,
  BufferOut,
  PadOut,
  Pull
};
// The first three are the pairs of bits of Lattice's PIN_TYPE, from its low end. NegClk has a
// bit for the input clock, and then one for the output clock.
enum Setting : std::uint32_t { Input, Output, Enable, InputEnable, NoPullUp, NegClk };
enum EnableChoice : std::uint32_t { Never, Always };
enum Storage : std::uint32_t { InFf0, InFf1, OutFf0, OutFf1, EnableFf };
}  // namespace io

namespace ram {
const SiteKind& kind();
constexpr std::uint32_t kColumns = 16;
constexpr std::uint32_t kRowBits = 8;
constexpr std::uint32_t kAddressBits = 11;  // Those above the row's pick a column in a narrow mode.
constexpr std::uint32_t kCells = kColumns << kRowBits;
constexpr std::uint32_t kModes = 4;
constexpr std::uint32_t kContentBits = 32;
enum Pin : std::uint32_t {
  Raddr,
  Waddr = Raddr + kAddressBits,
  Mask = Waddr + kAddressBits,
  Wdata = Mask + kColumns,
  Re = Wdata + kColumns,
  Rclke,
  Rclk,
  We,
  Wclke,
  Wclk,
  Rdata,
};
enum Setting : std::uint32_t { Power, WriteMode, ReadMode, NegWclk, NegRclk, FirstContent };
// In mode m, each run of 2^m columns shares one data pin.
constexpr std::uint32_t data_pin_of(std::uint32_t column, std::uint32_t mode) {
  return (column >> mode << mode) + (mode == 0 ? 0 : (1U << (mode - 1)) - 1);
}
}  // namespace ram

}  // namespace fabfault::ice40
