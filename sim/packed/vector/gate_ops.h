// The vector code that runs instructions, whether a lane is a cycle or a fault.
#pragma once

#include <span>
#include <string_view>

#include "sim/packed/vector/instruction.h"

namespace fabfault::packed {

// A slot, and its fault-free values in 64 consecutive cycles.
struct Tap {
  Limb good{};
  std::uint32_t slot = 0;
  std::uint32_t node = 0;
};

// A register, where a lane is a cycle.
struct Delay {
  std::uint32_t slot = 0;
  Literal data = kFalse;
};

// Lanes in which some slot differs from its known fault-free value.
struct Symptoms {
  Rail wrong;
  Rail unknown;
};

// The instructions to which gates can be compiled while the program runs.
enum class VectorUnit : std::uint8_t { None, Avx2, Avx512 };

// `cycle` is from 0 to 63.
struct GateOps {
  VectorUnit unit;
  void (*run)(std::span<const Instruction> program, Values& values);
  // Gives every lane of each slot the fault-free value.
  void (*broadcast)(std::span<const Tap> taps, std::uint32_t cycle, Values& values);
  // The first tap whose slot is not at the fault-free value in one of `lanes`, or their number.
  std::size_t (*find_deviation)(std::span<const Tap> taps, std::uint32_t cycle,
                                const Values& values, const Rail& lanes);
  Symptoms (*observe)(std::span<const Tap> taps, std::uint32_t cycle, const Values& values);
  // Gives each lane of a register but the first the data of the lane before. Returns whether one
  // of `lanes` has changed.
  bool (*delay)(std::span<const Delay> registers, Values& values, const Rail& lanes);
};

// See for_target().
const GateOps& gate_ops_for(std::string_view target);

}  // namespace fabfault::packed
