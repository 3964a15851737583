// Tests decoders whose lines lead nowhere but to the tester, by sending `done` along one of them.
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
  // The line with the most left to test, if there is any.
  static std::optional<DecoderLine> choose(PartialConfiguration& partial, const Targets& targets,
                                           Random& random);

  // Returns false if `done` finds no way to it.
  bool send_done(Router& router, const Controller& controller, Random& random);
  // The wires that should carry a signal.
  [[nodiscard]] std::vector<WireId> feeders() const;
  // Connects the other decoders. This comes after all routing.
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
  std::vector<std::uint32_t> joints_;  // The edges between them.
  std::vector<PinAt> outputs_;         // Of the decoders that are still unused.
  std::vector<SiteId> pullups_;
};

}  // namespace fabfault::complete
