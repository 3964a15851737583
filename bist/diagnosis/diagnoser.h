// From a read-back to the faults that explain it. Nothing here knows what was injected.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "bist/diagnosis/evidence.h"
#include "bist/diagnosis/resource.h"

namespace fabfault::diagnosis {

struct Suspect {
  std::vector<Fault> parts;  // One fault, or a pair.
  Fit fit;
};

// Faults that the evidence cannot tell apart.
struct Candidate {
  std::vector<std::vector<Fault>> faults;
  Fit fit;

  [[nodiscard]] bool is_exact() const { return fit.errors() == 0; }
};

struct Diagnosis {
  enum class Finding : std::uint8_t { NoFailure, OneFault, Pair, Unexplained };

  Finding finding = Finding::NoFailure;
  std::set<TileId> failing_tiles;  // Whose responses failed.
  std::vector<Suspect> suspects;

  // The best first: those that miss least, and then those that lean least on X.
  [[nodiscard]] std::vector<Candidate> candidates() const;
  // Empty unless the finding is one fault.
  [[nodiscard]] std::vector<Fault> single_faults() const;
  // The failing tiles, and those in which a suspect lies.
  [[nodiscard]] std::set<TileId> tiles_to_avoid(const Device& device) const;
};

class Diagnoser {
 public:
  // Keeps a reference to the device.
  explicit Diagnoser(const Device& device);

  [[nodiscard]] const FaultList& universe() const { return universe_; }

  // Any thread may call these. An InputError names the TC whose read-back is not of its shape.
  [[nodiscard]] Diagnosis diagnose(const WatchedTests& tests, const Readback& readback) const;
  // Takes the TCs from `first` on into a diagnosis of the earlier ones.
  void narrow(Diagnosis& diagnosis, const WatchedTests& tests, const Readback& readback,
              std::size_t first) const;

 private:
  const Device& device_;
  FaultList universe_;
};

}  // namespace fabfault::diagnosis
