#include "netlist/netlist.h"

#include <utility>

namespace fabfault::netlist {

void Netlist::set_memories(std::vector<Memory> found) {
  if (found.empty()) return;
  memory_of.assign(ops.size(), 0);
  std::vector<bool> is_port(ops.size());
  for (std::uint32_t number = 1; number <= found.size(); ++number) {
    const Memory& memory = found[number - 1];
    Memory::for_each_port(memory, [&](Operand port) { is_port[port.signal()] = true; });
    std::vector<Signal> waiting = memory.cells;
    for (const Memory::Reader& reader : memory.readers) {
      for (const Operand output : reader.outputs) waiting.push_back(output.signal());
    }
    while (!waiting.empty()) {
      const Signal signal = waiting.back();
      waiting.pop_back();
      if (std::exchange(memory_of[signal], number) == number) continue;
      for (const Operand operand : ops[signal].operands()) {
        if (operand.signal() >= source_count && !is_port[operand.signal()])
          waiting.push_back(operand.signal());
      }
    }
  }

  std::vector<bool> is_shared(found.size() + 1);
  for (Signal signal = 0; signal < ops.end(); ++signal) {
    for (const Operand operand : ops[signal].operands()) {
      const std::uint32_t number = memory_of[operand.signal()];
      if (number != memory_of[signal] && !is_port[operand.signal()]) is_shared[number] = true;
    }
  }
  std::vector<std::uint32_t> kept_as(found.size() + 1);
  for (std::size_t n = 0; n < found.size(); ++n) {
    if (is_shared[n + 1]) continue;
    memories.push_back(std::move(found[n]));
    kept_as[n + 1] = static_cast<std::uint32_t>(memories.size());
  }
  for (std::uint32_t& number : memory_of) number = kept_as[number];
}

}  // namespace fabfault::netlist
