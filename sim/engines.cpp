#include "sim/engines.h"

#include <numeric>

#include "sim/lower/lowered_design.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/packed/scheduler.h"
#include "sim/packed/vector/targets.h"
#include "sim/systemc/systemc_engine.h"
#include "sim/verilator/verilator_engine.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// A bitstream is one long test, whose good run is slow to repeat.
constexpr std::size_t kBitstreamWindowBytes = std::size_t{1} << 30;

}  // namespace

std::vector<Outcome> Engine::run_all(const FaultList& faults, const Tick& tick) {
  std::vector<std::uint32_t> all(faults.size());
  std::iota(all.begin(), all.end(), 0U);
  return run(faults, all, tick);
}

std::vector<std::string> engine_names() {
  return {std::string(kPackedEngine), "systemc", std::string(kCompiledEngine)};
}

std::vector<std::string> simd_targets() {
  return packed::target_names();
}

Savepoints& savepoints_of(const CampaignOptions& options) {
  return options.savepoints != nullptr ? *options.savepoints : Savepoints::none();
}

std::unique_ptr<Engine> make_engine(packed::PreparedTest& prepared,
                                    const CampaignOptions& options) {
  Savepoints& savepoints = savepoints_of(options);
  if (options.engine == kPackedEngine) {
    return std::make_unique<packed::Scheduler>(
        prepared, packed::Policy(), savepoints,
        options.counts != nullptr ? &options.counts->kernels : nullptr);
  }
  if (options.engine == "systemc")
    return make_systemc_engine(prepared.test.source, options.warn, savepoints);
  if (options.engine == kCompiledEngine) return make_verilator_engine(prepared.test, options);
  throw InputError(unknown_name("engine", options.engine, engine_names()));
}

std::unique_ptr<packed::PreparedTest> prepare(const Device& device, const Test& test,
                                              const CampaignOptions& options) {
  packed::Resources resources{options.simd};
  if (test.is_users_design()) resources.window_bytes = kBitstreamWindowBytes;
  return std::make_unique<packed::PreparedTest>(
      std::make_shared<LoweredFabric>(device, test, options.undriven), resources);
}

std::unique_ptr<packed::PreparedTest> prepare(const DesignTest& test,
                                              const CampaignOptions& options) {
  auto lowered = std::make_shared<LoweredDesign>(test, LoweredDesign::Use::WithoutCells);
  if (lowered->needs_cells() || (lowered->lacks_cells() && options.engine == kCompiledEngine))
    lowered = std::make_shared<LoweredDesign>(test);
  return std::make_unique<packed::PreparedTest>(std::move(lowered),
                                                packed::Resources{options.simd});
}

}  // namespace fabfault
