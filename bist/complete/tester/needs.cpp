#include "bist/complete/tester/needs.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "faults/routing_faults.h"
#include "faults/universe.h"
#include "sim/lower/site_injection.h"

namespace fabfault::complete::tester {
namespace {

using Driver = MuxGraph::Driver;

constexpr float kWorthAfterATry = 0.75F;
constexpr float kPullOverOneMux = 0.7F;
constexpr float kLeastReward = 0.5F;
constexpr float kLateBoost = 2.5F;
constexpr int kPullDepth = 3;

// Its place in site_faults().
std::size_t position_of(const SiteKind& kind, SiteFault fault) {
  if (!fault.is_stuck_part()) return 2 * kind.parts.size() + fault.index;
  return 2 * std::size_t{fault.index} + (fault.kind == FaultKind::CellSa1 ? 1 : 0);
}

}  // namespace

Needs::Needs(const MuxGraph& graph) : graph_(graph), choice_tries_(graph.choices().size()) {
  for (const SiteId site : graph.device.sites()) {
    const SiteKind& kind = *graph.device[site].kind;
    const std::vector<MuxCode>& codes = graph.codes_of(site);
    if (codes.size() < 2 || exposures_.contains(&kind)) continue;
    for (const SiteFault fault : site_faults(kind)) {
      std::vector<std::uint32_t>& exposing = exposures_[&kind].emplace_back();
      const std::array injected = {netlist::injection_of(fault)};
      for (std::uint32_t n = 0; n < codes.size(); ++n) {
        const std::optional<Passage> faulty =
            passage_of(netlist::lower_site({kind, &codes[n].settings, injected}));
        if (faulty && *faulty != codes[n].passage) exposing.push_back(n);
      }
    }
  }
}

void Needs::add_fault(const Fault& fault, std::vector<float>& wire_weights) {
  const Device& device = graph_.device;
  const auto defect = fault.get_if<SiteDefect>();
  if (!defect) {
    const auto [first, second] = ends_of(device, fault);
    for (const SegmentId end : {first, second}) wire_weights[graph_.tap_at(end).node] += 0.25F;
    return;
  }
  const SiteKind& kind = *device[defect->site].kind;
  const std::size_t position = position_of(kind, defect->inside);
  if (graph_.codes_of(defect->site).empty()) {
    if (kind.has_contents()) return;
    boost::dynamic_bitset<>& left = site_faults_[defect->site];
    left.resize(2 * kind.parts.size() + kind.memory_defects.size());
    left.set(position);
    has_memory_faults_ = has_memory_faults_ || defect->inside.is_in_ram();
  } else if (const auto known = exposures_.find(&kind); known != exposures_.end()) {
    const std::vector<std::uint32_t>& codes = known->second[position];
    const Node node = device.wire_of(device.pins(defect->site).back()).index();
    for (const std::uint32_t code : codes)
      rewards_[graph_[node].first_choice + code] += 1.F / static_cast<float>(codes.size());
  }
}

void Needs::update(const FaultList& universe, const FaultPositions& left) {
  rewards_.assign(graph_.choices().size(), 0);
  site_faults_.clear();
  has_memory_faults_ = false;
  std::vector<float> wire_weights(graph_.size());
  for (const std::uint32_t position : left) add_fault(universe[position].front(), wire_weights);
  for (Node node = 0; node < graph_.size(); ++node) {
    const std::span<float> own = std::span(rewards_).subspan(
        graph_[node].first_choice, graph_[node].end_choice - graph_[node].first_choice);
    // A mux gives one choice a TC, so one with many left decides how many TCs it takes.
    const auto urgency = 1 + 0.15F * static_cast<float>(std::ranges::count_if(
                                         own, [](float weight) { return weight >= 1; }));
    for (std::uint32_t choice = graph_[node].first_choice; choice < graph_[node].end_choice;
         ++choice) {
      const float weight = rewards_[choice] + std::min(0.25F, wire_weights[node]);
      rewards_[choice] = std::sqrt(std::min(weight, 4.F) / 2) * urgency *
                         std::pow(kWorthAfterATry, static_cast<float>(choice_tries_[choice]));
    }
  }
  // The fewer choices are still needed, the further a route goes out of its way for one.
  const auto done = static_cast<float>(std::ranges::count_if(
                        rewards_, [](float reward) { return reward < kLeastReward; })) /
                    static_cast<float>(std::max<std::size_t>(rewards_.size(), 1));
  for (float& reward : rewards_) reward *= 1 + kLateBoost * done * done;
  spread_pulls();
}

void Needs::spread_pulls() {
  pulls_.assign(graph_.size(), 0);
  for (Node node = 0; node < graph_.size(); ++node) {
    // Only the site that it is wired to can show such an output.
    if (graph_[node].driver != Driver::Logic || graph_[node].is_routable) continue;
    if (const auto left = site_faults_.find(graph_[node].site); left != site_faults_.end())
      pulls_[node] = std::min(3.F, 1 + 0.2F * static_cast<float>(left->second.count()));
  }
  for (int depth = 0; depth < kPullDepth; ++depth) {
    const std::vector<float> before = pulls_;
    for (std::uint32_t n = 0; n < rewards_.size(); ++n) {
      const MuxGraph::Choice& choice = graph_.choices()[n];
      pulls_[choice.node] =
          std::max({pulls_[choice.node], rewards_[n], kPullOverOneMux * before[choice.from.node]});
    }
  }
}

float Needs::gain(SiteId site, const SiteMode& mode) const {
  const auto left = site_faults_.find(site);
  if (left == site_faults_.end() || mode.detects.size() != left->second.size()) return 0;
  const auto tries = mode_tries_.find({site, &mode});
  return std::sqrt(static_cast<float>((left->second & mode.detects).count())) *
         std::pow(kWorthAfterATry,
                  tries == mode_tries_.end() ? 0.F : static_cast<float>(tries->second));
}

}  // namespace fabfault::complete::tester
