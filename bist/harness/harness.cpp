#include "bist/harness/harness.h"

#include <algorithm>
#include <utility>

namespace fabfault {

NetlistBuilder begin_harness(Test& test, std::string name) {
  test.bench.name = std::move(name);
  test.clock = test.bench.add_input(std::string(kClockInput));
  return {test.bench, test.clock};
}

Phases add_phases(NetlistBuilder& logic, const std::vector<Phase>& phases) {
  Phases made;
  for (const Phase& phase : phases)
    made.running.push_back(logic.add_register(phase.name, made.running.empty()));
  made.done = logic.add_register(std::string(kDoneOutput), false);
  for (std::size_t n = 0; n < phases.size(); ++n) {
    std::vector<NetlistBuilder::Product> next = {{made.running[n], !phases[n].ends}};
    if (n > 0) next.push_back({made.running[n - 1], phases[n - 1].ends});
    logic.set_next(made.running[n], next);
  }
  logic.set_next(made.done, {{made.running.back(), phases.back().ends}, {made.done}});
  return made;
}

Nets add_column_selects(NetlistBuilder& logic, const Nets& steps, std::size_t first,
                        std::size_t columns) {
  Nets selects;
  for (std::size_t column = 0; column < columns; ++column)
    selects.push_back(
        logic.all_of("select_n" + std::to_string(column + 1), {!steps[first + column]}));
  return selects;
}

void finish_harness(Test& test, NetlistBuilder& logic, const NetlistBuilder::Product& fails,
                    NetId done, std::size_t steps) {
  const NetId fail = logic.add_register(std::string(kFailOutput), false);
  logic.set_next(fail, {{fail}, fails});
  test.observed = {{fail}, {done}};
  // One more cycle shows the verdict on the last step.
  test.cycles = static_cast<std::uint32_t>(steps + 1);

  // By signal, as a TC folder lists them.
  std::stable_sort(test.drives.begin(), test.drives.end(),
                   [](const Connection& a, const Connection& b) { return a.net < b.net; });
  Nets outputs;
  for (const Connection& drive : test.drives) {
    if (drive.net != test.clock && (outputs.empty() || outputs.back() != drive.net))
      outputs.push_back(drive.net);
  }
  outputs.insert(outputs.end(), {fail, done});
  for (const NetId output : outputs) test.bench.add_output(output);
}

}  // namespace fabfault
