// The testability equations of the XC4000E's carry logic module, after section 3.3 of Xu's thesis.
// Each says that one gate gets certain inputs while its output can be seen at COUT.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace fabfault::minimum {

enum class FaultModel : std::uint8_t { Single, Multiple, Universal };
constexpr std::array<std::string_view, 3> kFaultModelNames = {"single", "multiple", "universal"};

// Bit n stands for choice n of the CLM's mode.
using ModeSet = std::uint64_t;

struct Equation {
  std::string gate;
  // The values of the gate's inputs, selects first, with - for any. One of them is enough.
  std::vector<std::string> patterns;
  ModeSet modes = 0;  // Those in which some value of the six operands satisfies it.
};

// Without those that no mode satisfies.
std::vector<Equation> testability_equations(FaultModel model);

}  // namespace fabfault::minimum
