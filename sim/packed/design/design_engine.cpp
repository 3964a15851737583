#include "sim/packed/design/design_engine.h"

#include <algorithm>
#include <optional>

#include "sim/packed/design/timing.h"

namespace fabfault::packed::design {
namespace {

class PackedDesignEngine final : public DesignEngine {
 public:
  explicit PackedDesignEngine(PreparedDesign& prepared) : prepared_(prepared) {}

  LogicTable run_fault_free() override { return prepared_.good.responses(); }

  std::vector<Outcome> run(const FaultList& faults, const Tick& tick) override {
    std::vector<std::uint32_t> by_cycles;
    std::vector<std::uint32_t> by_rounds;
    for (std::uint32_t n = 0; n < faults.size(); ++n) {
      (needs_rounds(faults[n]) ? by_rounds : by_cycles).push_back(n);
    }
    std::vector<Outcome> outcomes(faults.size());
    if (!by_cycles.empty()) run_by_cycles(prepared_, {faults, by_cycles, outcomes, tick});
    if (!by_rounds.empty()) run_by_rounds(prepared_, {faults, by_rounds, outcomes, tick});
    return outcomes;
  }

 private:
  bool needs_rounds(FaultSet parts) {
    if (prepared_.graph.shape == Shape::Rounds || parts.size() != 1) return true;
    if (parts[0].kind() != FaultKind::Flip) return parts[0].is_bridge();
    if (!flips_need_rounds_) flips_need_rounds_ = has_registered_controls(prepared_.test.design);
    return *flips_need_rounds_;
  }

  PreparedDesign& prepared_;
  std::optional<bool> flips_need_rounds_;
};

}  // namespace

std::unique_ptr<DesignEngine> make_engine(PreparedDesign& prepared) {
  return std::make_unique<PackedDesignEngine>(prepared);
}

}  // namespace fabfault::packed::design
