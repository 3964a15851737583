#include "fabric/families/xc4000e/iob.h"

#include "fabric/families/xc4000e/behaviour.h"

namespace fabfault::xc4000e::iob {
namespace {

SiteKind make_iob() {
  SiteKind made{"xc4000e-iob", netlist::lower_iob, {{"O1"}, {"O2"}, {"T"}, {"IK"}, {"OK"}}};
  made.pins.insert(made.pins.end(), {{"I1", PinRole::Output},
                                     {"I2", PinRole::Output},
                                     {"PAD_IN", PinRole::Input},
                                     {"PAD_OUT", PinRole::PadOutput},
                                     {"PULL", PinRole::PadOutput}});
  made.pins[Ik].is_clock = made.pins[Ok].is_clock = true;
  made.settings = {
      {"T", {"OFF", "ON", "PIN", "NOT_PIN"}}, {"O", {"O1", "NOT_O1", "O2", "NOT_O2", "OUT_FF"}},
      {"I1", {"PAD", "IN_FF", "LATCH"}},      {"I2", {"PAD", "IN_FF", "LATCH"}},
      {"PULL", {"NONE", "UP", "DOWN"}},       {"OUT_FF_D", {"O1", "O2"}}};
  for (const char* flag : {"OUT_FF_INVERT_D", "OUT_FF_INVERT_K", "OUT_FF_USE_EC", "OUT_FF_SET",
                           "IN_FF_INVERT_K", "IN_FF_USE_EC", "IN_FF_SET", "IN_FF_DELAY", "FAST"}) {
    made.settings.push_back({flag, {}, 1});
  }
  made.list_parts("iob", {{"OUT_FF_K"},
                          {"OUT_FF_EC"},
                          {"OUT_FF_D"},
                          {"OUT_FF"},
                          {"O"},
                          {"DRIVING"},
                          {"IN_FF_K"},
                          {"IN_FF_EC"},
                          {"IN_FF_D"},
                          {"IN_FF"},
                          {"LATCH"}});
  return made;
}

}  // namespace

const SiteKind& kind() {
  return shared_kind<make_iob>();
}

}  // namespace fabfault::xc4000e::iob
