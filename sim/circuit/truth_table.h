// Lowers LUTs and covers to operations that are X only if the selectable entries differ.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "fabric/netlist.h"
#include "sim/circuit/op.h"

namespace fabfault::circuit {

// One entry per combination of the inputs; input 0 is the lowest address bit.
using TruthTable = std::vector<bool>;

TruthTable table_of_bits(std::uint32_t bits, std::size_t inputs);
TruthTable table_of_cover(const Gate& gate);

// `input(n)` is called only for the inputs on which the table depends.
Operand lower_table(OpList& ops, const TruthTable& table,
                    const std::function<Operand(std::size_t)>& input);

}  // namespace fabfault::circuit
