// Three-valued evaluation of one site's netlist, with its settings folded in.
//
// Whatever a question does not assume is X. An answer of 0 or 1 therefore holds for all values of
// the other pins and for every state, which is what makes a derived role safe to rely on.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "fabric/self_test_hints.h"
#include "fabric/sites/site_builder.h"
#include "netlist/levels.h"

namespace fabfault::complete {

using self_test::PinLevel;
using self_test::PinLevels;
using self_test::Pins;

struct Assumptions {
  PinLevels pins;
  // These signals are cut from their logic, and have these values.
  std::map<netlist::Signal, Logic> signals;
  // These registers have had their clock edge, so each shows its data if it is enabled and not
  // reset.
  std::set<netlist::Signal> clocked;

  // Returns a copy in which the pin has this level.
  [[nodiscard]] Assumptions with(PinLevel level) const;
};

// The leaves of a signal's fan-in cone.
struct Support {
  Pins pins;                            // In ascending order, without those that are assumed.
  std::set<netlist::Signal> registers;  // Without those that are clocked.
  std::set<netlist::Signal> clocked;    // The registers that the cone passes through.
  std::set<netlist::Signal> cuts;       // The assumed signals.
};

class SiteProbe {
 public:
  // An input that shares its wire with an ordinary output of the site reads that output.
  SiteProbe(const Device& device, SiteId site, const Settings& settings);

  [[nodiscard]] const SiteKind& kind() const { return kind_; }
  [[nodiscard]] const netlist::SiteCircuit& circuit() const { return circuit_; }
  // Returns null if the pin drives nothing with these settings.
  [[nodiscard]] const netlist::SiteOutput* output(std::uint32_t pin) const;
  // Lists the ordinary outputs that lead to a switch, if the device has any, and not straight back
  // into the site.
  [[nodiscard]] std::vector<netlist::SiteOutput> routable_outputs() const;

  [[nodiscard]] Logic value(netlist::Operand operand, const Assumptions& given = {}) const;
  [[nodiscard]] Support support(netlist::Operand operand, const Assumptions& given = {}) const;
  // Tells whether the operand equals the pin.
  [[nodiscard]] bool follows(netlist::Operand operand, std::uint32_t pin,
                             const Assumptions& given = {}) const;
  // Returns the pin that the operand always equals, if there is one.
  [[nodiscard]] std::optional<std::uint32_t> pin_of(netlist::Operand operand) const;

  // The next three add to `given` the pin levels that they need, or fail and leave it as it was.

  // Holds some of the candidates constant so that the condition is true. None of them is spare.
  bool hold(const Pins& candidates, const std::function<bool(const Assumptions&)>& condition,
            Assumptions& given) const;
  // Makes the operand 1, as justification does in test generation.
  bool justify(netlist::Operand operand, Assumptions& given) const;
  // Sensitises a path from a pin to the operand that does not invert, and returns the pin.
  std::optional<std::uint32_t> sensitise(netlist::Operand operand, Assumptions& given) const;

  // Leaves out the levels that the chip gives an unconnected pin anyway.
  [[nodiscard]] PinLevels without_tied(PinLevels levels) const;

 private:
  using Known = std::map<netlist::Signal, netlist::Levels>;

  [[nodiscard]] std::optional<std::uint32_t> pin_at(netlist::Signal signal) const;
  netlist::Levels evaluate(netlist::Operand operand, const Assumptions& given, Known& known) const;

  const Device& device_;
  SiteId site_;
  const SiteKind& kind_;
  netlist::SiteCircuit circuit_;
  std::map<std::uint32_t, netlist::SiteOutput> looped_;  // By input pin, the output that it reads.
};

}  // namespace fabfault::complete
