#include "fabric/xc4000e/sites.h"

#include <string>

namespace fabfault::xc4000e {

const SiteKind& clb::kind() {
  static const SiteKind site = [] {
    SiteKind made{"xc4000e-clb", {}, {{"F", {}, 16}, {"G", {}, 16}, {"H", {}, 8}}};
    for (const char* name :
         {"F1", "F2", "F3", "F4", "G1", "G2", "G3", "G4", "C1", "C2", "C3", "C4", "K"}) {
      made.pins.push_back({name, PinRole::Input});
    }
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
    return made;
  }();
  return site;
}

const SiteKind& tbuf::kind() {
  static const SiteKind site{
      "xc4000e-tbuf",
      {{"I", PinRole::Input}, {"T", PinRole::Input}, {"O", PinRole::BusOutput, Control}},
      {{"T", {"OFF", "PIN", "ON"}}, {"I", {"PIN", "ZERO"}}}};
  return site;
}

const SiteKind& decoder::kind() {
  static const SiteKind site = [] {
    SiteKind made{"xc4000e-decoder", {{"I", PinRole::Input}}, {}};
    for (std::uint32_t line = 0; line < kLines; ++line) {
      const std::string name = "O" + std::to_string(line + 1);
      made.pins.push_back({name, PinRole::BusOutput, line});
      made.settings.push_back({name, {"OFF", "TRUE", "INVERTED"}});
    }
    return made;
  }();
  return site;
}

const SiteKind& pullup::kind() {
  static const SiteKind site{
      "xc4000e-pullup", {{"O", PinRole::BusOutput, Enable}}, {{"ENABLE", {}, 1}}};
  return site;
}

}  // namespace fabfault::xc4000e
