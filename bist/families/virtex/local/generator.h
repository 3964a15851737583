// The pattern generator of the local test: a counter that plays the vectors from block RAM, and a
// ring that steps through the columns for each.
#pragma once

#include <array>
#include <vector>

#include "bist/families/virtex/local/parities.h"
#include "bist/harness/harness.h"

namespace fabfault::local {

struct TestVector {
  Parity data = 0;  // Bit 0 is e1.
  bool enable = false;
  bool reset = false;
};

// Giasson's Tests 1, 2 and 3.
std::vector<TestVector> test_vectors();

// The steps of one vector, a cycle each. One for each select follows.
enum Step : std::size_t { Apply, NoColumn, FirstSelect };

struct VectorPlayer {
  Nets steps;
  Nets selects;  // Active low.
  Nets data;
  NetId enable;
  NetId reset;
  std::array<NetId, 2> expected;  // By slice: what its register holds after the vector.
  NetId done;
  std::size_t cycles = 0;  // Before `done`.
};

VectorPlayer add_vector_player(NetlistBuilder& logic, std::size_t selects,
                               std::array<Parity, 2> slices);

}  // namespace fabfault::local
