// A mux that no route uses still selects something, and a stuck bit or a bridge may bring that into
// a route. Such a fault shows only if the signal is known, and does not depend on the route itself.
// So the tester's own inputs are spread first.
#include <algorithm>
#include <array>

#include "bist/complete/tester/draft.h"

namespace fabfault::complete::tester {
namespace {

class Filler {
 public:
  explicit Filler(Draft& draft) : draft_(draft), graph_(draft.graph), is_settled_(graph_.size()) {}

  void fill() {
    for (Node node = 0; node < graph_.size(); ++node) {
      const MuxGraph::Source& source = graph_[node];
      const bool is_logic = source.driver == MuxGraph::Driver::Logic;
      if (source.driver != MuxGraph::Driver::Mux &&
          (!is_logic || draft_.signal_at({node}) != nullptr || paths_to(node).empty()))
        settle(node, tier_of(node));
    }
    for (std::size_t tier = 0; tier < kTiers;) {
      std::vector<std::uint32_t>& choices = waiting_.at(tier);
      if (choices.empty()) {
        ++tier;
        continue;
      }
      std::swap(choices[draft_.random.below(choices.size())], choices.back());
      const std::uint32_t choice = choices.back();
      choices.pop_back();
      if (!draft_.router.is_free(graph_.choices()[choice].node)) continue;
      draft_.router.take({choice});
      settle(graph_.choices()[choice].node, tier);
    }
  }

 private:
  // They are the tester's inputs, constants, other known signals, X, and the clock.
  static constexpr std::size_t kTiers = 5;
  static constexpr std::size_t kTierOfX = 3;

  [[nodiscard]] std::size_t tier_of(Node node) const {
    const Draft::Signal* const signal = draft_.signal_at({node});
    if (signal == nullptr) return kTierOfX;
    if (signal->is_clock) return kTiers - 1;
    if (signal->balance == 0) return 1;
    if (graph_[node].driver == MuxGraph::Driver::Port) return 0;
    return draft_.sites[graph_[node].site.index()].mode->pad == PadUse::In ? 0 : 2;
  }

  [[nodiscard]] const std::vector<std::uint32_t>& paths_to(Node node) const {
    return draft_.sites[graph_[node].site.index()].mode->paths[graph_[node].index];
  }

  // A node is settled once nothing that is still to be chosen can reach it within a cycle.
  void settle(Node first, std::size_t first_tier) {
    for (std::vector<std::pair<Node, std::size_t>> waiting = {{first, first_tier}};
         !waiting.empty();) {
      const auto [node, tier] = waiting.back();
      waiting.pop_back();
      if (is_settled_[node]) continue;
      is_settled_[node] = true;
      for (const std::uint32_t choice : graph_.choices_from(node)) {
        const Node reader = graph_.choices()[choice].node;
        if (draft_.router.choice_at(reader) == choice) waiting.emplace_back(reader, tier);
        if (draft_.router.is_free(reader)) waiting_.at(tier).push_back(choice);
      }
      for (const SiteId site : graph_.sites_reading(node)) {
        const std::vector<PinKind>& pins = graph_.device[site].kind->pins;
        for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
          const Node output = draft_.node_of(site, pin);
          const auto is_settled = [&](std::uint32_t input) {
            return is_settled_[graph_.tap_at(site, input).node];
          };
          if (pins[pin].role == PinRole::Output && draft_.signal_at({output}) == nullptr &&
              std::ranges::all_of(paths_to(output), is_settled))
            waiting.emplace_back(output, std::max(tier, kTierOfX));
        }
      }
    }
  }

  Draft& draft_;
  const MuxGraph& graph_;
  std::vector<bool> is_settled_;
  std::array<std::vector<std::uint32_t>, kTiers> waiting_;  // It has choices with settled sources.
};

}  // namespace

void fill_free_muxes(Draft& draft) {
  Filler(draft).fill();
}

}  // namespace fabfault::complete::tester
