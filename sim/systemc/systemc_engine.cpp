#include "sim/systemc/systemc_engine.h"

#include <mutex>
#include <optional>
#include <utility>

#include "faults/device_faults.h"
#include "sim/systemc/fault_filter.h"
#include "sim/systemc/simulation.h"
#include "sim/systemc/worker_pool.h"

namespace fabfault {
namespace systemc {
namespace {

struct GoodRun {
  Test test;
  Responses responses;
};

class SystemcEngine : public Engine {
 public:
  SystemcEngine(const Device& device, Logic undriven, Warn warn, Savepoints& savepoints)
      : device_(device), undriven_(undriven), warn_(std::move(warn)), savepoints_(savepoints) {}

  Responses run_fault_free(const Test& test) override { return good_run(test)->responses; }

  std::vector<Outcome> run(const Test& test, const FaultList& faults,
                           std::span<const std::uint32_t> pending, const Tick& tick) override {
    const FaultFilter filter(device_, test);
    FinishedOutcomes outcomes(savepoints_, "systemc", pending.size());
    std::vector<std::size_t> places;  // In `pending`, of the faults that need a simulation.
    for (std::size_t i = 0; i < pending.size(); ++i) {
      if (!outcomes.has(i) && filter.may_show(faults[pending[i]])) places.push_back(i);
    }
    if (tick && places.size() < pending.size()) tick(pending.size() - places.size());
    if (places.empty()) return outcomes.all();

    const std::shared_ptr<const GoodRun> good = good_run(test);
    const auto fault_of = [&](std::size_t job) { return faults[pending[places[job]]]; };
    std::optional<Simulation> simulation;  // Made in each child, never in the parent.
    Jobs jobs = outcome_jobs(
        places.size(),
        [&](std::size_t job) {
          if (!simulation) simulation.emplace(device_, test, undriven_);
          return simulation->run(fault_of(job), good->responses);
        },
        [&](std::size_t job, const Outcome& outcome) {
          outcomes.add(places[job], outcome);
          if (tick) tick(1);
        });
    jobs.describe = [&](std::size_t job) {
      return fault_name(device_, fault_of(job)) + " in " + test.name;
    };
    run_in_children(jobs, warn_);
    return outcomes.all();
  }

 private:
  // The last one is kept, because a campaign checks a TC and then runs its faults.
  std::shared_ptr<const GoodRun> good_run(const Test& test) {
    {
      const std::lock_guard lock(mutex_);
      if (last_good_run_ && last_good_run_->test == test) return last_good_run_;
    }
    auto made = std::make_shared<const GoodRun>(GoodRun{test, simulate_fault_free(test)});
    const std::lock_guard lock(mutex_);
    last_good_run_ = made;
    return made;
  }

  [[nodiscard]] Responses simulate_fault_free(const Test& test) const {
    Responses responses(test.observed.size());
    std::optional<Simulation> simulation;
    Jobs jobs{1, test.observed.size() * test.cycles};
    jobs.solve = [&](std::size_t, std::span<std::byte> answer) {
      auto next = answer.begin();
      for (const auto& values : simulation.emplace(device_, test, undriven_).run_fault_free()) {
        for (const Logic value : values) *next++ = static_cast<std::byte>(value);
      }
    };
    jobs.accept = [&](std::size_t, std::span<const std::byte> answer) {
      auto next = answer.begin();
      for (std::vector<Logic>& values : responses) {
        values.resize(test.cycles);
        for (Logic& value : values) value = static_cast<Logic>(*next++);
      }
    };
    jobs.describe = [&](std::size_t) { return test.name + " without faults"; };
    run_in_children(jobs, warn_);
    return responses;
  }

  const Device& device_;
  Logic undriven_;
  Warn warn_;
  Savepoints& savepoints_;
  std::mutex mutex_;
  std::shared_ptr<const GoodRun> last_good_run_;
};

}  // namespace
}  // namespace systemc

std::unique_ptr<Engine> make_systemc_engine(const Device& device, Logic undriven, Warn warn,
                                            Savepoints& savepoints) {
  return std::make_unique<systemc::SystemcEngine>(device, undriven, std::move(warn), savepoints);
}

}  // namespace fabfault
