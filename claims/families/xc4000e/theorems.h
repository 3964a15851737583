// Theorems 1 to 8 of Xu's thesis, as data, so that a test can weaken one.
#pragma once

#include <functional>

#include "claims/experiment.h"

namespace fabfault::xu {

// A group has k wires and then its parity. WG_s, which comes last, has D, CE and S/R.
using TestOfWidth = std::function<Rows(std::size_t k)>;

// Tests 1 to 3 for two groups (Table 4.1), and for a group and WG_s (Table 4.3).
Rows two_group_test(int number, std::size_t k);
Rows combined_test(int number, std::size_t k);
Rows whole_combined_test(std::size_t k);
// The count from 000 to 111 on WG_s alone, that many times.
Rows flip_flop_test(std::size_t passes);

inline Names flip_flop_wires() {
  return {"D", "CE", "SR"};
}

struct Theorem {
  std::size_t groups = 1;
  std::vector<FlipFlopMode> modes;  // WG_s is there if it has any.
  TestOfWidth test;
  bool has_faults_inside = false;  // Stuck segments, and bridges within a group.
  KindSet bridges_between;
  bool leaves_one_sound = true;   // Assumption 5.
  std::size_t bridge_points = 2;  // Where segments can be stuck too, two take minutes beyond k = 5.
};

Theorem theorem(int number);

// The wires of each group, and then those of WG_s.
std::vector<Names> wires_of(const Theorem& theorem, std::size_t k);
// With the theorem's family of faults as its problem.
std::unique_ptr<Experiment> set_up(const Theorem& theorem, std::size_t k);
// Stops at the least width that has an escape.
Reading check_widths(std::string name, const Theorem& theorem, std::size_t least, std::size_t most,
                     std::size_t step = 1);

}  // namespace fabfault::xu
