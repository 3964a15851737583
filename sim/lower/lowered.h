// A TC on its fabric, or a design under its vectors, as the engines see it: a netlist, its
// stimulus, and the way from a fault to its patch.
#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "faults/fault.h"
#include "netlist/clock_analysis.h"
#include "sim/stimulus/logic_table.h"

namespace fabfault {

struct DesignTest;
struct Test;

// A name of the user's for a signal. It is the whole path through the hierarchy, such as
// "cpu.alu.carry" or "R3C4/HS2".
struct Label {
  std::string name;
  netlist::Operand value;
  std::string source;  // The file and line of what drives it, if it comes from a file.
};

struct SignalNames {
  std::string test;
  std::string clock;
  std::vector<std::string> inputs;  // Of the signals from netlist::kFirstInput on.
  std::vector<std::string> outputs;
  std::vector<Label> labels;  // A signal can have several, of which the first suits it best.
};

// Any thread may use it. It keeps references to what it was lowered from.
class LoweredTest : public netlist::Netlist {
 public:
  struct OnFabric {
    const Device* device = nullptr;
    const Test* test = nullptr;
    Logic undriven = Logic::Zero;  // What a pin reads from an undriven wire.
  };
  using Source = std::variant<OnFabric, const DesignTest*>;

  LoweredTest(const LoweredTest&) = delete;
  LoweredTest& operator=(const LoweredTest&) = delete;
  virtual ~LoweredTest() = default;

  // Overwrites `patch`, whose memory is reused from fault to fault.
  virtual void make_patch(FaultSet faults, netlist::Patch& patch) const = 0;
  [[nodiscard]] netlist::Patch patch_of(FaultSet faults) const {
    netlist::Patch patch;
    faults.empty() ? patch.clear(*this) : make_patch(faults, patch);
    return patch;
  }
  // A quick test that spares most patches. If it fails, the test shows nothing of the faults.
  [[nodiscard]] virtual bool touches_used_part(FaultSet /*faults*/) const { return true; }
  // If the faults do no more than invert one cell of a memory, this is the same as their patch, and
  // needs no register for each cell.
  [[nodiscard]] virtual std::optional<netlist::Patch::Flip> as_cell_flip(
      FaultSet /*faults*/) const {
    return std::nullopt;
  }
  // The signals that the patch of a fault outside the sites can read, besides the constants.
  [[nodiscard]] virtual std::vector<netlist::Signal> readable() const = 0;

  // The same test with a register for each cell, if this one lacks them. If they are too many, the
  // InputError names the fault that needs them.
  [[nodiscard]] virtual std::shared_ptr<const LoweredTest> with_cells(FaultSet /*cause*/) const {
    return nullptr;
  }

  // These two are made when they are first asked for.
  [[nodiscard]] const netlist::ClockAnalysis& clocks() const {
    std::call_once(analysed_, [&] { clocks_.emplace(*this); });
    return *clocks_;
  }
  [[nodiscard]] const SignalNames& names() const {
    std::call_once(named_, [&] { names_ = make_names(); });
    return names_;
  }
  [[nodiscard]] bool is_design() const { return std::holds_alternative<const DesignTest*>(source); }

  const Source source;
  Stimulus stimulus;
  bool has_harness = false;
  std::optional<std::size_t> fail_output;  // The output by which a self-test reports a failure.

 protected:
  explicit LoweredTest(Source lowered_from) : source(lowered_from) {}

 private:
  [[nodiscard]] virtual SignalNames make_names() const = 0;

  mutable std::once_flag analysed_;
  mutable std::optional<netlist::ClockAnalysis> clocks_;
  mutable std::once_flag named_;
  mutable SignalNames names_;
};

}  // namespace fabfault
