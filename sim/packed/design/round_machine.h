// Runs any design with any faults by the letter of the rules: round by round, on every node, with
// one fault a lane.
#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "sim/packed/design/graph.h"
#include "sim/packed/design/lane_kernels.h"
#include "support/archive.h"

namespace fabfault::packed::design {

// A least fixed point starts with the cuts at X, and is reached once closing them changes nothing.
void open_cuts(const Graph& graph, Values& values);
bool close_cuts(const Graph& graph, Values& values);

class RoundMachine {
 public:
  // The graph has the shape Rounds.
  RoundMachine(const DesignTest& test, const Graph& graph, const LaneKernels& kernels);

  // Goes back to before cycle 1. Lanes beyond the faults have none.
  void restart(std::span<const FaultSet> faults);
  void apply_inputs(std::uint32_t cycle);
  void pulse_clock();

  // The slot of each node, as it is sampled.
  [[nodiscard]] const Values& values() const { return values_; }
  // What the registers of lane 0 hold.
  void save_state(std::span<Logic> state) const;
  void load_state(std::span<const Logic> state);
  // What the registers of all lanes hold at the end of a cycle. Restart with the same faults before
  // reading it.
  void transfer(Archive& archive) {
    for (std::size_t n = 0; n < graph_.registers.size(); ++n) {
      Rail* const rails = values_.rails() + literal_of(source_slot(graph_.first_register + n));
      archive(rails[0], rails[1]);
    }
  }

 private:
  // Some lanes of a site carry the value of another slot.
  struct Override {
    std::uint32_t mask = 0;
    std::uint32_t value = 0;
    std::uint32_t arriving = 0;  // What the site would carry otherwise.
  };
  // A bridge comes after the result's own force.
  static constexpr std::uint8_t kBridged = Site::kResult + 1;
  using Place = std::pair<std::uint32_t, std::uint8_t>;

  struct BridgedNet {
    const Override* place = nullptr;
    bool inverted = false;
  };
  struct BridgeGroup {
    std::uint32_t lane = 0;
    Logic dominant = Logic::Zero;
    std::vector<BridgedNet> nets;
  };
  struct Flip {
    std::uint32_t slot = 0;
    std::uint32_t lane = 0;
  };
  enum class Edge : std::uint8_t { None, Rising, Falling };

  [[nodiscard]] std::uint32_t source_slot(std::size_t node) const {
    return static_cast<std::uint32_t>(graph_.nodes.size() + node);
  }
  std::uint32_t new_slot(Logic value);
  Override& override_at(Place place);
  void inject(FaultSet parts, std::uint32_t lane);
  void inject_bridges(FaultSet parts, std::uint32_t lane);
  void compile();

  bool resolve_bridges();
  void evaluate();
  bool update(std::size_t n, Literal next);
  void settle(Edge edge);

  const DesignTest& test_;
  const Graph& graph_;
  const LaneKernels& kernels_;
  std::vector<std::uint32_t> asynchronous_;  // Positions among the registers.
  std::vector<Literal> data_;                // What each register takes at its edge.
  std::vector<Instruction> capture_;         // Saves that before a gate sees the clock change.
  // By register: the lanes that have changed once, twice and three times in this settle.
  std::vector<std::array<Rail, 3>> changes_;

  Values values_;
  std::uint32_t slots_ = 0;
  std::map<Place, Override> overrides_;
  std::vector<BridgeGroup> bridges_;
  std::multimap<std::uint32_t, Flip> flips_;  // By cycle.
  std::vector<Instruction> program_;
  bool evaluated_ = false;
};

}  // namespace fabfault::packed::design
