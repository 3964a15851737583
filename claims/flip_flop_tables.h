// The tables in which both theses list what a flip-flop shows under each fault of its wires.
#pragma once

#include "claims/experiment.h"

namespace fabfault {

// A row's label, such as "S/R s-a-0, and D bridges with CE (wired-AND)", as a fault's name. Empty
// for "Fault-free".
std::string fault_of_label(std::string_view label);

struct QColumn {
  std::string name;
  Circuit circuit;
  Rows printed;  // For each label.
};

// Compares the printed sequences with those of `test`. Each may match the one after any of these
// numbers of earlier passes.
Reading compare_sequences(std::string name, const Names& labels,
                          const std::vector<QColumn>& columns, const Rows& test,
                          const std::vector<std::size_t>& passes_before);

// How many of the faults the experiment detects. The reading holds if that is `expected`.
Reading count_detected(std::string name, Experiment& experiment, const Names& faults,
                       std::size_t expected);

}  // namespace fabfault
