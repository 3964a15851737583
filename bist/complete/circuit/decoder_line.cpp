#include "bist/complete/circuit/decoder_line.h"

#include <algorithm>

#include "fabric/common_sites.h"

namespace fabfault::complete {
namespace {

// A stuck-off switch counts for more than a short, because a decoder takes one input in a TC but
// can show a short from each of the others.
constexpr int kStuckOffWeight = 4;

}  // namespace

DecoderLine::DecoderLine(PartialConfiguration& partial, const Targets& targets, WireId start)
    : partial_(&partial),
      graph_(&partial.graph()),
      targets_(&targets),
      role_(&graph_->hints().decoder.value()),
      wires_({start}) {
  for (std::size_t done = 0; done < wires_.size();) {
    const WireId wire = wires_[done++];
    for (const Hop& hop : graph_->out_of(wire)) {
      if (std::count(wires_.begin(), wires_.end(), hop.to) != 0) continue;
      wires_.push_back(hop.to);
      joints_.push_back(hop.edge);
    }
    for (const PinAt& at : graph_->pins_on(wire)) {
      const SiteKind* const kind = graph_->device()[at.site].kind;
      if (kind == role_->kind) outputs_.push_back(at);
      if (kind == &pullup::kind()) pullups_.push_back(at.site);
    }
  }
}

int DecoderLine::count_targets(const Fault& fault) const {
  return static_cast<int>(targets_->on_decoder_lines.count(fault));
}

int DecoderLine::count_targets() const {
  int count = 0;
  for (const WireId wire : wires_) {
    for (const SegmentId segment : graph_->device().segments_of(wire))
      count += count_targets(OpenWire{segment});
  }
  for (const PinAt& output : outputs_) {
    for (const Hop& hop : graph_->into(graph_->wire_at(output.site, role_->input))) {
      count += kStuckOffWeight * count_targets(StuckOffSwitch{SwitchId(hop.edge)}) +
               count_targets(StuckOnSwitch{SwitchId(hop.edge), true}) +
               count_targets(StuckOnSwitch{SwitchId(hop.edge), false});
    }
  }
  return count;
}

std::optional<DecoderLine> DecoderLine::choose(PartialConfiguration& partial,
                                               const Targets& targets, Random& random) {
  if (targets.on_decoder_lines.empty()) return std::nullopt;
  const RoutingGraph& graph = partial.graph();
  std::optional<DecoderLine> best;
  std::uint64_t most = 0;
  for (const SiteId site : graph.sites_of(&pullup::kind())) {
    const WireId wire = graph.wire_at(site, pullup::O);
    if (!graph.is_on_decoder_line(wire)) continue;
    const DecoderLine line(partial, targets, wire);
    const std::uint64_t score = line.count_targets() * (100 + random.below(20));
    if (score <= most) continue;
    most = score;
    best = line;
  }
  return best;
}

void DecoderLine::release_at(PinAt output, bool value) {
  Settings& settings = partial_->test().configuration.use(graph_->device(), output.site);
  settings[output.pin - role_->first_output] = role_->releases_at[value ? 1 : 0];
}

bool DecoderLine::send_done(Router& router, const Controller& controller, Random& random) {
  random.shuffle(outputs_);
  const auto taken = std::find_if(outputs_.begin(), outputs_.end(), [&](const PinAt& output) {
    return router.connect(controller.done, graph_->wire_at(output.site, role_->input));
  });
  if (taken == outputs_.end()) return false;
  release_at(*taken, true);
  outputs_.erase(taken);
  // With the tester at one pull-up and only the farthest turned on, any open shows.
  Test& test = partial_->test();
  for (const std::uint32_t joint : joints_) graph_->turn_on(joint, test.configuration);
  add_output(test, kDoneOutput, graph_->device().pins(pullups_.front())[pullup::O]);
  test.configuration.use(graph_->device(), pullups_.back())[pullup::Enable] = 1;
  return true;
}

std::vector<WireId> DecoderLine::feeders() const {
  std::vector<WireId> wires;
  for (const PinAt& output : outputs_) {
    for (const Hop& hop : graph_->into(graph_->wire_at(output.site, role_->input)))
      wires.push_back(hop.from);
  }
  return wires;
}

void DecoderLine::finish(const GoodValues& good, Logic undriven) {
  const auto value_of = [&](const Hop& hop) {
    const SourceId source = partial_->source_on(hop.from);
    const bool is_known = source.valid() && suits((*partial_)[source].kind, PinUse::Data);
    return is_known ? good.final_value(hop.from) : Logic::X;
  };
  for (const PinAt& output : outputs_) {
    const std::span<const Hop> hops = graph_->into(graph_->wire_at(output.site, role_->input));
    constexpr bool kAnd = true;
    const auto count_shorts = [&](bool is_wired_and, Logic from) {
      int count = 0;
      for (const Hop& hop : hops) {
        if (value_of(hop) == from)
          count += count_targets(StuckOnSwitch{SwitchId(hop.edge), is_wired_and});
      }
      return count;
    };
    // Any short gives an undriven input the value of its source.
    const Logic opposite = undriven == Logic::Zero ? Logic::One : Logic::Zero;
    const Hop* chosen = nullptr;
    int most =
        undriven == Logic::X ? 0 : count_shorts(kAnd, opposite) + count_shorts(!kAnd, opposite);
    for (const Hop& hop : hops) {
      const Logic value = value_of(hop);
      if (value == Logic::X) continue;
      int gain =
          value == Logic::One ? count_shorts(kAnd, Logic::Zero) : count_shorts(!kAnd, Logic::One);
      if (value != undriven)
        gain += kStuckOffWeight * count_targets(StuckOffSwitch{SwitchId(hop.edge)});
      if (gain > most) std::tie(chosen, most) = std::pair(&hop, gain);
    }
    if (most == 0) continue;
    if (chosen != nullptr) graph_->turn_on(chosen->edge, partial_->test().configuration);
    release_at(output, (chosen != nullptr ? value_of(*chosen) : undriven) == Logic::One);
  }
}

}  // namespace fabfault::complete
