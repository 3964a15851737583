// Verdicts, counted in all the ways that reports show.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "faults/fault_space.h"
#include "faults/verdict.h"

namespace fabfault {

struct Counts {
  std::uint64_t total = 0;
  std::array<std::uint64_t, kStatusNames.size()> by_status{};
  std::array<std::uint64_t, kReasonNames.size()> by_reason{};

  void add(const Verdict& verdict) {
    ++total;
    ++by_status[static_cast<std::size_t>(verdict.status)];
    ++by_reason[static_cast<std::size_t>(verdict.reason)];
  }
  Counts& operator+=(const Counts& other);
  std::uint64_t operator[](Status status) const {
    return by_status[static_cast<std::size_t>(status)];
  }
  [[nodiscard]] std::uint64_t detected() const { return (*this)[Status::Detected]; }
  [[nodiscard]] std::uint64_t testable() const { return total - (*this)[Status::Untestable]; }

  // Percentages. A share of nothing is empty, never 100.
  [[nodiscard]] std::optional<double> fault_coverage() const;
  [[nodiscard]] std::optional<double> test_coverage() const;
};

struct Group {
  std::string name;
  Counts counts;
};

// Groups follow the order of the kinds and of the classes. Empty ones are left out.
struct Tally {
  Counts all;
  std::vector<Group> by_kind;
  std::vector<Group> by_class;
  // The faults with no part in a tile of the I/O ring.
  Counts interior;
  std::vector<Group> interior_by_kind;
  std::vector<std::uint64_t> newly_detected;  // By TC.
  // The faults that raise an alarm, and those of them that do so no later than they are detected.
  Counts alarmed;
  std::uint64_t alarmed_in_time = 0;
  std::uint64_t diagnosed = 0;
  // The faults that change an output which is not observed, before any detection.
  Counts uncertain;
  // The scrubbed upsets with which an output is still wrong near the end, or still X.
  std::uint64_t persistent = 0;
  std::uint64_t possibly_persistent = 0;
  // For a design with a source: the faults of each instance itself, in the order of the paths.
  std::vector<Group> by_module;
  std::vector<Counts> by_size;  // The nth is of the sets with n + 1 parts.

  // The percentage of the dangerous faults that are diagnosed. Empty if there are none.
  [[nodiscard]] std::optional<double> diagnostic_coverage() const;
  [[nodiscard]] std::uint64_t undiagnosed() const { return dangerous() - diagnosed; }
  // The faults that reach an observed output, or may.
  [[nodiscard]] std::uint64_t dangerous() const {
    return all.detected() + all[Status::PossiblyDetected];
  }
};

// How many cycles after the first wrong output an alarm may come. Empty for no limit.
using AlarmWindow = std::optional<std::uint32_t>;

constexpr bool is_dangerous(Status status) {
  return status == Status::Detected || status == Status::PossiblyDetected;
}

// A fault that is only possibly detected has no known cycle of failure, and earns no credit.
bool is_diagnosed(const Verdict& verdict, AlarmWindow within);

Tally tally_verdicts(const FaultSpace& space, const FaultList& faults,
                     std::span<const Verdict> verdicts, std::size_t test_count,
                     AlarmWindow within = {});

// That of all the faults of `parts` together, which ran the same tests.
Tally sum_tallies(std::span<const Tally> parts, std::span<const std::string> classes);

}  // namespace fabfault
