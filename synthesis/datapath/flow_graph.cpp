#include "synthesis/datapath/flow_graph.h"

namespace fabfault::datapath {

std::vector<std::size_t> FlowGraph::widest_crossing() const {
  std::vector<std::size_t> widest;
  for (int step = 1; step <= steps + 1; ++step) {
    std::vector<std::size_t> alive;
    for (std::size_t n = 0; n < variables.size(); ++n) {
      if (variables[n].first_step <= step && step <= variables[n].last_step) alive.push_back(n);
    }
    if (alive.size() > widest.size()) widest = alive;
  }
  return widest;
}

std::string FlowGraph::operators_of(std::size_t module) const {
  std::string symbols;
  for (const Operation& operation : operations) {
    if (operation.module == module && symbols.find(operation.symbol) == std::string::npos)
      symbols += operation.symbol;
  }
  return symbols;
}

std::uint32_t calculate(char symbol, std::uint32_t a, std::uint32_t b, int width) {
  const std::uint32_t mask = largest_word(width);
  switch (symbol) {
    case '+':
      return (a + b) & mask;
    case '-':
      return (a - b) & mask;
    case '*':
      return (a * b) & mask;
    case '/':
      return b == 0 ? mask : a / b;
    case '<':
      return a < b ? 1 : 0;
    case '&':
      return a & b;
    case '|':
      return a | b;
    default:
      return a ^ b;
  }
}

}  // namespace fabfault::datapath
