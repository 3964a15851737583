#include "fabric/families/virtex/self_test_hints.h"

#include "fabric/families/virtex/sites.h"

namespace fabfault::virtex {
namespace {

// Each port gets a TC in which it writes.
self_test::MemoryRole writing_port(std::uint32_t port, std::string_view settings) {
  using namespace ram;
  using self_test::consecutive_pins;
  return {
      .kind = &kind(),
      .settings = self_test::settings_from(kind(), settings),
      .address = consecutive_pins(pin_of(port, Address, kColumnBits), kAddressBits - kColumnBits),
      .write_enable = pin_of(port, WriteEnable),
      .data = consecutive_pins(pin_of(port, DataIn), kColumns),
      .held = {{pin_of(port, Enable)}, {pin_of(port, ram::Reset)}},
      .clocks = {pin_of(port, Clock)},
      .outputs = consecutive_pins(pin_of(port, DataOut), kColumns)};
}

}  // namespace

const self_test::Hints& self_test_hints() {
  const SiteKind* const logic = &slice::kind();
  static const self_test::Hints hints = {
      // With resets inverted, one constant 1 serves every pin that must be held.
      .register_settings = "INVERT_SR FF_SR_SYNC",
      .memories = {writing_port(0, "A_WIDTH=X16 A_WE=PIN A_INVERT_RST"),
                   writing_port(1, "B_WIDTH=X16 B_WE=PIN B_INVERT_RST")},
      .directed_modes = {{logic, "RAM=RAM16X2 FF_SR_SYNC", {slice::Sr}}},
      .biases = {{logic, {"", "DXMUX=BX DYMUX=BY"}},
                 {logic, {"", "", "RAM=ROM", "RAM=RAM16X2"}},
                 {logic,
                  {"", "FF_LATCH=0 INVERT_CLK=0 FF_REV_ENABLE=0",
                   "FF_LATCH=0 INVERT_CLK=0 FF_SR_SYNC"}},
                 {logic, {"", "", "CYINIT=BX", "CYINIT=BX CYSELF=ONE CYSELG=ONE"}},
                 {&iob::kind(), {"", "O=OUT_FF T=T_FF IN_FF_USE_SR PULL=UP"}},
                 // A block whose ports can both write is very slow to simulate.
                 {&ram::kind(),
                  {"A_WE=OFF", "B_WE=OFF", "A_WE=OFF B_WE=PIN B_WIDTH=X16",
                   "B_WE=OFF A_WE=NOT_PIN A_WIDTH=X16"}},
                 {&ram::kind(), {"A_INVERT_CLK=0 B_INVERT_CLK=0"}}},
      .most_left_for = {100, 90, 20, 6}};
  return hints;
}

}  // namespace fabfault::virtex
