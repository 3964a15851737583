#include "tests/sim/semantics.h"

#include <fmt/format.h>

#include "faults/device_faults.h"

namespace fabfault {

std::unique_ptr<DeviceEngine> Semantics::engine(Logic undriven) const {
  return make_strict_engine(device(), {.engine = GetParam(), .undriven = undriven});
}

FaultList Semantics::faults(const std::vector<std::string_view>& names) const {
  FaultList list;
  for (const std::string_view name : names) list.add(parse_fault(device(), name));
  return list;
}

std::string Semantics::good(Logic undriven) const {
  return fmt::to_string(fmt::join(to_waves(engine(undriven)->run_fault_free(build())), " "));
}

std::string Semantics::faulty(std::string_view fault, Logic undriven) const {
  const std::unique_ptr<DeviceEngine> simulator = engine(undriven);
  const FaultList list = faults({fault});
  const fabfault::Test whole = build();
  Waves waves = to_waves(simulator->run_fault_free(whole));
  fabfault::Test glimpse = whole;
  for (std::size_t i = 0; i < waves.size(); ++i) {
    for (std::uint32_t cycle = 1; cycle <= whole.cycles; ++cycle) {
      glimpse.observed = {{whole.observed[i].net, {{cycle, cycle}}}};
      const Outcome seen = run_all(*simulator, glimpse, list).front();
      char& value = waves[i][cycle - 1];
      if (value == 'x') {
        EXPECT_EQ(seen, kUndetected);
        value = '?';
      } else if (seen == kUnknown) {
        value = 'x';
      } else if (seen != kUndetected) {
        EXPECT_EQ(seen, detected_in(cycle));
        value = value == '0' ? '1' : '0';
      }
    }
  }
  return fmt::to_string(fmt::join(waves, " "));
}

Outcome Semantics::outcome(std::string_view fault, Logic undriven) const {
  return run_all(*engine(undriven), build(), faults({fault})).front();
}

}  // namespace fabfault
