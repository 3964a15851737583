// Turns a network of rails into x86-64 machine code, with asmjit.
#pragma once

#include <memory>

#include "sim/packed/native/rail_network.h"
#include "sim/packed/vector/gate_ops.h"

namespace fabfault::packed {

// There is one for each thread. The code that it makes lasts as long as it does.
class Assembler {
 public:
  // The first rail of `scratch` gets the network's doubt, and the others hold what it spills.
  using Code = void (*)(Rail* rails, Rail* scratch);

  // The unit must not be None.
  explicit Assembler(VectorUnit unit);
  Assembler(const Assembler&) = delete;
  Assembler& operator=(const Assembler&) = delete;
  ~Assembler();

  // The width that the networks must have.
  [[nodiscard]] unsigned width() const { return unit_ == VectorUnit::Avx512 ? 3 : 2; }
  // Grows `scratch` to what the code needs. Returns null if the system gives no memory for code.
  Code assemble(const RailNetwork& network, std::vector<Rail>& scratch);
  void release(Code code);

 private:
  class Emitter;

  VectorUnit unit_;
  std::unique_ptr<Emitter> emitter_;
};

}  // namespace fabfault::packed
