#include "sim/verilator/verilator_engine.h"

#include <tbb/parallel_for.h>

#include <numeric>
#include <utility>

#include "sim/systemc/systemc_engine.h"
#include "sim/verilator/compiled_test.h"
#include "support/stopwatch.h"

namespace fabfault {
namespace verilator {
namespace {

// One test, compiled when that is first needed.
class TestRunner {
 public:
  using FaultAt = std::function<FaultSet(std::size_t)>;
  using Refer = std::function<std::vector<Outcome>(const FaultList&)>;

  TestRunner(std::unique_ptr<flat::Flattened> flattened, CompiledRuns* counts,
             Savepoints& savepoints)
      : flattened_(std::move(flattened)),
        counts_(counts != nullptr ? *counts : uncounted_),
        savepoints_(savepoints) {}

  // Empty if the fault-free run needs X.
  const std::optional<LogicTable>& good() {
    if (std::exchange(tried_, true) || has_source_of_unknown(flattened_->test())) return good_;
    const Stopwatch watch;
    compiled_.emplace(flattened_->test());
    counts_.compile_seconds += watch.seconds();
    return good_ = compiled_->run_fault_free();
  }

  std::vector<Outcome> run(std::size_t count, const FaultAt& fault_at, const Refer& refer,
                           const Tick& tick) {
    std::vector<std::size_t> acting;
    for (std::size_t n = 0; n < count; ++n) {
      if (!flattened_->can_inject(fault_at(n)) ||
          !flattened_->inject(fault_at(n)).changes_nothing())
        acting.push_back(n);
    }
    if (tick) tick(count - acting.size());
    if (acting.empty()) return std::vector<Outcome>(count);
    FinishedOutcomes compiled(savepoints_, "verilator", count);
    if (const std::optional<LogicTable>& responses = good())
      run_compiled(*responses, fault_at, tick, acting, compiled);
    std::vector<Outcome> outcomes = compiled.all();
    const std::size_t runs = acting.size();
    std::erase_if(acting, [&](std::size_t n) { return compiled.has(n) && outcomes[n] != kNeedsX; });
    if (!acting.empty()) run_referred(fault_at, refer, acting, outcomes);
    // They are counted last, since a resumed campaign starts this call again.
    counts_.runs += runs;
    counts_.referred += acting.size();
    return outcomes;
  }

 private:
  // It stands for the outcome of a fault that the compiled model could not decide.
  static constexpr Outcome kNeedsX{.detected_in = UINT32_MAX, .unknown = true};

  void run_referred(const FaultAt& fault_at, const Refer& refer,
                    const std::vector<std::size_t>& acting, std::vector<Outcome>& outcomes) {
    FaultList referred;
    for (const std::size_t n : acting) referred.add(fault_at(n));
    const Stopwatch watch;
    const std::vector<Outcome> answers = refer(referred);
    counts_.referred_seconds += watch.seconds();
    for (std::size_t n = 0; n < acting.size(); ++n) outcomes[acting[n]] = answers[n];
  }

  void run_compiled(const LogicTable& responses, const FaultAt& fault_at, const Tick& tick,
                    const std::vector<std::size_t>& acting, FinishedOutcomes& outcomes) const {
    tbb::parallel_for(
        std::size_t{0}, acting.size(),
        [&](std::size_t index) {
          const std::size_t n = acting[index];
          if (!flattened_->can_inject(fault_at(n))) return;
          if (!outcomes.has(n)) {
            outcomes.add(
                n, compiled_->run(flattened_->inject(fault_at(n)), responses).value_or(kNeedsX));
          }
          if (tick && outcomes.all()[n] != kNeedsX) tick(1);
        },
        tbb::simple_partitioner());
  }

  std::unique_ptr<flat::Flattened> flattened_;
  CompiledRuns uncounted_;
  CompiledRuns& counts_;
  Savepoints& savepoints_;
  bool tried_ = false;
  std::optional<CompiledTest> compiled_;
  std::optional<LogicTable> good_;
};

class FabricEngine final : public Engine {
 public:
  FabricEngine(const Device& device, const CampaignOptions& options)
      : device_(device),
        undriven_(options.undriven),
        counts_(options.compiled),
        savepoints_(savepoints_of(options)),
        reference_(make_systemc_engine(device, options.undriven, options.warn, savepoints_)) {}

  Responses run_fault_free(const Test& test) override {
    TestRunner runner(flat::flatten(device_, test, undriven_, {}), counts_, savepoints_);
    const std::optional<LogicTable>& good = runner.good();
    if (!good) return reference_->run_fault_free(test);
    Responses responses(good->columns);
    for (std::size_t at = 0; at < good->values.size(); ++at) {
      responses[at % good->columns].push_back(good->values[at]);
    }
    return responses;
  }

  std::vector<Outcome> run(const Test& test, const FaultList& faults,
                           std::span<const std::uint32_t> pending, const Tick& tick) override {
    const auto refer = [&](const FaultList& referred) {
      std::vector<std::uint32_t> all(referred.size());
      std::iota(all.begin(), all.end(), 0U);
      return reference_->run(test, referred, all, tick);
    };
    // All of the list, so that each slice of a campaign finds the same model in the cache.
    FaultsBySite built_in;
    for (std::size_t n = 0; n < faults.size(); ++n) add_site_parts(faults[n], built_in);
    return TestRunner(flat::flatten(device_, test, undriven_, std::move(built_in)), counts_,
                      savepoints_)
        .run(
            pending.size(), [&](std::size_t n) { return faults[pending[n]]; }, refer, tick);
  }

 private:
  const Device& device_;
  Logic undriven_;
  CompiledRuns* counts_;
  Savepoints& savepoints_;
  std::unique_ptr<Engine> reference_;
};

class CompiledDesignEngine final : public DesignEngine {
 public:
  CompiledDesignEngine(const DesignTest& test, const CampaignOptions& options)
      : runner_(flat::flatten(test), options.compiled, savepoints_of(options)),
        reference_(make_systemc_engine(test, options.warn, savepoints_of(options))) {}

  LogicTable run_fault_free() override {
    const std::optional<LogicTable>& good = runner_.good();
    return good ? *good : reference_->run_fault_free();
  }

  std::vector<Outcome> run(const FaultList& faults, const Tick& tick) override {
    return runner_.run(
        faults.size(), [&](std::size_t n) { return faults[n]; },
        [&](const FaultList& referred) { return reference_->run(referred, tick); }, tick);
  }

 private:
  TestRunner runner_;
  std::unique_ptr<DesignEngine> reference_;
};

}  // namespace
}  // namespace verilator

std::unique_ptr<Engine> make_verilator_engine(const Device& device,
                                              const CampaignOptions& options) {
  return std::make_unique<verilator::FabricEngine>(device, options);
}

std::unique_ptr<DesignEngine> make_verilator_engine(const DesignTest& test,
                                                    const CampaignOptions& options) {
  return std::make_unique<verilator::CompiledDesignEngine>(test, options);
}

}  // namespace fabfault
