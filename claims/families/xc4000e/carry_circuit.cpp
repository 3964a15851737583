#include "claims/families/xc4000e/carry_circuit.h"

#include <algorithm>
#include <bit>

#include "fabric/families/xc4000e/carry_logic.h"

namespace fabfault::xu {

Circuit carry_circuit(bool observes_cout0) {
  const Rows mux = {"01-", "1-1"};
  Circuit circuit;
  circuit.add_wires({"C0", "C1", "C2", "C3", "C4", "C5", "C6", "C7"});
  circuit.add_wires({"F1", "F2", "F3", "G1", "G4", "CIN"});
  circuit.add_gate("CM1", {"C0", "C1", "F3"}, mux);
  circuit.add_gate("CM2", {"C5", "C4", "C7", "F3", "F1"}, {"0-1--", "10-0-", "11--1"});
  circuit.add_gate("ANDF", {"F2", "C7"}, {"11"});
  circuit.add_gate("XORF1", {"ANDF", "CM1"}, {"00", "11"});
  circuit.add_xor("XORF2", {"XORF1", "F1"});
  circuit.add_gate("FM1", {"C3", "C2", "XORF2"}, mux);
  circuit.add_gate("FM2", {"FM1", "CM2", "CIN"}, mux);
  circuit.add_gate("ANDG", {"G1", "C7"}, {"11"});
  circuit.add_gate("XORG1", {"ANDG", "CM1"}, {"00", "11"});
  circuit.add_xor("XORG2", {"XORG1", "G4"});
  circuit.add_gate("GM1", {"C6", "XORG2"}, {"0-", "-1"});
  circuit.add_gate("GM2", {"GM1", "G4", "FM2"}, mux);
  circuit.observe("GM2");
  if (observes_cout0) circuit.observe("FM2");
  return circuit;
}

Rows carry_test(minimum::ModeSet modes) {
  constexpr std::size_t kOperands = 6;
  Rows rows;
  for (; modes != 0; modes &= modes - 1) {
    std::string bits =
        binary(xc4000e::clm::kind().settings[xc4000e::clm::Mode].codes[std::countr_zero(modes)], 8);
    std::reverse(bits.begin(), bits.end());
    for (std::size_t n = 0; n < 1U << kOperands; ++n) rows.push_back(bits + binary(n, kOperands));
  }
  return rows;
}

}  // namespace fabfault::xu
