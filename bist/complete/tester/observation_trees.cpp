#include <algorithm>

#include "bist/complete/tester/draft.h"

namespace fabfault::complete::tester {
namespace {

// A pin observes another site only if this share of its errors reaches the tester.
constexpr float kLeastObservability = 0.3F;
// These routes are kept short, because their signals cannot feed the sites that come before them.
constexpr MuxRouter::Effort kNearby = {80, 6};
// The first trees are rooted anywhere on the chip, so that signals flow in every direction.
constexpr std::size_t kFarRoots = 16;
constexpr std::size_t kMostFailedSearches = 30;

class TreeGrower {
 public:
  explicit TreeGrower(Draft& draft)
      : draft_(draft),
        graph_(draft.graph),
        is_offered_(graph_.size()),
        marks_(draft.sites.size()) {}

  void grow() {
    for (const SiteId site : graph_.logic_sites()) {
      for (const SiteMode::Output& output : use_of(site).mode->outputs) {
        if (use_of(site).mode->pad == PadUse::Out ||
            graph_[draft_.node_of(site, output.pin)].is_routable)
          activate(site);
      }
    }
    for (const FabricPort& port : graph_.fabric.ports) {
      if (port.is_reached && port.direction == FabricPort::Direction::Output)
        offer(graph_.tap_at(port.segment), 1);
    }
    for (const SiteId site : graph_.logic_sites()) {
      for (const SiteMode::Output& output : use_of(site).mode->outputs) {
        if (graph_.device[site].kind->pins[output.pin].role == PinRole::PadOutput)
          offer_pins(site, output, 1);
      }
    }
    for (std::size_t roots = 0; roots < kFarRoots && !offers_.empty(); ++roots) {
      const Offer offer = draw(offers_);
      const SiteId far = draft_.random.pick(graph_.logic_sites());
      if (!observe(offer, false, graph_.device[far].tile)) spare_.push_back(offer);
    }
    for (std::size_t failures = 0;
         failures < kMostFailedSearches && !(offers_.empty() && spare_.empty());) {
      const bool is_near = !offers_.empty();
      const Offer offer = draw(is_near ? offers_ : spare_);
      if (observe(offer, is_near, {})) continue;
      is_near ? spare_.push_back(offer) : void(++failures);
    }
  }

 private:
  // A free mux in front of a pin or a port, with the share of its errors that the tester sees.
  struct Offer {
    Tap reader;
    float observability = 0;
  };

  Draft::SiteUse& use_of(SiteId site) { return draft_.sites[site.index()]; }

  Offer draw(std::vector<Offer>& offers) {
    std::swap(offers[draft_.random.below(offers.size())], offers.back());
    const Offer offer = offers.back();
    offers.pop_back();
    return offer;
  }

  // What is wired straight to a data pin of an active site is active too.
  void activate(SiteId site) {
    Draft::SiteUse& use = use_of(site);
    if (use.is_fed || std::exchange(use.is_active, true)) return;
    for (std::uint32_t pin = 0; pin < use.mode->demands.size(); ++pin) {
      const MuxGraph::Source& source = graph_[graph_.tap_at(site, pin).node];
      if (use.mode->demands[pin] != Demand::Data || source.driver != MuxGraph::Driver::Logic)
        continue;
      use_of(source.site).readers.push_back(site);
      activate(source.site);
    }
  }

  void offer(Tap reader, float observability) {
    const Node node = reader.node;
    if (draft_.router.is_free(node)) {
      if (observability >= kLeastObservability && !is_offered_[node])
        offers_.push_back({reader, observability});
      is_offered_[node] = is_offered_[node] || observability >= kLeastObservability;
    } else if (const SiteMode::Output* const output = draft_.output_at(node);
               output != nullptr && observability > 1.5F * draft_.observability[node] + 0.01F) {
      draft_.observability[node] = observability;
      offer_pins(graph_[node].site, *output, observability);
    }
  }

  void offer_pins(SiteId site, const SiteMode::Output& output, float observability) {
    for (std::uint32_t pin = 0; pin < output.transparency.size(); ++pin) {
      if (use_of(site).mode->demands[pin] == Demand::Data)
        offer(graph_.tap_at(site, pin), observability * output.transparency[pin]);
    }
  }

  // These are the active sites that take the node as data.
  std::vector<SiteId> sites_fed_by(Node node) {
    std::vector<SiteId> sites;
    for (const SiteId site : graph_.sites_reading(node)) {
      const Draft::SiteUse& use = use_of(site);
      for (std::uint32_t pin = 0; use.is_active && pin < use.mode->demands.size(); ++pin) {
        if (use.mode->demands[pin] == Demand::Data && graph_.tap_at(site, pin).node == node)
          sites.push_back(site);
      }
    }
    return sites;
  }

  void mark_followers(std::vector<SiteId> waiting) {
    for (++mark_; !waiting.empty();) {
      const SiteId site = waiting.back();
      waiting.pop_back();
      if (std::exchange(marks_[site.index()], mark_) == mark_) continue;
      waiting.insert(waiting.end(), use_of(site).readers.begin(), use_of(site).readers.end());
    }
  }

  // With a valid tile, only a site in that one will do.
  bool observe(const Offer& from, bool is_near, TileId tile) {
    MuxRouter& router = draft_.router;
    if (!router.is_free(from.reader.node)) return true;
    const std::vector<SiteId> readers = sites_fed_by(from.reader.node);
    mark_followers(readers);
    const MuxRouter::Goal goal = [&](Tap tap, float, float) -> std::optional<float> {
      const SiteId site = graph_[tap.node].site;
      if (draft_.observability[tap.node] >= kLeastObservability ||
          graph_[tap.node].driver != MuxGraph::Driver::Logic || marks_[site.index()] == mark_ ||
          !use_of(site).is_active || (tile.valid() && graph_.device[site].tile != tile))
        return std::nullopt;
      const SiteMode::Output* const output = draft_.output_at(tap.node);
      if (output == nullptr || output->level) return std::nullopt;
      // A transparent site is worth more, since the tree can grow on from it.
      return 2 * *std::ranges::max_element(output->transparency);
    };
    const Route route = is_near ? router.find_rewarding(from.reader, goal, kNearby)
                                : router.find_shortest(from.reader, goal);
    if (route.empty()) return false;
    router.take(draft_.reserved[from.reader.node] = route);
    const Tap source = router.source_of(from.reader);
    std::vector<SiteId>& followers = use_of(graph_[source.node].site).readers;
    followers.insert(followers.end(), readers.begin(), readers.end());
    offer(source, from.observability);
    return true;
  }

  Draft& draft_;
  const MuxGraph& graph_;
  std::vector<Offer> offers_;
  std::vector<Offer> spare_;  // These found no site nearby.
  std::vector<bool> is_offered_;
  std::vector<std::uint32_t> marks_;
  std::uint32_t mark_ = 0;
};

}  // namespace

void grow_observation_trees(Draft& draft) {
  TreeGrower(draft).grow();
}

}  // namespace fabfault::complete::tester
