#include "fabric/families/xc4000e/sites.h"

#include <string>

#include "fabric/families/xc4000e/behaviour.h"

namespace fabfault::xc4000e {
namespace {

std::vector<Part> clb_nets() {
  std::vector<Part> nets = {{"H1"}, {"DIN"}, {"SR"}, {"EC"}, {"F"}, {"G"}, {"H0"}, {"H2"}, {"H"}};
  for (const std::string flip_flop : {"FFX", "FFY"}) {
    for (const char* suffix : {"_K", "_D", "_EC", "_SR", ""}) nets.push_back({flip_flop + suffix});
  }
  nets.push_back({"RAM_K", kMemoryClass});
  for (const char* table : {"F", "G"}) lut_ram::add_nets(table, nets);
  return nets;
}

SiteKind make_clb() {
  using namespace clb;
  SiteKind made{
      "xc4000e-clb", netlist::lower_clb, {}, {{"F", {}, 16}, {"G", {}, 16}, {"H", {}, 8}}};
  for (const char* name :
       {"F1", "F2", "F3", "F4", "G1", "G2", "G3", "G4", "C1", "C2", "C3", "C4", "K"}) {
    made.pins.push_back({name, PinRole::Input});
  }
  made.pins[K].is_clock = true;
  for (const char* name : {"X", "Y", "XQ", "YQ"}) made.pins.push_back({name, PinRole::Output});
  for (const char* name : {"H1", "DIN", "SR", "EC"}) {
    made.settings.push_back({name, {"C1", "C2", "C3", "C4"}});
  }
  made.settings.insert(made.settings.end(), {{"H0", {"G", "SR"}},
                                             {"H2", {"F", "DIN"}},
                                             {"X", {"F", "H"}},
                                             {"Y", {"G", "H"}},
                                             {"XQ", {"FFX", "DIN"}},
                                             {"YQ", {"FFY", "EC"}}});
  for (const std::string flip_flop : {"FFX", "FFY"}) {
    made.settings.push_back({flip_flop + "_D", {"F", "G", "H", "DIN"}});
    for (const char* flag : {"_INVERT_K", "_USE_EC", "_USE_SR", "_SET"}) {
      made.settings.push_back({flip_flop + flag, {}, 1});
    }
  }
  for (const char* flag :
       {"RAM_F", "RAM_G", "RAM_32X1", "RAM_DUAL_PORT", "RAM_EDGE", "RAM_INVERT_K"}) {
    made.settings.push_back({flag, {}, 1});
  }
  made.conflicts = {{{RamDualPort, 1}, {RamEdge, 0}, "dual-port RAM needs RAM_EDGE"},
                    {{RamDualPort, 1}, {Ram32x1, 1}, "RAM cannot be both dual-port and 32x1"}};
  made.list_parts("clb", clb_nets());
  for (std::size_t part = made.first_bits[RamF]; part < made.parts.size(); ++part)
    made.parts[part].resource_class = kMemoryClass;
  made.add_memory({"F", 1, lut_ram::kAddressBits}, lut_ram::kAddressBits);
  made.add_memory({"G", 1, lut_ram::kAddressBits}, lut_ram::kAddressBits);
  return made;
}

SiteKind make_tbuf() {
  return {"xc4000e-tbuf",
          netlist::lower_tbuf,
          {{"I", PinRole::Input}, {"T", PinRole::Input}, {"O", PinRole::BusOutput, tbuf::Control}},
          {{"T", {"OFF", "PIN", "ON"}}, {"I", {"PIN", "ZERO"}}}};
}

SiteKind make_decoder() {
  using namespace decoder;
  SiteKind made{"xc4000e-decoder", netlist::lower_decoder, {{"I", PinRole::Input}}, {}};
  for (std::uint32_t line = 0; line < kLines; ++line) {
    const std::string name = "O" + std::to_string(line + 1);
    made.pins.push_back({name, PinRole::BusOutput, line});
    made.settings.push_back({name, {"OFF", "TRUE", "INVERTED"}});
  }
  return made;
}

}  // namespace

const SiteKind& clb::kind() {
  return shared_kind<make_clb>();
}

const SiteKind& tbuf::kind() {
  return shared_kind<make_tbuf>();
}

const SiteKind& decoder::kind() {
  return shared_kind<make_decoder>();
}

}  // namespace fabfault::xc4000e
