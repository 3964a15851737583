#include <algorithm>
#include <cmath>
#include <queue>

#include <set>
#include <tuple>
#include "bist/complete/tester/draft.h"

namespace fabfault::complete::tester {
namespace {

constexpr MuxRouter::Effort kRewarding = {400, 14};
constexpr int kMostFeedings = 3;
constexpr int kMostPasses = 32;
// A site that takes longer than this to leave X, as a memory does, must not wait for another such.
constexpr std::uint32_t kSlowStart = 48;
// These are taken off the rewards of a route.
constexpr float kCostOfAConstant = 2;
constexpr float kCostOfFanIn = 1.5F;
constexpr float kCostOfARepeat = 20;
constexpr float kCostOfFeedback = 8;
constexpr float kCostOfBias = 6;
// A signal costs 1 for so many cycles of X, or for fewer if its reader is slow too.
constexpr float kCyclesOfXPerCost = 50;
constexpr float kCyclesOfXPerCostIfSlow = 6;
// This is added for a source that nothing observes yet.
constexpr float kWorthOfAnUnseenSource = 1.5F;

class Feeder {
 public:
  explicit Feeder(Draft& draft) : draft_(draft), graph_(draft.graph), router_(draft.router) {}

  void feed() {
    for (const SiteId site : draw_order()) feed(site);
    looping_ = {};
    for (const FabricPort& port : graph_.fabric.ports) {
      if (!port.is_reached || port.direction != FabricPort::Direction::Output) continue;
      signatures_.clear();
      connect(graph_.tap_at(port.segment), false, true);
    }
    for (const auto& [reader, route] : draft_.reserved) {
      if (draft_.signal_at({reader}) == nullptr) router_.give_up(route);
    }
  }

 private:
  // It is a random order in which each site comes before its readers. Sites with many outputs come
  // early, so that many pins are left to read them. A loop of fixed wires is left out.
  std::vector<SiteId> draw_order() {
    std::vector<std::size_t> waiting(draft_.sites.size());
    for (const Draft::SiteUse& use : draft_.sites) {
      for (const SiteId reader : use.readers) waiting[reader.index()] += use.is_active ? 1 : 0;
    }
    std::priority_queue<std::pair<std::uint64_t, SiteId>> ready;
    const auto add = [&](SiteId site) {
      const SiteMode& mode = *draft_.sites[site.index()].mode;
      const std::uint64_t draw = draft_.random.below(1000);
      const bool is_source = std::ranges::count(mode.demands, Demand::Data) == 0;
      ready.emplace(is_source ? 2000 : mode.outputs.size() > 4 ? 700 + draw / 4 : draw, site);
    };
    for (const SiteId site : graph_.logic_sites()) {
      if (draft_.sites[site.index()].is_active && waiting[site.index()] == 0) add(site);
    }
    std::vector<SiteId> order;
    while (!ready.empty()) {
      order.push_back(ready.top().second);
      ready.pop();
      for (const SiteId reader : draft_.sites[order.back().index()].readers) {
        if (--waiting[reader.index()] == 0) add(reader);
      }
    }
    return order;
  }

  // Some muxes lead only back into the site whose output they select. Such a loop is allowed
  // through a register of the site, or one that waits for that site alone. A simulation then shows
  // whether the loop ever leaves X.
  [[nodiscard]] bool is_own_register(Node node) const {
    if (!looping_.valid() || draft_.signal_at({node}) != nullptr ||
        draft_.output_at(node) == nullptr)
      return false;
    const SiteId site = graph_[node].site;
    const Draft::SiteUse& use = draft_.sites[site.index()];
    const auto is_data = [&](std::uint32_t pin) { return use.mode->demands[pin] == Demand::Data; };
    if (!use.is_active || std::ranges::any_of(use.mode->paths[graph_[node].index], is_data))
      return false;
    for (std::uint32_t pin = 0; site != looping_ && pin < use.mode->demands.size(); ++pin) {
      const Node source = router_.source_of(graph_.tap_at(site, pin)).node;
      if (is_data(pin) && draft_.signal_at({source}) == nullptr && graph_[source].site != looping_)
        return false;
    }
    return true;
  }

  [[nodiscard]] bool is_repeat(const Draft::Signal& signal) const {
    return std::ranges::count(signatures_, signal.waveform.signature()) != 0;
  }

  [[nodiscard]] std::optional<float> worth_of(Tap tap, float earned, float last,
                                              bool is_slow) const {
    const Node node = router_.source_of(tap).node;
    const Draft::Signal* const signal = draft_.signal_at({node});
    // A loop is worth its risk only for the choice next to it, which no other route may test.
    if (is_own_register(node)) {
      const bool is_apart = graph_[node].site != looping_;
      return (is_apart ? 2 * std::min(earned, kCostOfFeedback / 2) + kCostOfFeedback / 2
                       : 2 * last) -
             kCostOfFeedback - earned;
    }
    if (signal == nullptr || signal->is_clock) return std::nullopt;
    // A constant tests only the choice that selects it.
    if (signal->balance == 0)
      return (tap.node == graph_.constant() ? 2 * last : 0) - earned -
             (is_slow ? kCostOfARepeat : kCostOfAConstant);
    float worth = -static_cast<float>(signal->start) /
                      (is_slow ? kCyclesOfXPerCostIfSlow : kCyclesOfXPerCost) -
                  kCostOfFanIn * std::log2(1 + signal->fan_in) -
                  kCostOfBias * std::max(0.F, (is_slow ? 0.45F : 0.3F) - signal->balance);
    if (is_repeat(*signal)) worth -= kCostOfARepeat + earned;
    if (graph_[node].driver == MuxGraph::Driver::Logic && draft_.observability[node] == 0)
      worth += kWorthOfAnUnseenSource;
    return worth;
  }

  bool connect(Tap reader, bool is_slow, bool is_rewarded) {
    if (const auto reserved = draft_.reserved.find(reader.node);
        reserved != draft_.reserved.end() && draft_.signal_at(reader) == nullptr) {
      router_.give_up(reserved->second);
      draft_.reserved.erase(reserved);
    }
    if (router_.is_free(reader.node)) {
      const MuxRouter::Goal goal = [&](Tap tap, float earned, float last) {
        return worth_of(tap, earned, last, is_slow);
      };
      Route route = is_rewarded ? router_.find_rewarding(reader, goal, kRewarding) : Route();
      const auto is_good = [&](Tap tap) {
        const Draft::Signal* const signal = draft_.signal_at(tap);
        if (signal == nullptr || signal->is_clock)
          return is_own_register(router_.source_of(tap).node);
        return signal->balance == 0
                   ? !is_slow
                   : !is_repeat(*signal) && (!is_slow || signal->start <= kSlowStart);
      };
      if (route.empty() || !is_good(graph_.choices()[route.back()].from)) {
        // The nearest signal that is of use may be far away, as it is for the first sites.
        const Route far = router_.find_shortest(reader, [&](Tap tap, float, float) {
          return is_good(tap) && tap.node != graph_.constant() && draft_.signal_at(tap) != nullptr
                     ? goal(tap, 0, 0)
                     : std::nullopt;
        });
        route = !far.empty() ? far : !route.empty() ? route : router_.find_shortest(reader, goal);
      }
      router_.take(taken_.emplace_back(std::move(route)));
    }
    const Draft::Signal* const signal = draft_.signal_at(reader);
    if (signal == nullptr || signal->is_clock)
      return is_own_register(router_.source_of(reader).node);
    signatures_.push_back(signal->waveform.signature());
    return true;
  }

  bool connect_pins(SiteId site, const SiteMode& mode, bool is_rewarded) {
    std::vector<std::uint32_t> pins;
    for (std::uint32_t pin = 0; pin < mode.demands.size(); ++pin) {
      if (mode.demands[pin] == Demand::Data || mode.demands[pin] == Demand::Pad)
        pins.push_back(pin);
    }
    draft_.random.shuffle(pins);
    std::stable_partition(pins.begin(), pins.end(), [&](std::uint32_t pin) {
      return draft_.signal_at(graph_.tap_at(site, pin)) != nullptr;
    });
    signatures_.clear();
    return std::ranges::all_of(pins, [&](std::uint32_t pin) {
      return connect(graph_.tap_at(site, pin), mode.start > kSlowStart, is_rewarded);
    });
  }

  // `guesses` has the waveforms of the outputs that have no signal yet.
  [[nodiscard]] std::vector<Waveform> respond(SiteId site,
                                              std::map<Node, Waveform>& guesses) const {
    std::vector<Waveform> pins;
    for (const SegmentId pin : graph_.device.pins(site)) {
      const Tap source = router_.source_of(graph_.tap_at(pin));
      const auto guess = guesses.find(source.node);
      pins.push_back(guess == guesses.end() ? draft_.waveform_at(source)
                                            : guess->second.invert_if(source.inverted));
    }
    const SiteMode& mode = *draft_.sites[site.index()].mode;
    pins = draft_.library.group_of(site).site.respond(mode.settings, std::move(pins));
    for (const SiteMode::Output& output : mode.outputs)
      guesses[draft_.node_of(site, output.pin)] = pins[output.pin];
    return pins;
  }

  [[nodiscard]] std::set<SiteId> registers_in_loop(SiteId site) const {
    std::set<SiteId> sites;
    const std::vector<Demand>& demands = draft_.sites[site.index()].mode->demands;
    for (std::uint32_t pin = 0; pin < demands.size(); ++pin) {
      const Node source = router_.source_of(graph_.tap_at(site, pin)).node;
      if (demands[pin] == Demand::Data && is_own_register(source))
        sites.insert(graph_[source].site);
    }
    return sites;
  }

  // Tells whether the data that does not come round a loop is known from the first cycle on.
  [[nodiscard]] bool has_known_inputs(SiteId site) const {
    const std::vector<Demand>& demands = draft_.sites[site.index()].mode->demands;
    for (std::uint32_t pin = 0; pin < demands.size(); ++pin) {
      const Draft::Signal* const signal = draft_.signal_at(graph_.tap_at(site, pin));
      if (demands[pin] == Demand::Data && signal != nullptr && signal->start != 0) return false;
    }
    return true;
  }

  // Each pass round a loop carries what is known one cycle further.
  bool simulate(SiteId site, const std::set<SiteId>& registers) {
    std::map<Node, Waveform> guesses;
    std::vector<Waveform> pins = respond(site, guesses);
    bool is_started = false;
    for (int pass = 0; pass < kMostPasses && !registers.empty() && !is_started; ++pass) {
      for (const SiteId other : registers) {
        if (other != site) std::ignore = respond(other, guesses);
      }
      // A register that a control starts stays known if all else is, and any values serve as a
      // guide.
      for (auto& [node, guess] : guesses) {
        if (pass == 0 && is_own_register(node) && guess.values.at(0) != Logic::X &&
            has_known_inputs(site)) {
          guess = Waveform::random(draft_.random);
          is_started = true;
        }
      }
      if (const std::vector<Waveform> before = std::exchange(pins, respond(site, guesses));
          pins == before)
        break;
    }
    const auto is_known = [&](const SiteMode::Output& output) {
      return pins[output.pin].is_known();
    };
    if (!std::ranges::all_of(draft_.sites[site.index()].mode->outputs, is_known)) return false;
    add_outputs(site, pins);
    return true;
  }

  // A loop through parity never leaves X, so other contents are tried on the same routes.
  bool simulate_in_any_mode(SiteId site) {
    const std::set<SiteId> registers = registers_in_loop(site);
    if (simulate(site, registers)) return true;
    const SiteMode*& mode = draft_.sites[site.index()].mode;
    const SiteMode* const chosen = mode;
    for (const SiteMode& other : draft_.library.group_of(site).modes) {
      if (registers.empty() || &other == chosen || !other.can_replace(*chosen)) continue;
      mode = &other;
      if (simulate(site, registers)) return true;
    }
    mode = chosen;
    return false;
  }

  void feed(SiteId site) {
    Draft::SiteUse& use = draft_.sites[site.index()];
    for (int attempt = 0; attempt < kMostFeedings; ++attempt) {
      taken_.clear();
      looping_ = attempt == 0 ? site : SiteId();
      use.is_fed =
          connect_pins(site, *use.mode, attempt + 1 < kMostFeedings) && simulate_in_any_mode(site);
      if (use.is_fed) return;
      for (const Route& route : taken_) router_.give_up(route);
    }
  }

  void add_outputs(SiteId site, const std::vector<Waveform>& pins) {
    const SiteMode& mode = *draft_.sites[site.index()].mode;
    float fan_in = 0;
    for (std::uint32_t pin = 0; pin < mode.demands.size(); ++pin) {
      const Draft::Signal* const signal = draft_.signal_at(graph_.tap_at(site, pin));
      if (mode.demands[pin] == Demand::Data && signal != nullptr) fan_in += 0.25F + signal->fan_in;
    }
    for (const SiteMode::Output& output : mode.outputs) {
      if (!output.level)
        draft_.add_signal(draft_.node_of(site, output.pin), pins[output.pin], fan_in);
    }
    for (const Route& route : taken_) {
      if (route.empty()) continue;
      float& observability =
          draft_.observability[router_.source_of(graph_.choices()[route.back()].from).node];
      observability = std::max(observability, 0.01F);
    }
  }

  Draft& draft_;
  const MuxGraph& graph_;
  MuxRouter& router_;
  // These are for the site that is being fed. Two pins with one signal would hide its errors.
  SiteId looping_;  // It may read its own registers.
  std::vector<Route> taken_;
  std::vector<std::uint64_t> signatures_;
};

}  // namespace

void feed_sites(Draft& draft) {
  Feeder(draft).feed();
}

}  // namespace fabfault::complete::tester
