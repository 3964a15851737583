#include "sim/verilator/verilator_engine.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <utility>

#include "sim/systemc/systemc_engine.h"
#include "sim/verilator/compiled_model.h"
#include "sim/verilator/switchable_fabric.h"
#include "support/stopwatch.h"

namespace fabfault {
namespace verilator {
namespace {

// It stands for the outcome of a fault that the compiled model could not decide.
constexpr Outcome kNeedsX{.detected_in = UINT32_MAX, .unknown = true};

class VerilatorEngine final : public Engine {
 public:
  VerilatorEngine(const LoweredTest& test, const CampaignOptions& options)
      : test_(test),
        counts_(options.counts != nullptr ? options.counts->compiled : uncounted_),
        savepoints_(savepoints_of(options)),
        reference_(make_systemc_engine(test.source, options.warn, savepoints_)) {}

  LogicTable run_fault_free() override {
    build_in({});
    const std::optional<LogicTable>& responses = good();
    return responses ? *responses : reference_->run_fault_free();
  }

  std::vector<Outcome> run(const FaultList& faults, std::span<const std::uint32_t> pending,
                           const Tick& tick) override {
    // All of the list is built in, so that each slice of a campaign finds the same model in the
    // cache.
    build_in(faults);
    std::vector<std::size_t> acting;  // Positions in `pending`.
    for (std::size_t n = 0; n < pending.size(); ++n) {
      const FaultSet fault = faults[pending[n]];
      if (!can_patch(fault) ||
          model().patch_of(fault).changes_any(model(), [](netlist::Signal) { return true; }))
        acting.push_back(n);
    }
    if (tick) tick(pending.size() - acting.size());
    if (acting.empty()) return std::vector<Outcome>(pending.size());

    FinishedOutcomes compiled(savepoints_, "verilator", pending.size());
    if (const std::optional<LogicTable>& responses = good()) {
      const auto run_one = [&](std::size_t index) {
        const std::size_t n = acting[index];
        const FaultSet fault = faults[pending[n]];
        if (!can_patch(fault)) return;
        if (!compiled.has(n))
          compiled.add(n, compiled_->run(model().patch_of(fault), *responses).value_or(kNeedsX));
        if (tick && compiled.all()[n] != kNeedsX) tick(1);
      };
      tbb::parallel_for(std::size_t{0}, acting.size(), run_one, tbb::simple_partitioner());
    }
    std::vector<Outcome> outcomes = compiled.all();
    const std::size_t runs = acting.size();
    std::erase_if(acting, [&](std::size_t n) { return compiled.has(n) && outcomes[n] != kNeedsX; });

    std::vector<std::uint32_t> referred;
    referred.reserve(acting.size());
    for (const std::size_t n : acting) referred.push_back(pending[n]);
    const Stopwatch watch;
    const std::vector<Outcome> answers = reference_->run(faults, referred, tick);
    for (std::size_t n = 0; n < acting.size(); ++n) outcomes[acting[n]] = answers[n];
    // They are counted last, since a resumed campaign starts this call again.
    counts_.referred_seconds += watch.seconds();
    counts_.runs += runs;
    counts_.referred += acting.size();
    return outcomes;
  }

 private:
  // Every fault of a design is on a pin, so its netlist is compiled as it is.
  void build_in(const FaultList& faults) {
    const auto* const fabric = std::get_if<LoweredTest::OnFabric>(&test_.source);
    if (fabric == nullptr) return;
    FaultsBySite built_in;
    for (std::size_t n = 0; n < faults.size(); ++n) add_site_parts(faults[n], built_in);
    compiled_.reset();
    good_.reset();
    has_tried_ = false;
    switchable_ = SwitchableFabric::make(*fabric, std::move(built_in));
  }

  [[nodiscard]] const LoweredTest& model() const { return switchable_ ? *switchable_ : test_; }
  [[nodiscard]] bool can_patch(FaultSet faults) const {
    // The compiled model cannot be given the registers that a faulty cell needs.
    const auto is_defect_of_cell = [](const Fault& part) {
      return part.is<MemoryFault>() && part.kind() != FaultKind::Flip;
    };
    return switchable_ ? switchable_->can_patch(faults)
                       : std::ranges::none_of(faults, is_defect_of_cell);
  }

  // Compiles the model when that is first needed. It is empty if the fault-free run needs X.
  const std::optional<LogicTable>& good() {
    if (std::exchange(has_tried_, true) || has_source_of_unknown(model())) return good_;
    const Stopwatch watch;
    compiled_.emplace(model());
    counts_.compile_seconds += watch.seconds();
    return good_ = compiled_->run_fault_free();
  }

  const LoweredTest& test_;
  CompiledRuns uncounted_;
  CompiledRuns& counts_;
  Savepoints& savepoints_;
  std::unique_ptr<Engine> reference_;
  std::unique_ptr<SwitchableFabric> switchable_;
  bool has_tried_ = false;
  std::optional<CompiledModel> compiled_;
  std::optional<LogicTable> good_;
};

}  // namespace
}  // namespace verilator

std::unique_ptr<Engine> make_verilator_engine(const LoweredTest& test,
                                              const CampaignOptions& options) {
  return std::make_unique<verilator::VerilatorEngine>(test, options);
}

}  // namespace fabfault
