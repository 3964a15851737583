// Turns the faults that are left into rewards for the choices of muxes and for the modes of sites.
#pragma once

#include <map>
#include <vector>

#include "bist/complete/search/grader.h"
#include "bist/complete/tester/site_modes.h"

namespace fabfault::complete::tester {

class Needs {
 public:
  // Keeps the reference.
  explicit Needs(const MuxGraph& graph);

  void update(const FaultList& universe, const FaultPositions& left);
  // What has been tried in vain is worth less each time, so that it does not crowd out the rest.
  void note_tried(std::uint32_t choice) { ++choice_tries_[choice]; }
  void note_tried(SiteId site, const SiteMode& mode) { ++mode_tries_[{site, &mode}]; }

  // It is 0 for a choice that no fault needs, and otherwise some 1 to 4 at first.
  [[nodiscard]] float reward(std::uint32_t choice) const { return rewards_[choice]; }
  // It is the most that a short route into the node can earn.
  [[nodiscard]] float pull(Node node) const { return pulls_[node]; }
  [[nodiscard]] float gain(SiteId site, const SiteMode& mode) const;
  [[nodiscard]] bool has_memory_faults() const { return has_memory_faults_; }

 private:
  // For each fault of a mux's kind, the codes under which it changes the output for certain.
  using Exposures = std::vector<std::vector<std::uint32_t>>;

  void add_fault(const Fault& fault, std::vector<float>& wire_weights);
  void spread_pulls();

  const MuxGraph& graph_;
  std::map<const SiteKind*, Exposures> exposures_;
  std::vector<float> rewards_;
  std::vector<float> pulls_;
  std::vector<int> choice_tries_;
  std::map<std::pair<SiteId, const SiteMode*>, int> mode_tries_;
  std::map<SiteId, boost::dynamic_bitset<>> site_faults_;
  bool has_memory_faults_ = false;
};

}  // namespace fabfault::complete::tester
