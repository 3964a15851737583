// The roles that a device's site kinds can play in a self-test. They are derived from the kinds'
// netlists, so the scheme needs no code for any one fabric.
#pragma once

#include <vector>

#include "bist/complete/roles/logic_role.h"
#include "bist/complete/roles/pad_role.h"

namespace fabfault::complete {

using self_test::BusRole;
using self_test::DecoderRole;
using self_test::Hints;
using self_test::MemoryRole;
using self_test::PinLevel;
using self_test::PinLevels;
using self_test::Pins;

struct SiteRoles {
  LogicRole logic;  // Of the kinds that could serve, this is the one with the most tables in all.
  PadRole pad;      // This is the one with the most sites.
  std::vector<MemoryRole> memories;  // Each gets a TC.
};

// Returns the defaults for a device whose family has no hints, or that has no family.
const Hints& hints_for(const Device& device);

// Throws an InputError if no kind has a table with a register, or none is a pad.
SiteRoles derive_roles(const Device& device, const Hints& hints);

}  // namespace fabfault::complete
