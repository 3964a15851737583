// The question that the prover answers: does any set of these faults escape detection?
#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "claims/prover/trial.h"
#include "support/stopwatch.h"

namespace fabfault {
constexpr KindSet kBridges = kinds_of({FaultKind::BridgeAnd, FaultKind::BridgeOr});
}  // namespace fabfault

namespace fabfault::prover {

inline bool touches(const Fault& fault, NetId net) {
  const auto bridge = fault.get_if<NetBridge>();
  return net == net_of(fault) || (bridge && net == bridge->second);
}

// The faults of a set may touch only so many of these wires. Each wire is some nets of a design.
struct WireLimit {
  std::vector<std::vector<NetId>> wires;
  std::size_t most = 0;

  // The positions of the wires that the fault touches.
  [[nodiscard]] std::vector<std::size_t> touched_by(const Fault& fault) const;
};

// Its family is every set of candidates that can be present together and keeps to the limits.
struct EscapeProblem {
  Trial& trial;
  std::vector<Fault> candidates;  // All different.
  std::size_t multiplicity = SIZE_MAX;
  std::vector<WireLimit> limits;
  // Like parts of the design, as their nets, that can be renumbered without changing what escapes.
  std::vector<std::vector<NetId>> interchangeable;
  // The same design under other vectors. A set that escapes these too is left out of the family.
  Trial* exposing = nullptr;
};

class Deadline {
 public:
  Deadline() = default;
  explicit Deadline(double seconds) : seconds_(seconds) {}

  [[nodiscard]] double seconds_left() const { return seconds_ - watch_.seconds(); }
  [[nodiscard]] bool has_passed() const { return seconds_left() <= 0; }

 private:
  Stopwatch watch_;
  double seconds_ = std::numeric_limits<double>::infinity();
};

// What is known so far. Each method adds to it.
struct Escapes {
  std::size_t cleared = 0;  // No set of this size or less escapes.
  bool holds = false;       // No set escapes at all.
  std::optional<std::vector<Fault>> found;
  std::uint64_t simulated = 0;  // The sets that were enumerated.
  bool used_sat = false;

  [[nodiscard]] bool is_smallest() const { return found && found->size() == cleared + 1; }
  [[nodiscard]] bool is_settled() const { return holds || is_smallest(); }
};

}  // namespace fabfault::prover
