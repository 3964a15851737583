#include "tests/sim/engine_runs.h"

#include <gtest/gtest.h>

#include <numeric>

#include "sim/engines.h"
#include "sim/packed/crowd.h"
#include "sim/packed/packed_engine.h"
#include "sim/systemc/systemc_engine.h"

namespace fabfault {

namespace {

// It makes every crowd pause as often as it can, and be built again from what it saved.
struct AlwaysDue final : Checkpoints {
  std::optional<CampaignState> restore() override { return std::nullopt; }
  [[nodiscard]] bool is_due() const override { return true; }
  void save(const CampaignState& /*state*/) override {}
};

class CrowdEngine final : public Engine {
 public:
  CrowdEngine(const Device& device, Logic undriven) : device_(device), undriven_(undriven) {}

  Responses run_fault_free(const Test& test) override {
    return packed::PackedEngine(device_, undriven_, packed::kernels_for("")).run_fault_free(test);
  }

  std::vector<Outcome> run(const Test& test, const FaultList& faults,
                           std::span<const std::uint32_t> pending, const Tick& tick) override {
    const packed::PreparedTest prepared(device_, test, undriven_, packed::kernels_for(""));
    const packed::SynchronousPart part(prepared.circuit, prepared.analysis);
    std::vector<Outcome> outcomes(pending.size());
    std::vector<packed::CrowdMember> members(pending.size());
    for (std::size_t n = 0; n < pending.size(); ++n)
      members[n] = {faults[pending[n]], &outcomes[n]};
    // The tests of sites, with their block RAM, are short. Long tests would pause too often.
    AlwaysDue always;
    CampaignState state;
    Savepoints savepoints(test.cycles < 200 ? &always : nullptr, state);
    packed::run_in_crowds(prepared, nullptr, part, members, tick, savepoints);
    return outcomes;
  }

 private:
  const Device& device_;
  Logic undriven_;
};

}  // namespace

std::vector<std::string> engines_under_test() {
  return {"packed", "crowds", "systemc"};
}

std::unique_ptr<Engine> make_strict_engine(const Device& device, CampaignOptions options) {
  options.warn = [](const std::string& message) { ADD_FAILURE() << message; };
  if (options.engine == "crowds") return std::make_unique<CrowdEngine>(device, options.undriven);
  if (options.engine != "systemc") return make_engine(device, options);
  return make_systemc_engine(device, options.undriven, options.warn);
}

std::vector<Outcome> run_all(Engine& engine, const Test& test, const FaultList& faults) {
  std::vector<std::uint32_t> pending(faults.size());
  std::iota(pending.begin(), pending.end(), 0U);
  return engine.run(test, faults, pending, [](std::size_t) {});
}

Waves to_waves(const Responses& responses) {
  Waves waves;
  for (const std::vector<Logic>& values : responses) {
    std::string& wave = waves.emplace_back();
    for (const Logic value : values) wave += to_char(value);
  }
  return waves;
}

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  if (outcome.alarm_in != 0) stream << "alarm in cycle " << outcome.alarm_in << ", ";
  if (outcome.detected_in == 0) return stream << (outcome.unknown ? "unknown" : "undetected");
  return stream << "detected in cycle " << outcome.detected_in
                << (outcome.unknown ? " and unknown" : "");
}

}  // namespace fabfault
