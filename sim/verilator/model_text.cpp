#include "sim/verilator/model_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "sim/verilator/verilog_logic.h"

namespace fabfault::verilator {
namespace {

constexpr std::size_t kWordBits = 32;
// Verilator gives a narrower port another C++ type.
constexpr std::uint32_t kFewestControlBits = 96;

std::string control_bit(std::uint32_t bit) {
  return fmt::format("taken[{}]", bit);
}

void pad_to_word(std::vector<std::string>& bits) {
  while (bits.size() % kWordBits != 0) bits.emplace_back("1'b0");
}

std::vector<std::string> source_names(const LoweredTest& test) {
  std::vector<std::string> names(netlist::kClock);
  for (std::uint32_t n = 0; n <= test.stimulus.inputs; ++n)
    names.push_back(control_bit(ModelText::kClock + n));
  return names;
}

class ModelWriter {
 public:
  explicit ModelWriter(const LoweredTest& test)
      : test_(test),
        logic_(test.ops, source_names(test), identifiers_),
        control_bits_(ModelText::kClock + 1 + static_cast<std::uint32_t>(test.stimulus.inputs)) {
    model_.pin_bits.resize(test.ops.size());
    model_.probes.resize(test.ops.size());
  }

  ModelText write() && {
    logic_.declare_wires(body_);
    logic_.assign_logic([&](Signal pin, const std::string& sound) { return inject(pin, sound); },
                        body_);
    const VerilogLogic::Rounds rounds = logic_.add_round_registers(body_);
    const std::size_t words = assign_seen(rounds.busy);
    model_.verilog = fmt::format(R"(module model(
    input step, input hold, input [{0}:0] control, output [31:0] seen [0:{1}]);
  reg [{0}:0] taken = 0;
{2}  always @(posedge step or negedge step) taken <= control;
  always @(posedge step or negedge step) if (!hold) begin
{3}  end else if (control[31:0] != 0) begin
{4}  end
endmodule
)",
                                 std::max(control_bits_, kFewestControlBits) - 1, words - 1, body_,
                                 rounds.update, flips());
    return std::move(model_);
  }

 private:
  std::string inject(Signal pin, const std::string& sound) {
    const std::uint32_t bit = model_.pin_bits[pin] = control_bits_;
    control_bits_ += 2;
    const Op& op = test_.ops[pin];
    if (logic_.has_two_rails(op.in[0].signal())) {
      const std::string low = logic_.can_be(op.in[0], false);
      const std::string high = logic_.can_be(op.in[0], true);
      unknowns_.push_back(fmt::format("~{} & ({} {} {})", control_bit(bit), low,
                                      op.in[1] == netlist::kUnknown ? "==" : "&", high));
    }
    return fmt::format("{} ? {} : {}", control_bit(bit), control_bit(bit + 1), sound);
  }

  // Returns the number of words.
  std::size_t assign_seen(const std::string& busy) {
    std::vector<std::string> bits = {'(' + busy + ')', '(' + logic_.any_of(unknowns_, body_) + ')'};
    for (const netlist::OutputPort& output : test_.outputs)
      bits.push_back(logic_.value(output.signal));
    pad_to_word(bits);
    const std::size_t first_probe = bits.size();
    for (const Signal signal : test_.readable()) {
      model_.probes[signal] = {static_cast<std::uint32_t>(bits.size()),
                               logic_.has_two_rails(signal)};
      bits.push_back(logic_.value(signal));
      if (logic_.has_two_rails(signal)) bits.push_back(logic_.can_be(signal, false));
    }
    pad_to_word(bits);
    for (std::size_t first = 0; first < bits.size(); first += kWordBits) {
      std::reverse(&bits[first], &bits[first] + kWordBits);
      const std::string word =
          fmt::format("{{{}}}", fmt::join(std::span(bits).subspan(first, kWordBits), ", "));
      body_ +=
          fmt::format("  assign seen[{}] = {};\n", first / kWordBits,
                      first < first_probe
                          ? word
                          : fmt::format("{} ? {} : 32'b0", control_bit(ModelText::kProbing), word));
    }
    return bits.size() / kWordBits;
  }

  [[nodiscard]] std::string flips() const {
    std::string text;
    for (Signal signal = 0; test_.is_design() && signal < test_.ops.end(); ++signal) {
      if (!test_.ops[signal].is_register()) continue;
      text += fmt::format("    if (control[31:0] == {0}) s{0}_held <= ~s{0}_held;\n", signal);
    }
    return text;
  }

  const LoweredTest& test_;
  Identifiers identifiers_;
  VerilogLogic logic_;
  std::uint32_t control_bits_;
  ModelText model_;
  std::string body_;
  std::vector<std::string> unknowns_;
};

}  // namespace

ModelText write_model(const LoweredTest& test) {
  return ModelWriter(test).write();
}

}  // namespace fabfault::verilator
