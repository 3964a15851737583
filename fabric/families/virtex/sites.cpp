#include "fabric/families/virtex/sites.h"

#include <fmt/format.h>

#include "fabric/families/virtex/behaviour.h"

namespace fabfault::virtex {
namespace {

using Names = std::initializer_list<const char*>;

void add_pins(SiteKind& kind, PinRole role, Names names) {
  for (const char* name : names) kind.pins.push_back({name, role});
}

void add_flags(SiteKind& kind, Names names, std::string_view prefix = "") {
  for (const char* name : names)
    kind.settings.push_back({fmt::format("{}{}", prefix, name), {}, 1});
}

SiteKind make_slice() {
  using namespace slice;
  SiteKind made{"virtex-slice", netlist::lower_slice};
  add_pins(made, PinRole::Input,
           {"F1", "F2", "F3", "F4", "G1", "G2", "G3", "G4", "BX", "BY", "CE", "SR", "CLK", "CIN",
            "F5IN"});
  add_pins(made, PinRole::Output, {"X", "Y", "XQ", "YQ", "XB", "YB", "COUT", "F5"});
  made.pins[Clk].is_clock = true;
  made.settings = {{"F", {}, 16},
                   {"G", {}, 16},
                   {"FXMUX", {"F", "F5", "FXOR"}},
                   {"GYMUX", {"G", "F6", "GXOR"}},
                   {"DXMUX", {"X", "BX"}},
                   {"DYMUX", {"Y", "BY"}},
                   {"YBMUX", {"COUT", "BY"}},
                   {"CYINIT", {"CIN", "BX"}},
                   {"CYSELF", {"F", "ONE"}},
                   {"CYSELG", {"G", "ONE"}},
                   {"CY0", {"ZERO", "ONE", "F1_G1", "PRODUCT"}}};
  add_flags(made, {"FF_LATCH", "FF_SR_SYNC", "FF_REV_ENABLE", "INITX", "INITY"});
  add_flags(made, {"BX", "BY", "CE", "SR", "CLK"}, "INVERT_");
  constexpr std::uint32_t kOne = 1U << WritesG;
  constexpr std::uint32_t kTwo = kOne | 1U << WritesF;
  made.settings.push_back(
      {"RAM",
       {"ROM", "RAM16X1", "RAM16X2", "RAM32X1", "DUAL_PORT", "SHIFT16X1", "SHIFT16X2"},
       0,
       {0, kOne, kTwo, kTwo | 1U << Deep, kTwo | 1U << DualPort, kOne | 1U << Shifts,
        kTwo | 1U << Shifts}});

  std::vector<Part> nets = {{"F"},    {"G"},     {"F6"},    {"CY_IN"}, {"CY_MID"}, {"FXOR"},
                            {"GXOR"}, {"FFX_D"}, {"FFY_D"}, {"FFX"},   {"FFY"}};
  for (const char* table : {"F", "G"}) {
    lut_ram::add_nets(table, nets);
    made.add_memory({table, 1, lut_ram::kAddressBits}, lut_ram::kAddressBits);
  }
  made.list_parts("slice", nets);
  for (std::size_t part = made.first_bits[Ram]; part < made.parts.size(); ++part)
    made.parts[part].resource_class = kMemoryClass;
  return made;
}

SiteKind make_tbuf() {
  SiteKind made{
      "virtex-tbuf", netlist::lower_virtex_tbuf, {{"I"}, {"T"}, {"O", PinRole::BusOutput}}};
  add_flags(made, {"I", "T"}, "INVERT_");
  made.list_parts("tbuf", {});
  return made;
}

SiteKind make_iob() {
  SiteKind made{"virtex-iob", netlist::lower_virtex_iob};
  add_pins(made, PinRole::Input, {"O", "T", "CLK", "SR", "ICE", "OCE", "TCE"});
  add_pins(made, PinRole::Output, {"I", "IQ"});
  add_pins(made, PinRole::Input, {"PAD_IN"});
  add_pins(made, PinRole::PadOutput, {"PAD_OUT", "PULL"});
  made.pins[iob::Clk].is_clock = true;
  made.settings = {{"T", {"OFF", "ON", "PIN", "T_FF"}},
                   {"O", {"PIN", "OUT_FF"}},
                   {"PULL", {"NONE", "UP", "DOWN"}}};
  add_flags(made, {"O", "T", "SR"}, "INVERT_");
  for (const char* prefix : {"IN_FF_", "OUT_FF_", "T_FF_"})
    add_flags(made, {"INVERT_CLK", "INVERT_CE", "USE_SR", "SR_SYNC", "LATCH", "INIT"}, prefix);
  made.list_parts("iob", {{"IN_FF"}, {"OUT_FF"}, {"T_FF"}});
  return made;
}

SiteKind make_ram() {
  SiteKind made{"virtex-ram", netlist::lower_block_ram};
  for (const char port : {'A', 'B'}) {
    const auto add_bus = [&](const char* name, std::uint32_t bits, PinRole role) {
      for (std::uint32_t bit = 0; bit < bits; ++bit)
        made.pins.push_back({fmt::format("{}{}{}", name, port, bit), role});
    };
    add_bus("ADDR", ram::kAddressBits, PinRole::Input);
    add_bus("DI", ram::kColumns, PinRole::Input);
    for (const char* name : {"EN", "WE", "RST", "CLK"})
      made.pins.push_back({fmt::format("{}{}", name, port)});
    made.pins.back().is_clock = true;
    add_bus("DO", ram::kColumns, PinRole::Output);
    made.settings.push_back({fmt::format("{}_WIDTH", port), {"X1", "X2", "X4", "X8", "X16"}});
    made.settings.push_back({fmt::format("{}_WE", port), {"OFF", "PIN", "NOT_PIN"}});
    add_flags(made, {"EN", "RST", "CLK"}, fmt::format("{}_INVERT_", port));
  }
  for (std::uint32_t n = 0; n < ram::kCells / ram::kContentBits; ++n)
    made.settings.push_back(
        {.name = fmt::format("INIT_{:02X}", n), .bits = ram::kContentBits, .is_content = true});
  made.list_parts("ram-port", {});
  made.add_memory({"MEM", ram::kColumns, ram::kAddressBits - ram::kColumnBits}, ram::kAddressBits);
  return made;
}

}  // namespace

const SiteKind& slice::kind() {
  return shared_kind<make_slice>();
}

const SiteKind& tbuf::kind() {
  return shared_kind<make_tbuf>();
}

const SiteKind& iob::kind() {
  return shared_kind<make_iob>();
}

const SiteKind& ram::kind() {
  return shared_kind<make_ram>();
}

}  // namespace fabfault::virtex
