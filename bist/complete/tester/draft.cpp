#include "bist/complete/tester/draft.h"

namespace fabfault::complete::tester {

Draft::Draft(const MuxGraph& its_graph, const ModeLibrary& its_library, Needs& its_needs,
             Random& its_random)
    : graph(its_graph),
      library(its_library),
      needs(its_needs),
      random(its_random),
      router(graph, needs, random),
      sites(graph.device.sites().size()),
      observability(graph.size()),
      signal_numbers_(graph.size(), MuxRouter::kFree) {
  add_constant(graph.constant(), false);
  // A pad gets its signal once its direction is chosen. A control is pulsed, so it is no constant.
  for (const FabricPort& port : graph.fabric.ports) {
    if (!port.is_reached || port.direction != FabricPort::Direction::Input) continue;
    const Node node = graph.tap_at(port.segment).node;
    if (port.use == FabricPort::Use::Data) add_signal(node, Waveform::random(random));
    if (port.use == FabricPort::Use::Clock) add_clock(node);
    if (port.use == FabricPort::Use::Held) add_constant(node, port.level);
    if (port.use == FabricPort::Use::Control) add_signal(node, Waveform::constant(port.level));
  }
}

void Draft::add_signal(Node node, const Waveform& waveform, float fan_in) {
  signal_numbers_[node] = static_cast<std::uint32_t>(signals_.size());
  signals_.push_back({waveform, waveform.start(), waveform.balance(), fan_in});
}

void Draft::add_constant(Node node, bool level) {
  add_signal(node, Waveform::constant(level));
  signals_.back().level = level;
}

void Draft::add_clock(Node node) {
  add_signal(node, {});
  signals_.back().is_clock = true;
}

const SiteMode::Output* Draft::output_at(Node node) const {
  const MuxGraph::Source& source = graph[node];
  return source.driver == MuxGraph::Driver::Logic
             ? sites[source.site.index()].mode->output_at(source.index)
             : nullptr;
}

}  // namespace fabfault::complete::tester
