// Which nets of a design the tester looks at, for what, and in which cycles.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "netlist/design/ports.h"
#include "sim/design/design_options.h"
#include "sim/design/design_test.h"

namespace fabfault {

// Outputs that are compared only while another port has a certain level.
struct Strobe {
  std::vector<std::uint32_t> data;  // They are positions among the outputs.
  std::uint32_t valid = 0;
  bool is_input = false;  // Whether `valid` is a position among the inputs instead.
  Logic level = Logic::One;
};

// Every name by which the options may ask for a net.
std::vector<std::string> watched_names(const DesignOptions& options);
// Makes further outputs of the nets inside the design that have these names. Returns their number.
std::size_t add_probes(Design& design, std::span<const std::string> names);

// Both throw an InputError that names the option.
std::vector<Strobe> read_strobes(const DesignOptions& options, const Design& design,
                                 BusOrder order);
std::vector<OutputRole> assign_roles(const DesignOptions& options, const Design& design,
                                     BusOrder order, std::span<const Strobe> strobes);

// Takes the cycles of which `is_read` is false from those in which the output is read.
void read_only_while(DesignTest& test, std::size_t output,
                     const std::function<bool(std::uint32_t cycle)>& is_read);
// The fault-free run `good` decides, since a fault that moves a strobe is seen by that alone.
void apply_strobes(DesignTest& test, std::span<const Strobe> strobes, const LogicTable& good);
// This is for a hash of the test. It is empty if every output is read in every cycle.
std::string describe_cycles_read(const DesignTest& test);

}  // namespace fabfault
