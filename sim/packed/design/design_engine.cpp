#include "sim/packed/design/design_engine.h"

#include <algorithm>
#include <optional>

#include "sim/packed/design/timing.h"

namespace fabfault::packed::design {
namespace {

class PackedDesignEngine final : public DesignEngine {
 public:
  PackedDesignEngine(PreparedDesign& prepared, Savepoints& savepoints)
      : prepared_(prepared), savepoints_(savepoints) {}

  LogicTable run_fault_free() override { return prepared_.good.responses(); }

  std::vector<Outcome> run(const FaultList& faults, const Tick& tick) override {
    std::vector<std::uint32_t> by_cycles;
    std::vector<std::uint32_t> by_rounds;
    for (std::uint32_t n = 0; n < faults.size(); ++n) {
      (needs_rounds(faults[n]) ? by_rounds : by_cycles).push_back(n);
    }
    std::vector<Outcome> outcomes(faults.size());
    bool is_at_rounds = by_cycles.empty();
    const Savepoints::Tracked tracked(savepoints_, "design", [&](Archive& archive) {
      transfer_outcomes(archive, outcomes);
      archive(is_at_rounds);
    });
    if (!is_at_rounds) {
      run_by_cycles(prepared_, {faults, by_cycles, outcomes, tick, savepoints_});
      is_at_rounds = true;
    } else if (tick) {
      tick(by_cycles.size());
    }
    if (by_rounds.empty()) return outcomes;
    while (prepared_.good.extend_cache()) savepoints_.offer();
    run_by_rounds(prepared_, {faults, by_rounds, outcomes, tick, savepoints_});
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
  Savepoints& savepoints_;
  std::optional<bool> flips_need_rounds_;
};

}  // namespace

std::unique_ptr<DesignEngine> make_engine(PreparedDesign& prepared, Savepoints& savepoints) {
  return std::make_unique<PackedDesignEngine>(prepared, savepoints);
}

}  // namespace fabfault::packed::design
