// The one legality check for a whole TC, whether a scheme made it or a person.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sim/test.h"

namespace fabfault {

constexpr std::uint32_t kMostCycles = 100'000'000;

struct TestProblem {
  enum class Part : std::uint8_t {
    Switch,       // `index` is that of a SwitchId,
    Site,         // of a SiteId,
    Drive,        // or a position in Test::drives,
    Read,         // Test::reads,
    Observation,  // or Test::observed.
    Observed,
    Bench,
    Vectors,
    Cycles,
  };

  std::string cause;
  Part part = Part::Bench;
  std::size_t index = 0;
};

// Finds an illegal configuration, a bench input with no source or two, nothing to observe, or a
// bench that reaches where it may not:
// - A TC with a harness is a self-test, and is observed at exactly `fail` and `done`.
// - A harness touches only wires that lie at least partly outside the region under test, which is
//   the tiles inside the I/O ring that have a site in use.
// - Without a harness, a TC touches only wires that reach the I/O ring.
std::optional<TestProblem> check_test(const Device& device, const Test& test);

// The drives and reads of a legal TC that attach where a chip has no way in. The engines take them
// for ideal probes, so what they detect may escape on a chip. They are
// - in the I/O ring, those on a wire that their tile joins to an IOB in use, other than its pad or
// a
//   global line;
// - elsewhere all, except those of a harness that lie outside the tiles under test on a wire that
//   leads into one, by itself or over one switch.
// The tiles under test are the interior ones with a site in use, and those with an IOB in use.
std::vector<Connection> inner_taps(const Device& device, const Test& test);

inline std::size_t count_inner_taps(const Device& device, const Test& test) {
  return inner_taps(device, test).size();
}

}  // namespace fabfault
