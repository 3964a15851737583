// Random faults that lie where a TC is busy.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "faults/fault_list.h"
#include "sim/test.h"
#include "support/random.h"

namespace fabfault {

std::vector<WireId> touched_wires(const Device& device, const Fault& fault);

// `singles` faults of all kinds, then up to `multiples` with 2 to 5 parts on the same or
// neighbouring nets. None has a contradiction.
FaultList make_random_faults(const Device& device, const Test& test, Random& random,
                             std::size_t singles, std::size_t multiples);

// Each of the functions below adds `count` faults. Those with an onset need a test that counts its
// cycles.

// Routing faults that start in a random cycle.
void add_late_faults(const Device& device, const Test& test, Random& random, std::size_t count,
                     FaultList& faults);

using CellPicker = std::function<std::uint32_t()>;
void add_ram_defects(const Device& device, SiteId ram, const CellPicker& pick_cell, Random& random,
                     std::size_t count, FaultList& faults);

// Upsets of an iCE40, in the form in which BitstreamFaults hands them to an engine.
void add_configuration_flips(const Device& device, const Test& test, Random& random,
                             std::size_t count, FaultList& faults);
void add_register_flips(const Device& device, const Test& test, Random& random, std::size_t count,
                        FaultList& faults);
void add_cell_flips(const Device& device, const Test& test, SiteId ram, const CellPicker& pick_cell,
                    Random& random, std::size_t count, FaultList& faults);

}  // namespace fabfault
