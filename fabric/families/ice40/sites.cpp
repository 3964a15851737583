#include "fabric/families/ice40/sites.h"

#include <fmt/format.h>

#include "fabric/families/ice40/behaviour.h"

namespace fabfault::ice40 {
namespace {

// The chip ties off each input that is not connected.
void add_input(SiteKind& kind, std::string name, Logic tied = Logic::Zero) {
  kind.pins.push_back({.name = std::move(name), .tied_to = tied});
}

void add_clock(SiteKind& kind, std::string name) {
  add_input(kind, std::move(name));
  kind.pins.back().is_clock = true;
}

SiteKind make_plb() {
  using namespace plb;
  SiteKind made{"ice40-plb", netlist::lower_plb};
  const auto in_cell = [](std::uint32_t cell, std::string_view name) {
    return fmt::format("LC{}_{}", cell, name);
  };
  for (std::uint32_t pin = 0; pin < Clk; ++pin)
    add_input(made, fmt::format("LC{}_I{}", pin / kInputs, pin % kInputs));
  add_clock(made, "CLK");
  add_input(made, "CEN", Logic::One);
  add_input(made, "SR");
  add_input(made, "CIN", Logic::X);
  for (const char* name : {"OUT", "COUT", "LOUT"}) {
    for (std::uint32_t cell = 0; cell < kCells; ++cell)
      made.pins.push_back({in_cell(cell, name), PinRole::Output});
  }
  made.pins.push_back({"CARRY_IN", PinRole::Output});

  for (std::uint32_t cell = 0; cell < kCells; ++cell) {
    made.settings.push_back({in_cell(cell, "INIT"), {}, 1U << kInputs});
    for (const char* flag : {"CARRY_ENABLE", "DFF_ENABLE", "SET", "ASYNC_SR"})
      made.settings.push_back({in_cell(cell, flag), {}, 1});
    made.registers.push_back({in_cell(cell, "FF"), setting_of(cell, DffEnable)});
  }
  for (const char* flag : {"NEG_CLK", "CARRY_CHAIN", "CARRY_SET"})
    made.settings.push_back({flag, {}, 1});

  std::vector<Part> nets;
  for (const char* name : {"LUT", "CARRY", "FF"}) {
    for (std::uint32_t cell = 0; cell < kCells; ++cell) nets.push_back({in_cell(cell, name)});
  }
  made.list_parts("plb", nets);
  return made;
}

SiteKind make_io() {
  SiteKind made{"ice40-io", netlist::lower_ice40_io};
  for (const char* name : {"D_OUT_0", "D_OUT_1", "OUT_ENB"}) add_input(made, name);
  add_input(made, "CEN", Logic::One);
  add_clock(made, "IN_CLK");
  add_clock(made, "OUT_CLK");
  add_input(made, "LATCH");
  made.pins.insert(made.pins.end(), {{"IBUF_IN"},
                                     {"PAD_IN"},
                                     {"D_IN_0", PinRole::Output},
                                     {"D_IN_1", PinRole::Output},
                                     {"IBUF_OUT", PinRole::Output},
                                     {"PAD_OUT", PinRole::PadOutput},
                                     {"PULL", PinRole::PadOutput}});
  made.settings = {{"INPUT", {"FF", "DIRECT", "FF_LATCH", "LATCH"}},
                   {"OUTPUT", {"DDR", "FF", "DIRECT", "NOT_FF"}},
                   {"ENABLE", {"NEVER", "ALWAYS", "PIN", "FF"}},
                   {"INPUT_ENABLE", {}, 1},
                   {"NO_PULL_UP", {}, 1},
                   {"NEG_CLK", {}, 2}};
  made.registers = {{"IN_FF0", io::InputEnable},
                    {"IN_FF1", io::InputEnable},
                    {"OUT_FF0", io::Enable},
                    {"OUT_FF1", io::Enable},
                    {"ENABLE_FF", io::Enable}};
  made.list_parts("io", {});
  return made;
}

SiteKind make_ram() {
  using namespace ram;
  SiteKind made{"ice40-ram", netlist::lower_ice40_ram};
  const auto add_bus = [&](const char* name, std::uint32_t bits) {
    for (std::uint32_t bit = 0; bit < bits; ++bit) add_input(made, fmt::format("{}_{}", name, bit));
  };
  add_bus("RADDR", kAddressBits);
  add_bus("WADDR", kAddressBits);
  add_bus("MASK", kColumns);
  add_bus("WDATA", kColumns);
  for (const char port : {'R', 'W'}) {
    add_input(made, fmt::format("{}E", port));
    add_input(made, fmt::format("{}CLKE", port), Logic::One);
    add_clock(made, fmt::format("{}CLK", port));
  }
  for (std::uint32_t bit = 0; bit < kColumns; ++bit) {
    made.pins.push_back({fmt::format("RDATA_{}", bit), PinRole::Output});
    made.registers.push_back({fmt::format("READ_FF{}", bit), Power});
  }
  made.settings = {{"POWER", {}, 1},
                   {"WRITE_MODE", {"X16", "X8", "X4", "X2"}},
                   {"READ_MODE", {"X16", "X8", "X4", "X2"}},
                   {"NEG_WCLK", {}, 1},
                   {"NEG_RCLK", {}, 1}};
  for (std::uint32_t n = 0; n < kCells / kContentBits; ++n) {
    made.settings.push_back(
        {.name = fmt::format("INIT_{:02X}", n), .bits = kContentBits, .is_content = true});
  }
  for (std::uint32_t cell = 0; cell < kCells; ++cell)
    made.registers.push_back({fmt::format("MEM:{}", cell), Power, true});
  made.list_parts("ram-port", {});
  // The narrowest word has two cells, so there is no twelfth address pin.
  made.add_memory({"MEM", kColumns, kRowBits}, kAddressBits);
  return made;
}

}  // namespace

const SiteKind& plb::kind() {
  return shared_kind<make_plb>();
}

const SiteKind& io::kind() {
  return shared_kind<make_io>();
}

const SiteKind& ram::kind() {
  return shared_kind<make_ram>();
}

}  // namespace fabfault::ice40
