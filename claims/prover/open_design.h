// A design in which each candidate fault is left open, as a variable of a formula.
#pragma once

#include <map>

#include "claims/prover/fault_sites.h"
#include "claims/prover/problem.h"
#include "claims/prover/rails.h"

namespace fabfault::prover {

class OpenDesign {
 public:
  // `present` has a variable for each candidate. All that cannot be present together is ruled out.
  OpenDesign(Formula& formula, const DesignTest& test, FaultSet candidates,
             const Formula::Literals& present);

  // True exactly for the sets that show at an observed output in that cycle. Empty if the time is
  // up, or if the formula would outgrow the memory.
  std::optional<Formula::Literal> detected_in(std::uint32_t cycle, const Deadline& deadline);

 private:
  using Signal = netlist::Signal;
  using Values = std::vector<Rails>;
  using Matrix = std::vector<Formula::Literals>;
  struct Copy {
    bool is_faulty = false;
    Values values;
  };

  Matrix connect(const FaultSites::Cluster& cluster, bool is_wired_and);
  Rails stick(Signal pin, Rails value);
  Rails read_pin(Signal pin, const Values& values);
  Rails evaluate(Signal signal, const Copy& copy);
  Rails force(const netlist::Op& op, Rails held, const Values& values);
  void apply_inputs(std::uint32_t cycle, Copy& copy);
  void pulse_clock(Copy& copy);
  Formula::Literal step(std::uint32_t cycle);

  Formula& formula_;
  FaultSet candidates_;
  const Formula::Literals& present_;
  FaultSites sites_;
  const LoweredTest& test_;
  // By cluster, for OR and then for AND: whether two stems are in one group.
  std::vector<std::array<Matrix, 2>> joined_;
  std::vector<Signal> registers_;
  Copy good_;
  Copy faulty_;
  std::map<std::uint32_t, Formula::Literal> detections_;
};

}  // namespace fabfault::prover
