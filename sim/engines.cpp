#include "sim/engines.h"

#include "sim/packed/design/design_engine.h"
#include "sim/packed/packed_engine.h"
#include "sim/packed/targets.h"
#include "sim/systemc/systemc_engine.h"
#include "sim/verilator/verilator_engine.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {

std::vector<std::string> engine_names() {
  return {"packed", "systemc", std::string(kCompiledEngine)};
}

std::vector<std::string> simd_targets() {
  return packed::target_names();
}

Savepoints& savepoints_of(const CampaignOptions& options) {
  return options.savepoints != nullptr ? *options.savepoints : Savepoints::none();
}

std::unique_ptr<Engine> make_engine(const Device& device, const CampaignOptions& options) {
  if (options.engine == "packed") {
    return std::make_unique<packed::PackedEngine>(device, options.undriven,
                                                  packed::kernels_for(options.simd));
  }
  if (options.engine == "systemc")
    return make_systemc_engine(device, options.undriven, options.warn, savepoints_of(options));
  if (options.engine == kCompiledEngine) return make_verilator_engine(device, options);
  throw InputError(unknown_name("engine", options.engine, engine_names()));
}

std::unique_ptr<DesignEngine> make_design_engine(packed::design::PreparedDesign& prepared,
                                                 const CampaignOptions& options) {
  if (options.engine == "packed")
    return packed::design::make_engine(prepared, savepoints_of(options));
  if (options.engine == "systemc")
    return make_systemc_engine(prepared.test, options.warn, savepoints_of(options));
  if (options.engine == kCompiledEngine) return make_verilator_engine(prepared.test, options);
  throw InputError(unknown_name("engine", options.engine, engine_names()));
}

}  // namespace fabfault
