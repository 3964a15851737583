#include <cstring>
#include <optional>
#include <utility>

#include "faults/design_faults.h"
#include "sim/systemc/design/design_simulation.h"
#include "sim/systemc/systemc_engine.h"
#include "sim/systemc/worker_pool.h"

namespace fabfault {
namespace systemc {
namespace {

class SystemcDesignEngine final : public DesignEngine {
 public:
  SystemcDesignEngine(const DesignTest& test, Warn warn, Savepoints& savepoints)
      : test_(test), warn_(std::move(warn)), savepoints_(savepoints) {}

  LogicTable run_fault_free() override { return good(); }

  std::vector<Outcome> run(const FaultList& faults, const Tick& tick) override {
    const LogicTable& responses = good();
    FinishedOutcomes outcomes(savepoints_, "systemc", faults.size());
    std::vector<std::size_t> places;  // In `faults`, of those that are still to do.
    for (std::size_t n = 0; n < faults.size(); ++n) {
      if (!outcomes.has(n)) places.push_back(n);
    }
    if (tick && places.size() < faults.size()) tick(faults.size() - places.size());
    std::optional<DesignSimulation> simulation;  // Made in each child, never in the parent.
    Jobs jobs = outcome_jobs(
        places.size(),
        [&](std::size_t job) {
          if (!simulation) simulation.emplace(test_);
          return simulation->run(faults[places[job]], responses);
        },
        [&](std::size_t job, const Outcome& outcome) {
          outcomes.add(places[job], outcome);
          if (tick) tick(1);
        });
    jobs.describe = [&](std::size_t job) {
      return DesignFaults(test_.design, test_.vectors.cycles).name_of(faults[places[job]]);
    };
    run_in_children(jobs, warn_);
    return outcomes.all();
  }

 private:
  const LogicTable& good() {
    if (good_) return *good_;
    LogicTable responses{test_.roles.size(), test_.vectors.cycles};
    responses.values.resize(responses.columns * responses.cycles);
    std::optional<DesignSimulation> simulation;
    Jobs jobs{1, responses.values.size()};
    jobs.solve = [&](std::size_t, std::span<std::byte> answer) {
      std::memcpy(answer.data(), simulation.emplace(test_).run_fault_free().values.data(),
                  answer.size());
    };
    jobs.accept = [&](std::size_t, std::span<const std::byte> answer) {
      std::memcpy(responses.values.data(), answer.data(), answer.size());
    };
    jobs.describe = [](std::size_t) { return "the design without faults"; };
    run_in_children(jobs, warn_);
    return good_.emplace(std::move(responses));
  }

  const DesignTest& test_;
  Warn warn_;
  Savepoints& savepoints_;
  std::optional<LogicTable> good_;
};

}  // namespace
}  // namespace systemc

std::unique_ptr<DesignEngine> make_systemc_engine(const DesignTest& test, Warn warn,
                                                  Savepoints& savepoints) {
  return std::make_unique<systemc::SystemcDesignEngine>(test, std::move(warn), savepoints);
}

}  // namespace fabfault
