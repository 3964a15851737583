#include "fabric/families/xc4000e/self_test_hints.h"

#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/sites.h"

namespace fabfault::xc4000e {

const self_test::Hints& self_test_hints() {
  const SiteKind* const logic = &clb::kind();
  static const self_test::Hints hints = {
      .bus = self_test::BusRole{&tbuf::kind(), "T=PIN", tbuf::I, tbuf::T, tbuf::O},
      .decoder =
          self_test::DecoderRole{
              &decoder::kind(), decoder::I, decoder::FirstLine, {decoder::Inverted, decoder::True}},
      .directed_modes = {{logic, "RAM_F RAM_G RAM_EDGE SR=C1 DIN=C2 H1=C2 EC=C4", {clb::C1}},
                         {logic, "RAM_F RAM_G RAM_EDGE SR=C3 DIN=C4 H1=C4 EC=C2", {clb::C3}}},
      .biases = {{logic,
                  {"", "H1=C1 DIN=C2 SR=C3 EC=C4", "H1=C4 DIN=C3 SR=C2 EC=C1",
                   "H1=C2 DIN=C4 SR=C1 EC=C3", "H1=C3 DIN=C1 SR=C4 EC=C2"}},
                 {logic,
                  {"", "", "RAM_F=0 RAM_G=0", "RAM_F RAM_G RAM_EDGE RAM_32X1=0 RAM_DUAL_PORT=0"}},
                 {logic,
                  {"", "", "H0=G H2=F", "H0=SR H2=DIN FFX_D=H XQ=FFX FFX_USE_EC FFX_USE_SR=0",
                   "H0=SR H2=DIN FFY_D=H YQ=FFY FFY_USE_EC FFY_USE_SR=0"}},
                 {logic, {"", "FFX_INVERT_K=0 FFY_INVERT_K=0 RAM_INVERT_K=0"}},
                 {&iob::kind(),
                  {"", "O=OUT_FF I1=IN_FF T=PIN PULL=UP", "O=OUT_FF I2=IN_FF T=NOT_PIN"}}},
      .most_left_for = {100, 90, 20, 6}};
  return hints;
}

}  // namespace fabfault::xc4000e
