// Fault simulation and proofs on the circuit of a claim.
#pragma once

#include "claims/circuit.h"
#include "claims/prover/prover.h"
#include "claims/reading.h"

namespace fabfault {

// A circuit under its vectors, with the faults of its wires.
class Experiment {
 public:
  Experiment(Circuit circuit, const Rows& rows, std::size_t first_read = 0,
             std::size_t last_read = SIZE_MAX);

  prover::DesignTrial& trial() { return trial_; }
  [[nodiscard]] FaultList parse(const Names& sets) const;

  // These add candidates to the problem.
  void add_stuck(const Names& wires, KindSet kinds = kinds_of({FaultKind::Sa0, FaultKind::Sa1}));
  // Between each wire of `first` and each other one of `second`, at every point.
  void add_bridges(const Names& first, const Names& second, KindSet kinds);
  void leave_one_sound(const Names& wires);
  // The circuit and the faults must treat each position of these groups alike, and the order of
  // the rows must not matter. If the rows treat them alike too, the prover can skip most sets.
  void offer_symmetry(const std::vector<Names>& groups);
  prover::EscapeProblem& problem() { return problem_; }

  [[nodiscard]] Exhibit exhibit(FaultSet set) const;
  // Replays the escape in SystemC, and makes it the reading's counterexample.
  void show_escape(FaultSet set, Reading& reading);
  // The reading under which no set of the problem escapes.
  Reading prove(std::string name);

 private:
  [[nodiscard]] std::vector<std::vector<NetId>> nets_of(const Names& wires) const;

  Circuit circuit_;
  Rows rows_;
  Exhibit files_;
  prover::DesignTrial trial_;
  prover::EscapeProblem problem_{trial_};
};

constexpr KindSet kAndBridges = kinds_of({FaultKind::BridgeAnd});
constexpr KindSet kOrBridges = kinds_of({FaultKind::BridgeOr});

// For each set, what the circuit's one flip-flop shows after each row from `first_read` on. An
// empty name is the fault-free circuit. Both the packed engine and SystemC run them.
Rows read_flip_flop(const Circuit& circuit, const Rows& rows, std::size_t first_read,
                    const Names& sets);

}  // namespace fabfault
