#include "sim/systemc/systemc_engine.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "faults/design_faults.h"
#include "faults/device_faults.h"
#include "sim/systemc/design/design_simulation.h"
#include "sim/systemc/fault_filter.h"
#include "sim/systemc/simulation.h"
#include "sim/systemc/worker_pool.h"

namespace fabfault {
namespace systemc {
namespace {

// Each of these two says what the engine needs to know of one sort of test.
struct FabricModel {
  using Run = Simulation;

  void elaborate(std::optional<Run>& run) const { run.emplace(*on.device, *on.test, on.undriven); }
  [[nodiscard]] LogicTable empty_responses() const {
    return {on.test->observed.size(), on.test->cycles};
  }
  [[nodiscard]] bool may_show(FaultSet faults) const { return filter.may_show(faults); }
  [[nodiscard]] std::string name() const { return on.test->name; }
  [[nodiscard]] std::string name_of(FaultSet faults) const {
    return fault_name(*on.device, faults) + " in " + name();
  }

  LoweredTest::OnFabric on;
  FaultFilter filter{*on.device, *on.test};
};

struct DesignModel {
  using Run = DesignSimulation;

  void elaborate(std::optional<Run>& run) const { run.emplace(test); }
  [[nodiscard]] LogicTable empty_responses() const {
    return {test.roles.size(), test.vectors.cycles};
  }
  [[nodiscard]] static bool may_show(FaultSet /*faults*/) { return true; }
  [[nodiscard]] static std::string name() { return "the design"; }
  [[nodiscard]] std::string name_of(FaultSet faults) const {
    return DesignFaults(test.design, test.vectors.cycles).name_of(faults);
  }

  const DesignTest& test;
};

// A process can elaborate only once, so every run is made in a child, and never in this process.
template <typename Model>
class SystemcEngine final : public Engine {
 public:
  SystemcEngine(Model model, Warn warn, Savepoints& savepoints)
      : model_(std::move(model)), warn_(std::move(warn)), savepoints_(savepoints) {}

  LogicTable run_fault_free() override { return good(); }

  std::vector<Outcome> run(const FaultList& faults, std::span<const std::uint32_t> pending,
                           const Tick& tick) override {
    FinishedOutcomes outcomes(savepoints_, "systemc", pending.size());
    std::vector<std::size_t> places;  // In `pending`, of the faults that need a simulation.
    for (std::size_t i = 0; i < pending.size(); ++i) {
      if (!outcomes.has(i) && model_.may_show(faults[pending[i]])) places.push_back(i);
    }
    if (tick && places.size() < pending.size()) tick(pending.size() - places.size());
    if (places.empty()) return outcomes.all();

    const LogicTable& responses = good();
    const auto fault_of = [&](std::size_t job) { return faults[pending[places[job]]]; };
    std::optional<typename Model::Run> simulation;
    Jobs jobs = outcome_jobs(
        places.size(),
        [&](std::size_t job) {
          if (!simulation) model_.elaborate(simulation);
          return simulation->run(fault_of(job), responses);
        },
        [&](std::size_t job, const Outcome& outcome) {
          outcomes.add(places[job], outcome);
          if (tick) tick(1);
        });
    jobs.describe = [&](std::size_t job) { return model_.name_of(fault_of(job)); };
    run_in_children(jobs, warn_);
    return outcomes.all();
  }

 private:
  const LogicTable& good() {
    if (good_) return *good_;
    LogicTable responses = model_.empty_responses();
    responses.values.resize(responses.columns * responses.cycles);
    std::optional<typename Model::Run> simulation;
    Jobs jobs{1, responses.values.size()};
    jobs.solve = [&](std::size_t, std::span<std::byte> answer) {
      model_.elaborate(simulation);
      const LogicTable made = simulation->run_fault_free();
      std::transform(made.values.begin(), made.values.end(), answer.begin(),
                     [](Logic value) { return static_cast<std::byte>(value); });
    };
    jobs.accept = [&](std::size_t, std::span<const std::byte> answer) {
      std::transform(answer.begin(), answer.end(), responses.values.begin(),
                     [](std::byte value) { return static_cast<Logic>(value); });
    };
    jobs.describe = [&](std::size_t) { return model_.name() + " without faults"; };
    run_in_children(jobs, warn_);
    return good_.emplace(std::move(responses));
  }

  const Model model_;
  Warn warn_;
  Savepoints& savepoints_;
  std::optional<LogicTable> good_;
};

template <typename Model>
std::unique_ptr<Engine> engine_of(Model model, Warn warn, Savepoints& savepoints) {
  return std::make_unique<SystemcEngine<Model>>(std::move(model), std::move(warn), savepoints);
}

}  // namespace
}  // namespace systemc

std::unique_ptr<Engine> make_systemc_engine(const LoweredTest::Source& source, Warn warn,
                                            Savepoints& savepoints) {
  if (const auto* const fabric = std::get_if<LoweredTest::OnFabric>(&source))
    return systemc::engine_of(systemc::FabricModel{*fabric}, std::move(warn), savepoints);
  return systemc::engine_of(systemc::DesignModel{*std::get<const DesignTest*>(source)},
                            std::move(warn), savepoints);
}

}  // namespace fabfault
