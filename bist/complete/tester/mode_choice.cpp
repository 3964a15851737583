#include <fmt/format.h>

#include <algorithm>

#include "bist/complete/tester/draft.h"
#include "fabric/names.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::complete::tester {
namespace {

using PortUse = FabricPort::Use;

// These weigh a mode against the rewards of routes. A transparent pin can observe another site, and
// a register keeps paths short.
constexpr float kWorthOfTransparency = 2.0F;
constexpr float kWorthOfARegister = 1.5F;
constexpr float kWorthOfOwnFaults = 1.0F;
// A pin that is wired to another site ties down the order of the two.
constexpr float kCostOfAFixedPin = 0.5F;
constexpr std::uint64_t kSitesPerSelfishOne = 3;
constexpr float kServiceOfASelfishSite = 0.15F;
constexpr std::size_t kMostModesTried = 6;

class ModeChooser {
 public:
  explicit ModeChooser(Draft& draft) : draft_(draft), graph_(draft.graph) {}

  // What safety depends on goes first, while all the routing is free.
  void choose() {
    assign_pads();
    for (const FabricPort& port : graph_.fabric.ports) {
      if (port.direction == FabricPort::Direction::Output && port.use == PortUse::Held &&
          !hold(graph_.tap_at(port.segment), port.level))
        throw InputError(
            fmt::format("no configuration was found that keeps the idle port {} at {:d}",
                        quote(port.name), port.level));
    }
    std::vector<SiteId> sites = graph_.logic_sites();
    draft_.random.shuffle(sites);
    for (const SiteId site : sites) {
      if (use_of(site).is_fixed || assign(site, PadUse::NoPad)) continue;
      use_of(site) = {&draft_.library.group_of(site).modes.front(), true, false, true};
    }
  }

 private:
  Draft::SiteUse& use_of(SiteId site) { return draft_.sites[site.index()]; }

  // Null if the site drives no pad.
  [[nodiscard]] const FabricPort* pad_of(SiteId site) const {
    const std::vector<PinKind>& pins = graph_.device[site].kind->pins;
    const auto pad = std::ranges::find(pins, PinRole::PadOutput, &PinKind::role);
    return pad == pins.end() ? nullptr
                             : graph_.port_at(draft_.node_of(
                                   site, static_cast<std::uint32_t>(pad - pins.begin())));
  }

  // Half of the pads are inputs, and half are outputs.
  void assign_pads() {
    std::vector<SiteId> sites = graph_.logic_sites();
    std::erase_if(sites, [&](SiteId site) { return pad_of(site) == nullptr; });
    draft_.random.shuffle(sites);
    bool is_output = false;
    for (const SiteId site : sites) {
      const FabricPort& pad = *pad_of(site);
      const bool may_drive = pad.is_reached && pad.use == PortUse::Data;
      is_output = is_output != may_drive;
      if (!(may_drive && is_output && assign(site, PadUse::Out)) && !assign(site, PadUse::In) &&
          !(may_drive && assign(site, PadUse::Out)))
        throw InputError(fmt::format("no configuration was found that leaves the pad {} undriven",
                                     quote(pad.name)));
      const SiteMode& mode = *use_of(site).mode;
      if (mode.pad == PadUse::Out || !pad.is_reached) continue;
      const Node node = graph_.tap_at(pad.segment).node;
      pad.use == PortUse::Clock ? draft_.add_clock(node)
                                : draft_.add_signal(node, Waveform::random(draft_.random));
      for (const SiteMode::Output& output : mode.outputs) {
        if (pad.use == PortUse::Clock && output.is_pad_input)
          draft_.add_clock(draft_.node_of(site, output.pin));
      }
      use_of(site).is_fed = pad.use == PortUse::Clock;
    }
    for (const SiteId site : sites) {
      if (use_of(site).mode->pad == PadUse::In) still_output_buffer(site);
    }
  }

  // Its data might otherwise come from the pad itself. That is a loop to a timing analysis and to
  // the engines, even though the buffer is off.
  void still_output_buffer(SiteId site) {
    const SiteMode& mode = *use_of(site).mode;
    for (std::uint32_t output = 0; output < mode.paths.size(); ++output) {
      if (graph_.device[site].kind->pins[output].role != PinRole::PadOutput) continue;
      for (const std::uint32_t pin : mode.paths[output]) {
        const Tap tap = graph_.tap_at(site, pin);
        if (mode.demands[pin] == Demand::None && draft_.router.is_free(tap.node) &&
            !hold(tap, true))
          hold(tap, false);
      }
    }
  }

  [[nodiscard]] float constant_reward(Tap tap, bool level) const {
    float best = 0;
    for (std::uint32_t choice = graph_[tap.node].first_choice; choice < graph_[tap.node].end_choice;
         ++choice) {
      const Tap from = graph_.choices()[choice].from.invert_if(tap.inverted);
      if (from.node == graph_.constant() && from.inverted == level)
        best = std::max(best, draft_.needs.reward(choice));
    }
    return best;
  }

  [[nodiscard]] float score(SiteId site, const SiteMode& mode, float service) const {
    float sum = kWorthOfOwnFaults * draft_.needs.gain(site, mode) +
                (mode.is_registered ? service * kWorthOfARegister : 0);
    for (std::uint32_t pin = 0; pin < mode.demands.size(); ++pin) {
      const Demand demand = mode.demands[pin];
      const Tap tap = graph_.tap_at(site, pin);
      if (demand == Demand::Low || demand == Demand::High)
        sum += constant_reward(tap, demand == Demand::High);
      if (demand != Demand::Data) continue;
      float shown = 0;
      for (const SiteMode::Output& output : mode.outputs)
        shown = std::max(shown, output.transparency[pin]);
      // An enable seems opaque, since it leaves X when it is stuck low. Its other faults do show.
      sum += (shown == 0 ? 1 : std::min(1.F, 5 * shown)) * draft_.needs.pull(tap.node);
      sum += graph_[tap.node].driver == MuxGraph::Driver::Mux
                 ? service * kWorthOfTransparency * shown * shown
                 : -service * kCostOfAFixedPin;
    }
    // A mode that is slow to leave X makes the whole TC long.
    return mode.outputs.empty() ? -1000
                                : sum * (1 - 0.5F * static_cast<float>(mode.start) / kMostTcCycles);
  }

  bool assign(SiteId site, PadUse pad) {
    // Some sites look mostly after their own faults, and the others serve as the network.
    const float service = draft_.random.one_in(kSitesPerSelfishOne) ? kServiceOfASelfishSite : 1;
    std::vector<std::pair<float, const SiteMode*>> ranked;
    for (const SiteMode& mode : draft_.library.group_of(site).modes) {
      if (mode.pad == pad)
        ranked.emplace_back(
            score(site, mode, service) + static_cast<float>(draft_.random.bits() % 256) / 400,
            &mode);
    }
    std::ranges::stable_sort(ranked, std::greater(), &std::pair<float, const SiteMode*>::first);
    // Most of a site's modes ask the same of its pins, so each demand is tried only once.
    std::vector<const SiteMode*> failed;
    for (const auto& [worth, each] : ranked) {
      const SiteMode* const mode = each;
      if (failed.size() == kMostModesTried) break;
      if (std::ranges::any_of(
              failed, [&](const SiteMode* other) { return other->demands == mode->demands; }))
        continue;
      if (try_mode(site, *mode)) return true;
      failed.push_back(mode);
    }
    return false;
  }

  bool try_mode(SiteId site, const SiteMode& mode) {
    const std::size_t earlier = taken_.size();
    use_of(site) = {&mode, true};
    for (std::uint32_t pin = 0; pin < mode.demands.size(); ++pin) {
      const Demand demand = mode.demands[pin];
      const Tap tap = graph_.tap_at(site, pin);
      // A register that is out of use gets the clock too, so that no data can race through it.
      const bool has_clock = graph_.device[site].kind->pins[pin].is_clock && connect_clock(tap);
      if ((demand != Demand::Clock || has_clock) &&
          ((demand != Demand::Low && demand != Demand::High) || hold(tap, demand == Demand::High)))
        continue;
      for (; taken_.size() > earlier; taken_.pop_back()) draft_.router.give_up(taken_.back());
      use_of(site) = {};
      return false;
    }
    for (const SiteMode::Output& output : mode.outputs) {
      if (output.level && graph_.device[site].kind->pins[output.pin].role == PinRole::Output)
        draft_.add_constant(draft_.node_of(site, output.pin), *output.level);
    }
    return true;
  }

  // Returns the source at which the reader ends, if the goal allows that.
  std::optional<Tap> connect(Tap reader, const MuxRouter::Goal& goal) {
    MuxRouter& router = draft_.router;
    if (router.is_free(reader.node))
      router.take(taken_.emplace_back(router.find_shortest(reader, goal)));
    const Tap source = router.source_of(reader);
    return !router.is_free(source.node) && goal(source, 0, 0) ? std::optional(source)
                                                              : std::nullopt;
  }

  bool connect_clock(Tap reader) {
    return connect(reader,
                   [&](Tap tap, float, float) -> std::optional<float> {
                     const Draft::Signal* const signal = draft_.signal_at(tap);
                     if (signal == nullptr || !signal->is_clock ||
                         draft_.router.source_of(tap).inverted)
                       return std::nullopt;
                     return 0;
                   })
        .has_value();
  }

  // Null unless the source is a site that has no mode yet, and has one that gives it this level.
  [[nodiscard]] const SiteMode* mode_that_holds(Tap source, bool level) const {
    const MuxGraph::Source& driver = graph_[source.node];
    if (driver.driver != MuxGraph::Driver::Logic || draft_.sites[driver.site.index()].is_fixed)
      return nullptr;
    for (const SiteMode& mode : draft_.library.group_of(driver.site).modes) {
      const SiteMode::Output* const output = mode.output_at(driver.index);
      if (mode.pad == PadUse::NoPad && output != nullptr &&
          output->level == (level != source.inverted))
        return &mode;
    }
    return nullptr;
  }

  bool hold(Tap reader, bool level) {
    const std::optional<Tap> source =
        connect(reader, [&](Tap tap, float, float) -> std::optional<float> {
          if (const Draft::Signal* const signal = draft_.signal_at(tap)) {
            if (signal->level == (level != draft_.router.source_of(tap).inverted)) return 0;
          } else if (mode_that_holds(tap, level) != nullptr) {
            return -2;  // The site is then lost for other uses.
          }
          return std::nullopt;
        });
    if (!source) return false;
    const SiteMode* const mode = mode_that_holds(*source, level);
    if (mode == nullptr) return true;
    // Others may come to rely on this constant, so the routes that give it must never be given up.
    std::vector<Route> own = std::exchange(taken_, {});
    const bool holds = try_mode(graph_[source->node].site, *mode);
    taken_ = std::move(own);
    return holds;
  }

  Draft& draft_;
  const MuxGraph& graph_;
  std::vector<Route> taken_;
};

}  // namespace

void assign_modes(Draft& draft) {
  ModeChooser(draft).choose();
}

}  // namespace fabfault::complete::tester
