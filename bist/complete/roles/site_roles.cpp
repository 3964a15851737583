#include "bist/complete/roles/site_roles.h"

#include <fmt/format.h>

#include <numeric>

#include "fabric/families/ice40/layout.h"
#include "fabric/families/ice40/parts.h"
#include "fabric/families/ice40/sites.h"
#include "fabric/families/virtex/parts.h"
#include "fabric/families/virtex/sites.h"
#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/parts.h"
#include "fabric/families/xc4000e/sites.h"
#include "support/error.h"

namespace fabfault::complete {
namespace {

SiteRoles xc4000e_roles() {
  namespace clb = xc4000e::clb;
  namespace decoder = xc4000e::decoder;
  namespace iob = xc4000e::iob;
  namespace tbuf = xc4000e::tbuf;
  const SiteKind* const logic = &clb::kind();
  return {
      .logic = {logic,
                {{clb::TableF, clb::F1, clb::X, clb::XQ}, {clb::TableG, clb::G1, clb::Y, clb::YQ}},
                "X=F Y=G RAM_F=0 RAM_G=0",
                "FFX_D=F FFY_D=G",
                clb::K},
      .pad = {&iob::kind(), iob::PadIn, {iob::I1, iob::I2}, iob::O1, "T=ON"},
      .bus = BusRole{&tbuf::kind(), "T=PIN", tbuf::I, tbuf::T, tbuf::O},
      .decoder =
          DecoderRole{
              &decoder::kind(), decoder::I, decoder::FirstLine, {decoder::Inverted, decoder::True}},
      .recipes = {{logic, "RAM_F RAM_G RAM_EDGE SR=C1 DIN=C2 H1=C2 EC=C4", {clb::C1}},
                  {logic, "RAM_F RAM_G RAM_EDGE SR=C3 DIN=C4 H1=C4 EC=C2", {clb::C3}}},
      .leanings = {
          {logic,
           {"", "H1=C1 DIN=C2 SR=C3 EC=C4", "H1=C4 DIN=C3 SR=C2 EC=C1", "H1=C2 DIN=C4 SR=C1 EC=C3",
            "H1=C3 DIN=C1 SR=C4 EC=C2"}},
          {logic, {"", "", "RAM_F=0 RAM_G=0", "RAM_F RAM_G RAM_EDGE RAM_32X1=0 RAM_DUAL_PORT=0"}},
          {logic,
           {"", "", "H0=G H2=F", "H0=SR H2=DIN FFX_D=H XQ=FFX FFX_USE_EC FFX_USE_SR=0",
            "H0=SR H2=DIN FFY_D=H YQ=FFY FFY_USE_EC FFY_USE_SR=0"}},
          {logic, {"", "FFX_INVERT_K=0 FFY_INVERT_K=0 RAM_INVERT_K=0"}},
          {&iob::kind(), {"", "O=OUT_FF I1=IN_FF T=PIN PULL=UP", "O=OUT_FF I2=IN_FF T=NOT_PIN"}}}};
}

Pins pin_run(std::uint32_t first, std::uint32_t count) {
  Pins pins(count);
  std::iota(pins.begin(), pins.end(), first);
  return pins;
}

MemoryRole virtex_port(std::uint32_t port, std::string_view settings) {
  using namespace virtex::ram;
  return {&kind(),
          settings,
          pin_run(pin_of(port, Address, kColumnBits), kAddressBits - kColumnBits),
          pin_of(port, WriteEnable),
          pin_run(pin_of(port, DataIn), kColumns),
          {pin_of(port, Enable), pin_of(port, virtex::ram::Reset)},
          {pin_of(port, Clock)},
          pin_run(pin_of(port, DataOut), kColumns)};
}

SiteRoles virtex_roles() {
  namespace slice = virtex::slice;
  namespace iob = virtex::iob;
  const SiteKind* const logic = &slice::kind();
  const SiteKind* const ram = &virtex::ram::kind();
  return {.logic = {logic,
                    {{slice::TableF, slice::F1, slice::X, slice::Xq},
                     {slice::TableG, slice::G1, slice::Y, slice::Yq}},
                    "FXMUX=F GYMUX=G RAM=ROM",
                    "INVERT_SR FF_SR_SYNC",
                    slice::Clk,
                    {slice::Ce, slice::Sr}},
          .pad = {&iob::kind(), iob::PadIn, {iob::I}, iob::O, "T=ON"},
          .memories = {virtex_port(0, "A_WIDTH=X16 A_WE=PIN A_INVERT_RST"),
                       virtex_port(1, "B_WIDTH=X16 B_WE=PIN B_INVERT_RST")},
          .recipes = {{logic, "RAM=RAM16X2 FF_SR_SYNC", {slice::Sr}}},
          .leanings = {{logic, {"", "DXMUX=BX DYMUX=BY"}},
                       {logic, {"", "", "RAM=ROM", "RAM=RAM16X2"}},
                       {logic,
                        {"", "FF_LATCH=0 INVERT_CLK=0 FF_REV_ENABLE=0",
                         "FF_LATCH=0 INVERT_CLK=0 FF_SR_SYNC"}},
                       {logic, {"", "", "CYINIT=BX", "CYINIT=BX CYSELF=ONE CYSELG=ONE"}},
                       {&iob::kind(), {"", "O=OUT_FF T=T_FF IN_FF_USE_SR PULL=UP"}},
                       // A block whose ports can both write is very slow to simulate.
                       {ram,
                        {"A_WE=OFF", "B_WE=OFF", "A_WE=OFF B_WE=PIN B_WIDTH=X16",
                         "B_WE=OFF A_WE=NOT_PIN A_WIDTH=X16"}},
                       {ram, {"A_INVERT_CLK=0 B_INVERT_CLK=0"}}}};
}

std::string in_all_cells(std::string_view setting) {
  std::string text;
  for (std::uint32_t cell = 0; cell < ice40::plb::kCells; ++cell)
    text += fmt::format("LC{}_{} ", cell, setting);
  return text;
}

MemoryRole ice40_ports(std::size_t inverted_bit) {
  using namespace ice40::ram;
  return {.kind = &kind(),
          .settings = "POWER",
          .address = pin_run(Waddr, kRowBits),
          .data = pin_run(Wdata, kColumns),
          .held_high = {Re, We},
          .clocks = {Rclk, Wclk},
          .outputs = pin_run(Rdata, kColumns),
          .second_address = pin_run(Raddr, kRowBits),
          .inverted_bit = inverted_bit};
}

// RE and WE are not to be trusted when low, and no cell may be read while it is written.
PinRule ice40_ram_rule() {
  using namespace ice40::ram;
  PinRule rule{&kind(), {Re, We}, {{Rclke, Wclke}}};
  for (std::uint32_t bit = 0; bit < kRowBits; ++bit)
    rule.opposites.push_back({Raddr + bit, Waddr + bit});
  return rule;
}

SiteRoles ice40_roles() {
  namespace plb = ice40::plb;
  namespace io = ice40::io;
  namespace ram = ice40::ram;
  static const std::string unstored = in_all_cells("DFF_ENABLE=0");
  static const std::string stored = in_all_cells("DFF_ENABLE");
  static const std::string carried = in_all_cells("CARRY_ENABLE");
  static const std::string synchronous = in_all_cells("ASYNC_SR=0");
  std::vector<TableRole> tables;
  tables.reserve(plb::kCells);
  for (std::uint32_t cell = 0; cell < plb::kCells; ++cell) {
    tables.push_back({plb::setting_of(cell, plb::Init), cell * plb::kInputs, plb::Out + cell,
                      plb::Out + cell, plb::setting_of(cell, plb::DffEnable)});
  }
  return {.logic = {&plb::kind(), tables, unstored, "", plb::Clk},
          .pad = {&io::kind(),
                  io::PadIn,
                  {io::DIn0},
                  io::DOut0,
                  "ENABLE=ALWAYS OUTPUT=DIRECT",
                  "INPUT=DIRECT INPUT_ENABLE",
                  io::Cen},
          .memories = {ice40_ports(0), ice40_ports(3)},
          .leanings = {{&plb::kind(), {"", carried, carried, carried}},
                       {&plb::kind(), {"", "", stored, unstored}},
                       {&plb::kind(), {"", synchronous}},
                       {&plb::kind(), {"", "NEG_CLK=0", "NEG_CLK=0"}},
                       // What a board does to a pad that is let go is not known, and the two cells
                       // of a tile share an edge.
                       {&io::kind(), {"ENABLE=ALWAYS INPUT_ENABLE NEG_CLK=0"}},
                       // A latch, or an output on both edges, would change just as it is read.
                       // Accounts differ on how an inverted register starts.
                       {&io::kind(), {"INPUT=FF", "INPUT=DIRECT"}},
                       {&io::kind(), {"OUTPUT=FF", "OUTPUT=DIRECT"}},
                       {&ram::kind(), {"POWER NEG_WCLK=0 NEG_RCLK=0"}},
                       {&ram::kind(),
                        {"", "WRITE_MODE=X16 READ_MODE=X16", "WRITE_MODE=X16 READ_MODE=X2",
                         "WRITE_MODE=X2 READ_MODE=X16"}}},
          .pin_rule = ice40_ram_rule(),
          // IceStorm's tools do not know this wire, and so could not check a TC that used it.
          .shunned_wire = ice40::kCascadeIn,
          // run_on_board.py holds the reset to match.
          .warm_up = 15,
          .most_left_for = {100, 100, 30, 20},
          // Only logic cells drive the long wires, so the checkers must take detours over them.
          .untested_hop = 0,
          .most_sites_in_a_row = 6,
          .runs_on_boards = true};
}

}  // namespace

const SiteRoles& roles_of(const Device& device) {
  if (device.family() == ice40::kFamily) {
    static const SiteRoles roles = ice40_roles();
    return roles;
  }
  if (device.family() == xc4000e::kFamily) {
    static const SiteRoles roles = xc4000e_roles();
    return roles;
  }
  if (device.family() == virtex::kFamily) {
    static const SiteRoles roles = virtex_roles();
    return roles;
  }
  throw InternalError("the roles of the sites of " + device.family() + " are not described");
}

}  // namespace fabfault::complete
