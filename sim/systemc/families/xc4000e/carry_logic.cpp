#include "sim/systemc/families/xc4000e/carry_logic.h"

#include "fabric/families/xc4000e/carry_logic.h"

namespace fabfault::systemc {

namespace clm = xc4000e::clm;

CarryLogic::CarryLogic(const sc_core::sc_module_name& name, const SiteSetup& setup)
    : SiteModel(name, setup) {}

void CarryLogic::evaluate() {
  const auto c = [&](unsigned n) { return to_logic((setting(clm::Mode) >> n & 1) != 0); };
  const Logic f1 = input(clm::F1);
  const Logic f3 = input(clm::F3);
  const Logic g4 = input(clm::G4);
  const Logic adds = net(clm::Cm1, choose(c(0), c(1), f3));

  // The F bit passes the carry on, or else gives it a value of its own.
  const Logic f_operand = net(clm::AndF, both(input(clm::F2), c(7)));
  const Logic f_addend = net(clm::XorF1, invert(differ(f_operand, adds)));
  const Logic f_passes = net(clm::Fm1, choose(c(3), c(2), net(clm::XorF2, differ(f_addend, f1))));
  const Logic f_own = net(clm::Cm2, choose(c(5), c(7), choose(c(4), invert(f3), f1)));
  const Logic carry = net(clm::Fm2, choose(f_passes, f_own, input(clm::Cin)));
  drive(clm::Cout0, carry);

  const Logic g_operand = net(clm::AndG, both(input(clm::G1), c(7)));
  const Logic g_addend = net(clm::XorG1, invert(differ(g_operand, adds)));
  const Logic g_passes =
      net(clm::Gm1, choose(c(6), Logic::One, net(clm::XorG2, differ(g_addend, g4))));
  drive(clm::Cout, net(clm::Gm2, choose(g_passes, g4, carry)));
}

}  // namespace fabfault::systemc
