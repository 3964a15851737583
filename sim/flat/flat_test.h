// A TC or a design in one form: operations, stimulus and names. The verilator engine, export and
// explain work on this, and so treat both alike.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "faults/site_parts.h"
#include "netlist/op.h"
#include "sim/design/design_test.h"

namespace fabfault::flat {

using netlist::Op;
using netlist::Operand;
using netlist::OpKind;
using netlist::Signal;

struct Label {
  std::string name;
  Operand value;
};

struct Output {
  std::string name;
  Signal signal = 0;
  OutputRole role = OutputRole::Observed;
  std::vector<CycleRange> cycles;  // Empty for every cycle.

  [[nodiscard]] OutputRole role_in(std::uint32_t cycle) const;
};

// A fault, as new operations and the Pin operations that read them instead.
struct Injection {
  struct Reroute {
    Signal pin = 0;
    Signal value = 0;
  };
  struct Flip {
    Signal signal = 0;
    std::uint32_t cycle = 0;
  };

  netlist::OpList ops;        // They define the signals that follow the test's.
  std::vector<Signal> order;  // Those signals, each after its operands unless they form a loop.
  std::vector<Reroute> pins;
  std::vector<Flip> flips;

  [[nodiscard]] bool changes_nothing() const { return pins.empty() && flips.empty(); }
};

struct FlatTest {
  std::string name;
  netlist::OpList ops;
  std::string clock_name;
  std::vector<std::string> inputs;  // The signals from netlist::kFirstInput on.
  std::vector<Output> outputs;
  std::vector<Label> labels;     // A signal can have several; the first suits it best.
  std::vector<Signal> readable;  // All that an injection can read, besides constants.
  // Every register takes the tester's rising edge, and a control never acts only between samples.
  bool has_sampled_timing = false;
  bool can_flip = false;
  bool is_self_test = false;

  LogicTable vectors;  // The last row holds for any further cycles.
  std::uint32_t cycles = 0;

  [[nodiscard]] bool has_alarms() const {
    return std::any_of(outputs.begin(), outputs.end(),
                       [](const Output& output) { return is_alarm(output.role); });
  }
  [[nodiscard]] std::span<const Logic> inputs_in(std::uint32_t cycle) const {
    return inputs.empty() ? std::span<const Logic>() : vectors.row(std::min(cycle, vectors.cycles));
  }
};

// Any thread may inject.
class Flattened {
 public:
  virtual ~Flattened() = default;

  [[nodiscard]] const FlatTest& test() const { return test_; }
  [[nodiscard]] virtual Injection inject(FaultSet faults) const = 0;
  [[nodiscard]] virtual bool can_inject(FaultSet /*faults*/) const { return true; }

 protected:
  FlatTest test_;
};

// Each keeps a reference to its first argument.
std::unique_ptr<Flattened> flatten(const Device& device, const Test& test, Logic undriven);
std::unique_ptr<Flattened> flatten(const DesignTest& test);
// With these faults built into their sites, so that injecting one only turns it on. No other fault
// inside a site can be injected, none that brings in an X, and none of a site whose faults would
// put it on a loop.
std::unique_ptr<Flattened> flatten(const Device& device, const Test& test, Logic undriven,
                                   FaultsBySite built_in);

// The test's operations with the injection's appended and connected.
netlist::OpList injected_ops(const FlatTest& test, const Injection& injection);
// By signal.
std::vector<bool> find_loops(const netlist::OpList& ops);
bool has_loop(const netlist::OpList& ops);

// Takes in how one output compares with the fault-free run.
void note_output(OutputRole role, Logic good, Logic seen, std::uint32_t cycle, Outcome& outcome);

}  // namespace fabfault::flat
