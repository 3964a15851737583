// The one legality check for the configurations of every family.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <variant>

#include "fabric/configuration.h"

namespace fabfault {

// Something outside the fabric, such as a harness, that drives a wire.
struct OutsideDriver {
  std::string name;
  SegmentId segment;
};

struct ConfigurationProblem {
  std::string cause;
  // What to point at in the user's file: a switch, a site, or an index of an outside driver.
  std::variant<SwitchId, SiteId, std::size_t> culprit;
};

// Finds a bad setting, two inputs of one mux, a ring of switches, or two drivers on a net that is
// not a bus. A one-way switch that is on counts as a driver of the wire that it leads to.
//
// In a legal configuration each net is therefore a tree. The wires that two-way switches join have
// one source at most: a driver, a one-way switch, or any number of bus outputs.
std::optional<ConfigurationProblem> check_configuration(
    const Device& device, const Configuration& configuration,
    std::span<const OutsideDriver> outside = {});

}  // namespace fabfault
