#include "jobs/inspection/run_story.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include <set>
#include "report/format.h"
#include "sim/explain/story.h"
#include "sim/test.h"

namespace fabfault {
namespace {

using netlist::Levels;
using netlist::OpKind;
using netlist::Signal;

constexpr std::size_t kMostRunRows = 40;

class RunDescriber {
 public:
  explicit RunDescriber(const LoweredTest& test)
      : test_(test),
        run_(test, {}),
        labels_(stepping::labels_by_signal(test)),
        traced_(test.outputs.size()) {}

  std::string describe(Waveform* waveform) && {
    for (std::uint32_t cycle = 1; cycle <= test_.stimulus.cycles; ++cycle) {
      for (const stepping::Moment moment : stepping::kMoments) {
        run_.settle(cycle, moment);
        if (moment == stepping::Moment::Inputs) sample(cycle);
        if (waveform != nullptr)
          waveform->add(cycle, moment, std::array<const stepping::Stepper*, 1>{&run_});
      }
    }
    std::string text = field("Cycles", grouped(test_.stimulus.cycles)) +
                       field("Inputs", listed(own_inputs())) +
                       field("Outputs", listed(test_.names().outputs));
    if (const std::vector<std::string> pins = undriven_pins(); !pins.empty()) {
      text += field("Undriven pins", listed(pins));
    }
    if (!unknowns_.empty()) text += field("X at outputs", listed(unknowns_, ";\n                "));
    text += "\nCycles in which an input or output changes, and the last:\n" + format_table(rows_);
    if (left_out_ > 0)
      text += fmt::format("{} more are left out; --vcd-out has all.\n", grouped(left_out_));
    return text + ending();
  }

 private:
  // A bitstream's vectors end with a count of the cycles, which is not the user's.
  [[nodiscard]] std::vector<std::string> own_inputs() const {
    std::vector<std::string> names = test_.names().inputs;
    if (const auto* const placed = std::get_if<LoweredTest::OnFabric>(&test_.source))
      names.resize(names.size() - placed->test->cycle_columns);
    return names;
  }

  void sample(std::uint32_t cycle) {
    TableRow row = {grouped(cycle), "", ""};
    for (const Logic value : test_.stimulus.inputs_in(cycle)) row[1] += to_char(value);
    row[1].resize(own_inputs().size());
    for (std::size_t n = 0; n < test_.outputs.size(); ++n) {
      const netlist::OutputPort& output = test_.outputs[n];
      row[2] += netlist::to_char(run_.value(output.signal));
      if (row[2].back() != 'x' || traced_[n]) continue;
      traced_[n] = true;
      unknowns_.push_back(fmt::format("{} in cycle {}, from {}",
                                      printable(test_.names().outputs[n]), cycle,
                                      source_of_unknown(output.signal)));
    }
    const bool changes = cycle == 1 || row[1] != last_[1] || row[2] != last_[2];
    if (cycle == test_.stimulus.cycles || (changes && rows_.size() <= kMostRunRows)) {
      rows_.push_back(row);
    } else if (changes) {
      ++left_out_;
    }
    last_ = std::move(row);
  }

  [[nodiscard]] std::string source_of_unknown(Signal signal) const {
    std::string name;
    for (;;) {
      if (labels_[signal] != nullptr) name = printable(labels_[signal]->name);
      const netlist::Op& op = test_.ops[signal];
      if (signal == netlist::kUnknown) return "a constant X or undriven pin at " + name;
      if (op.kind == OpKind::Source) return "input " + name;
      if (op.is_register()) return "register " + name;
      if (run_.is_on_loop(signal)) return "a loop through " + name;
      const std::span<const netlist::Operand> operands = op.operands();
      const auto unknown = std::find_if(
          operands.begin(), operands.end(),
          [&](netlist::Operand operand) { return run_.value(operand) == Levels::Both; });
      if (unknown == operands.end()) return "buffers that disagree on " + name;
      signal = unknown->signal();
    }
  }

  [[nodiscard]] std::vector<std::string> undriven_pins() const {
    std::vector<std::string> names;
    std::set<std::string_view> listed_already;
    for (Signal signal = 0; signal < labels_.size(); ++signal) {
      const netlist::Op& op = test_.ops[signal];
      if (op.kind != OpKind::Pin || op.in[0] != netlist::kUndriven || labels_[signal] == nullptr ||
          !listed_already.insert(labels_[signal]->name).second)
        continue;
      names.push_back(labels_[signal]->name);
    }
    return names;
  }

  [[nodiscard]] std::string ending() const {
    if (!test_.has_harness) return "";
    bool passes = true;
    for (std::size_t n = 0; n < test_.outputs.size(); ++n) {
      passes = passes && last_[2][n] == (test_.names().outputs[n] == kDoneOutput ? '1' : '0');
    }
    return passes ? "\nThe self-test passes: it ends with done high and fail low.\n"
                  : "\nThe self-test FAILS: it must end with done high and fail low.\n";
  }

  const LoweredTest& test_;
  stepping::Stepper run_;
  std::vector<const Label*> labels_;
  std::vector<TableRow> rows_ = {{"cycle", "inputs", "outputs"}};
  TableRow last_;
  std::size_t left_out_ = 0;
  std::vector<bool> traced_;
  std::vector<std::string> unknowns_;
};

}  // namespace

std::string describe_fault_free_run(const LoweredTest& test, Waveform* waveform) {
  return RunDescriber(test).describe(waveform);
}

}  // namespace fabfault
