#include "bist/families/xc4000e/carry/carry_equations.h"

#include <algorithm>

#include "fabric/families/xc4000e/carry_logic.h"

namespace fabfault::minimum {
namespace {

namespace clm = xc4000e::clm;

// Signals are numbered as the CLM's parts, and then comes a constant.
constexpr std::uint32_t mode_bit(std::uint32_t n) {
  return clm::Gm2 + 1 + n;
}
constexpr std::uint32_t kHigh = mode_bit(8);

enum class GateType : std::uint8_t { And, Xor, Xnor, Mux };

struct CarryGate {
  clm::Net output;
  GateType type;
  std::vector<std::uint32_t> inputs;
  // Of a mux: the values of its first inputs that select each of the others.
  std::vector<std::string> codes;
  std::uint32_t inverted = kHigh + 1;  // The data input that a mux inverts, if any.

  [[nodiscard]] std::size_t selects() const { return codes.empty() ? 0 : codes[0].size(); }
};

// Each after those that it reads.
const std::vector<CarryGate>& carry_gates() {
  using enum GateType;
  static const std::vector<CarryGate> gates = {
      {clm::Cm1, Mux, {mode_bit(0), mode_bit(1), clm::F3}, {"0", "1"}},
      {clm::Cm2,
       Mux,
       {mode_bit(4), mode_bit(5), mode_bit(7), clm::F3, clm::F1},
       {"00", "01", "11"},
       clm::F3},
      {clm::AndF, And, {clm::F2, mode_bit(7)}},
      {clm::XorF1, Xnor, {clm::AndF, clm::Cm1}},
      {clm::XorF2, Xor, {clm::XorF1, clm::F1}},
      {clm::Fm1, Mux, {mode_bit(3), mode_bit(2), clm::XorF2}, {"0", "1"}},
      {clm::Fm2, Mux, {clm::Fm1, clm::Cm2, clm::Cin}, {"0", "1"}},
      {clm::AndG, And, {clm::G1, mode_bit(7)}},
      {clm::XorG1, Xnor, {clm::AndG, clm::Cm1}},
      {clm::XorG2, Xor, {clm::XorG1, clm::G4}},
      {clm::Gm1, Mux, {mode_bit(6), kHigh, clm::XorG2}, {"0", "1"}},
      {clm::Gm2, Mux, {clm::Gm1, clm::G4, clm::Fm2}, {"0", "1"}},
  };
  return gates;
}

// One bit for each of the 64 values of the operands.
using Truth = std::uint64_t;
using Truths = std::array<Truth, kHigh + 1>;

Truth matching(const CarryGate& gate, const std::string& pattern, const Truths& values) {
  Truth found = UINT64_MAX;
  for (std::size_t n = 0; n < pattern.size(); ++n) {
    if (pattern[n] != '-')
      found &= pattern[n] == '1' ? values[gate.inputs[n]] : ~values[gate.inputs[n]];
  }
  return found;
}

Truth output_of(const CarryGate& gate, const Truths& values) {
  const Truth a = values[gate.inputs[0]];
  const Truth b = values[gate.inputs[1]];
  if (gate.type == GateType::And) return a & b;
  if (gate.type != GateType::Mux) return gate.type == GateType::Xor ? a ^ b : ~(a ^ b);
  Truth output = 0;
  for (std::size_t n = 0; n < gate.codes.size(); ++n) {
    const std::uint32_t data = gate.inputs[gate.selects() + n];
    output |= matching(gate, gate.codes[n], values) &
              (data == gate.inverted ? ~values[data] : values[data]);
  }
  return output;
}

// The controllability and observability of every signal in one mode.
struct ModeAnalysis {
  explicit ModeAnalysis(std::uint32_t code) {
    for (unsigned row = 0; row < 64; ++row) {
      for (std::uint32_t pin = clm::F1; pin <= clm::Cin; ++pin)
        values[pin] |= Truth{row >> pin & 1} << row;
    }
    for (std::uint32_t n = 0; n < 8; ++n)
      values[mode_bit(n)] = (code >> n & 1) != 0 ? UINT64_MAX : 0;
    values[kHigh] = UINT64_MAX;
    for (const CarryGate& gate : carry_gates()) values[gate.output] = output_of(gate, values);

    // As in the thesis, one sensitised path is enough.
    observable[clm::Gm2] = UINT64_MAX;
    for (auto gate = carry_gates().rbegin(); gate != carry_gates().rend(); ++gate) {
      for (const std::uint32_t input : gate->inputs) {
        Truths changed = values;
        changed[input] = ~changed[input];
        observable[input] |=
            (output_of(*gate, changed) ^ values[gate->output]) & observable[gate->output];
      }
    }
  }

  Truths values{};
  Truths observable{};
};

using Patterns = std::vector<std::string>;

// A mux's input `n` is selected and has `value`. The others have `rest`.
std::string mux_pattern(const CarryGate& gate, std::size_t n, char value, char rest) {
  std::string data(gate.codes.size(), rest);
  data[n] = value;
  return gate.codes[n] + data;
}

// Definitions 4 to 12 of the thesis.
std::vector<Patterns> needed_patterns(const CarryGate& gate, FaultModel model) {
  std::vector<Patterns> needed;
  if (model == FaultModel::Universal) {
    for (unsigned row = 0; row < 1U << gate.inputs.size(); ++row) {
      std::string pattern;
      for (std::size_t n = gate.inputs.size(); n-- > 0;) pattern += (row >> n & 1) != 0 ? '1' : '0';
      needed.push_back({pattern});
    }
    return needed;
  }
  const bool single = model == FaultModel::Single;
  if (gate.type != GateType::Mux) {
    const Patterns for_and = single ? Patterns{"01", "11", "10", "11"} : Patterns{"01", "10", "11"};
    const Patterns for_xor = single ? Patterns{"0-", "1-", "-0", "-1"} : Patterns{"00", "01", "10"};
    for (const std::string& pattern : gate.type == GateType::And ? for_and : for_xor)
      needed.push_back({pattern});
  }
  for (std::size_t n = 0; n < gate.codes.size(); ++n) {
    const Patterns opposed = {mux_pattern(gate, n, '0', '1'), mux_pattern(gate, n, '1', '0')};
    if (single) needed.push_back(opposed);
    for (const char value : {'0', '1'})
      needed.push_back({single ? mux_pattern(gate, n, value, '-') : opposed[value - '0']});
  }
  return needed;
}

}  // namespace

std::vector<Equation> testability_equations(FaultModel model) {
  std::vector<ModeAnalysis> modes;
  for (const std::uint32_t code : clm::kind().settings[clm::Mode].codes) modes.emplace_back(code);
  std::vector<Equation> equations;
  for (const CarryGate& gate : carry_gates()) {
    for (const Patterns& patterns : needed_patterns(gate, model)) {
      Equation equation{clm::kind().parts[gate.output].name, patterns};
      for (std::size_t mode = 0; mode < modes.size(); ++mode) {
        const auto is_shown = [&](const std::string& pattern) {
          return (matching(gate, pattern, modes[mode].values) &
                  modes[mode].observable[gate.output]) != 0;
        };
        if (std::any_of(patterns.begin(), patterns.end(), is_shown))
          equation.modes |= ModeSet{1} << mode;
      }
      if (equation.modes != 0) equations.push_back(std::move(equation));
    }
  }
  return equations;
}

}  // namespace fabfault::minimum
