// Tests the wide decoders, such as those at the edge of an XC4000E, whose lines lead to no table
// but only to the tester. A TC sends `done` along one such line.
//
// The line is the AND of all its inputs. One is `done`, and each of the others is set to let go at
// the value that it has in the last cycle. A fault that changes such a value keeps `done` low.
#pragma once

#include <optional>
#include <vector>

#include "bist/complete/circuit/controller.h"
#include "bist/complete/circuit/good_values.h"

namespace fabfault::complete {

class DecoderLine {
 public:
  // Returns the line with the most faults left, or nothing if no line has any.
  static std::optional<DecoderLine> choose(PartialConfiguration& partial, const Targets& targets,
                                           Random& random);

  // Routes `done` to one decoder of the line. Returns false if it finds no route.
  bool send_done(Router& router, const Controller& controller, Random& random);
  // Lists the wires from which the other decoders can take their inputs. They should carry signals.
  [[nodiscard]] std::vector<WireId> feeders() const;
  // Connects the other decoders. Call it after all routing, since it needs the final values.
  void finish(const GoodValues& good, Logic undriven);

 private:
  DecoderLine(PartialConfiguration& partial, const Targets& targets, WireId start);

  [[nodiscard]] int count_targets(const Fault& fault) const;
  [[nodiscard]] int count_targets() const;
  void release_at(PinAt output, bool value);

  PartialConfiguration* partial_;
  const RoutingGraph* graph_;
  const Targets* targets_;
  const DecoderRole* role_;
  std::vector<WireId> wires_;
  std::vector<std::uint32_t> joints_;  // These edges join the wires of the line.
  std::vector<PinAt> outputs_;         // These belong to the decoders that are still unused.
  std::vector<SiteId> pullups_;
};

}  // namespace fabfault::complete
