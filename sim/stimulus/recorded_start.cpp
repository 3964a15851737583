#include "sim/stimulus/recorded_start.h"

#include <fmt/format.h>

#include <algorithm>

#include "sim/engines.h"

namespace fabfault {
namespace {

// A reset that has not come by then is not the one that starts the test.
constexpr std::uint32_t kTrialCycles = 4096;

struct StartTrial {
  bool contradicts = false;
  std::size_t left_unknown = 0;  // Of the values that are recorded for the last cycle.
};

StartTrial try_start(const DesignTest& test, const LogicTable& recorded) {
  const LogicTable good = prepare(test)->responses();
  StartTrial trial;
  for (std::size_t at = 0; at < good.values.size(); ++at) {
    if (recorded.values[at] == Logic::X || recorded.values[at] == good.values[at]) continue;
    if (good.values[at] != Logic::X) {
      trial.contradicts = true;
    } else if (at + good.columns >= good.values.size()) {
      ++trial.left_unknown;
    }
  }
  return trial;
}

DesignTest first_cycles_of(const DesignTest& test) {
  LogicTable vectors{test.vectors.columns, std::min(test.vectors.cycles, kTrialCycles)};
  const auto values = std::span(test.vectors.values).first(vectors.cycles * vectors.columns);
  vectors.values.assign(values.begin(), values.end());
  return {test.design, std::move(vectors), test.init, test.roles};
}

}  // namespace

void start_as_recorded(DesignTest& test, const LogicTable& recorded, std::span<const Logic> state,
                       const std::string& file, const Warn& warn) {
  std::vector<Register> registers = test.design.registers;
  std::size_t changed = 0;
  for (std::size_t n = 0; n < state.size(); ++n) {
    if (state[n] == Logic::X || state[n] == registers[n].start) continue;
    registers[n].start = state[n];
    ++changed;
  }
  if (changed == 0) return;
  DesignTest opening = first_cycles_of(test);
  const StartTrial declared = try_start(opening, recorded);
  if (!declared.contradicts && declared.left_unknown == 0) return;
  opening.design.registers = registers;
  const StartTrial dumped = try_start(opening, recorded);
  if (dumped.contradicts || (!declared.contradicts && dumped.left_unknown >= declared.left_unknown))
    return;
  test.design.registers = std::move(registers);
  if (!warn) return;
  warn(fmt::format(
      "{}: the clock is already high or running when the dump begins, so the edges that set the "
      "design up are not in it; {} of its {} registers start as the dump shows them, whatever the "
      "fault. To grade the reset too, dump from time 0 with the clock low",
      file, changed, state.size()));
}

}  // namespace fabfault
