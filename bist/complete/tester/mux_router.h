// The codes that one TC has given its muxes so far, and a search for further routes. The search
// runs backwards from the reader, and prefers the choices that faults still need.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "bist/complete/tester/needs.h"

namespace fabfault::complete::tester {

// The choices of a route, from its reader back to its source.
using Route = std::vector<std::uint32_t>;

class MuxRouter {
 public:
  static constexpr std::uint32_t kFree = UINT32_MAX;

  // It gives what it is worth to end at this source, or nothing if the route may not. `earned` is
  // the reward of the route so far, and `last` that of its last choice.
  using Goal = std::function<std::optional<float>(Tap source, float earned, float last)>;
  struct Effort {
    std::size_t muxes = 0;  // So many are looked at.
    std::size_t length = 0;
  };

  // Keeps the references.
  MuxRouter(const MuxGraph& graph, const Needs& needs, Random& random);

  [[nodiscard]] std::uint32_t choice_at(Node node) const { return chosen_[node]; }
  [[nodiscard]] bool is_free(Node node) const {
    return chosen_[node] == kFree && graph_[node].driver == MuxGraph::Driver::Mux;
  }
  // Follows the chosen muxes back to a free one, a site or a port.
  [[nodiscard]] Tap source_of(Tap tap) const;

  // Each of these is empty if it finds none. The reader must be free, and the route passes only
  // free muxes. The first looks for the best that is near, and the second for the shortest.
  Route find_rewarding(Tap reader, const Goal& goal, Effort effort);
  Route find_shortest(Tap reader, const Goal& goal);

  void take(const Route& route);
  void give_up(const Route& route);

 private:
  struct Step {
    Tap tap;
    std::uint32_t parent = kFree;
    std::uint32_t choice = kFree;
    std::uint32_t length = 0;
    float earned = 0;
  };
  struct Visit {
    std::uint32_t search = 0;
    float value = 0;
  };

  [[nodiscard]] bool passes(std::uint32_t step, Node node) const;
  [[nodiscard]] Route route_to(const Step& last) const;
  Route search(Tap reader, const Goal& goal, Effort effort, bool is_rewarded);

  const MuxGraph& graph_;
  const Needs& needs_;
  std::vector<float> noise_;  // It has an entry for each choice, so that TCs differ.
  std::vector<std::uint32_t> chosen_;
  std::vector<Step> steps_;
  std::vector<Visit> visits_;
  std::uint32_t searches_ = 0;
};

}  // namespace fabfault::complete::tester
