// Lowers LUTs and covers to operations that are X only if the selectable entries differ.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "netlist/design/cover.h"
#include "netlist/op.h"

namespace fabfault::netlist {

// `input(n)` is called only for the inputs on which the table depends.
Operand lower_table(OpList& ops, const TruthTable& table,
                    const std::function<Operand(std::size_t)>& input);

}  // namespace fabfault::netlist
