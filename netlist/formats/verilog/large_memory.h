// A memory that stays a primitive: its contents, and the nodes of its ports.
#pragma once

#include <span>

#include "netlist/formats/verilog/flat_module.h"
#include "netlist/formats/verilog/storage.h"

namespace fabfault::verilog {

class LargeMemory {
 public:
  // Keeps the reference, and lists the memory there. Throws an InputError if it is too large.
  LargeMemory(FlatModule& flat, const std::string& name, std::size_t words, std::size_t width,
              bool is_writable);

  // These three are as those of Memory.
  void fill(std::int64_t address, const Word& data, const Word& enable);
  [[nodiscard]] Word read(const Word& address);
  void connect(std::span<const Memory::WritePort> ports);

 private:
  NodeMemory& made() { return flat_.memories[number_]; }
  Node add_named(const std::string& part, DriverKind kind, Word pins, Provenance provenance);
  Node add_input(const std::string& part, Node source);
  Word add_address(const std::string& port, const Word& address);

  FlatModule& flat_;
  GateGraph& graph_;
  std::size_t number_;
  std::shared_ptr<std::vector<Logic>> contents_;
};

}  // namespace fabfault::verilog
