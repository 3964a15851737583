// What the harnesses of all schemes have in common.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bist/harness/netlist_builder.h"
#include "sim/test.h"

namespace fabfault {

// The names of the registers that pace a harness start with this. While they hold, no other part
// of its controller or pattern generator moves.
constexpr std::string_view kStepPrefix = "step";

// Gives the test its clock.
NetlistBuilder begin_harness(Test& test, std::string name);

// One register is high at a time: the first at the start, and each until its end is high. `done`
// follows the last, and stays.
struct Phase {
  std::string name;
  NetId ends;
};
struct Phases {
  Nets running;
  NetId done;
};
Phases add_phases(NetlistBuilder& logic, const std::vector<Phase>& phases);

// Active low. Column n is selected in step `first + n`.
Nets add_column_selects(NetlistBuilder& logic, const Nets& steps, std::size_t first,
                        std::size_t columns);

// Adds the sticky `fail`, and fills in the outputs. `steps` is how many cycles pass before `done`.
void finish_harness(Test& test, NetlistBuilder& logic, const NetlistBuilder::Product& fails,
                    NetId done, std::size_t steps);

}  // namespace fabfault
