#include "netlist/op.h"

#include <algorithm>

namespace fabfault::netlist {

Operand OpList::combine(OpKind kind, std::vector<Operand> operands) {
  while (operands.size() > 1) {
    std::size_t results = 0;
    for (std::size_t first = 0; first < operands.size(); first += Op::kMostOperands) {
      const std::size_t count = std::min(Op::kMostOperands, operands.size() - first);
      operands[results++] = count == 1
                                ? operands[first]
                                : Operand(add({kind, std::span(operands).subspan(first, count)}));
    }
    operands.resize(results);
  }
  return operands.front();
}

Signal OpList::signal_of(Operand operand) {
  return operand.inverted() == 0 ? operand.signal() : add({OpKind::And, {operand}});
}

}  // namespace fabfault::netlist
