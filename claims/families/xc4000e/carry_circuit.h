// The carry logic module as a gate netlist, whose faults the design engines can simulate.
#pragma once

#include "bist/families/xc4000e/carry/carry_equations.h"
#include "claims/experiment.h"

namespace fabfault::xu {

// Its inputs are C0 to C7, F1, F2, F3, G1, G4 and CIN. COUT is observed, and COUT0 on request.
Circuit carry_circuit(bool observes_cout0);
// All values of the operands in each of the modes.
Rows carry_test(minimum::ModeSet modes);

}  // namespace fabfault::xu
