#include "tests/sim/engine_runs.h"

#include <gtest/gtest.h>

#include <numeric>

#include "sim/engines.h"

namespace fabfault {

namespace {

// It makes every batch pause as often as it can, and be built again from what it saved.
struct AlwaysDue final : Checkpoints {
  std::optional<CampaignState> restore() override { return std::nullopt; }
  [[nodiscard]] bool is_due() const override { return true; }
  void save(const CampaignState& /*state*/) override {}
};

class PausingEngine final : public Engine {
 public:
  // The tests of sites, with their block RAM, are short. Long tests would pause too often.
  PausingEngine(packed::PreparedTest& prepared, packed::Policy policy)
      : savepoints_(prepared.test.stimulus.cycles < 200 ? &always_ : nullptr, state_),
        engine_(prepared, policy, savepoints_) {}

  LogicTable run_fault_free() override { return engine_.run_fault_free(); }
  std::vector<Outcome> run(const FaultList& faults, std::span<const std::uint32_t> pending,
                           const Tick& tick) override {
    return engine_.run(faults, pending, tick);
  }

 private:
  AlwaysDue always_;
  CampaignState state_;
  Savepoints savepoints_;
  packed::Scheduler engine_;
};

}  // namespace

std::vector<std::string> engines_under_test() {
  return {"packed", "fault_lanes", "event_batches", "systemc"};
}

std::unique_ptr<Engine> make_strict_engine(packed::PreparedTest& prepared,
                                           CampaignOptions options) {
  options.warn = [](const std::string& message) { ADD_FAILURE() << message; };
  const packed::Policy::Lanes lanes = packed::Policy::Lanes::Faults;
  if (options.engine == "fault_lanes")
    return std::make_unique<packed::Scheduler>(prepared, packed::Policy{lanes});
  if (options.engine != "event_batches") return make_engine(prepared, options);
  return std::make_unique<PausingEngine>(
      prepared, packed::Policy{.lanes = lanes, .use_parallel_fault = false});
}

LogicTable DeviceEngine::run_fault_free(const Test& test) const {
  return make_strict_engine(*prepare(device_, test, options_), options_)->run_fault_free();
}

std::vector<Outcome> DeviceEngine::run(const Test& test, const FaultList& faults,
                                       std::span<const std::uint32_t> pending,
                                       const Tick& tick) const {
  return make_strict_engine(*prepare(device_, test, options_), options_)
      ->run(faults, pending, tick);
}

std::vector<Outcome> run_all(const DeviceEngine& engine, const Test& test,
                             const FaultList& faults) {
  std::vector<std::uint32_t> pending(faults.size());
  std::iota(pending.begin(), pending.end(), 0U);
  return engine.run(test, faults, pending, [](std::size_t) {});
}

Waves to_waves(const LogicTable& responses) {
  Waves waves(responses.columns);
  for (std::size_t at = 0; at < responses.values.size(); ++at)
    waves[at % responses.columns] += to_char(responses.values[at]);
  return waves;
}

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  if (outcome.alarm_in != 0) stream << "alarm in cycle " << outcome.alarm_in << ", ";
  if (outcome.detected_in == 0) return stream << (outcome.unknown ? "unknown" : "undetected");
  return stream << "detected in cycle " << outcome.detected_in
                << (outcome.unknown ? " and unknown" : "");
}

}  // namespace fabfault
