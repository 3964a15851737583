#include "sim/packed/kernel_rules.h"

#include <algorithm>
#include <utility>

namespace fabfault::packed {

using netlist::Op;
using netlist::Operand;
using netlist::OpKind;
using netlist::Patch;

namespace {

bool is_always_driven(const netlist::OpList& ops, Operand wire) {
  const Op& bus = ops[wire.signal()];
  if (bus.kind != OpKind::FloatingBus) return wire != netlist::kUndriven;
  const Op& enables = ops[bus.in[1].signal()];
  return bus.in[1] == netlist::kOne || (enables.kind == OpKind::Or && bus.in[1].inverted() == 0 &&
                                        std::ranges::count(enables.operands(), netlist::kOne) > 0);
}

// Whether `faulty` always has all the levels of `good`, which is never undriven.
bool has_levels_of(const Patch& patch, Operand faulty, Operand good) {
  if (faulty == good || faulty == netlist::kUnknown) return true;
  const auto own = [&](Operand operand, OpKind kind) -> const Op* {
    const bool is_own = operand.signal() >= patch.ops.first() && operand.inverted() == 0;
    return is_own && patch.ops[operand.signal()].kind == kind ? &patch.ops[operand.signal()]
                                                              : nullptr;
  };
  const Op* const merge = own(faulty, OpKind::Merge);
  if (merge == nullptr || merge->count != 2) return false;
  // A wired AND keeps a 0, and a wired OR a 1.
  const Op* const low = own(merge->in[0], OpKind::WiredAnd);
  const Op* const high = own(merge->in[1], OpKind::WiredOr);
  if (low != nullptr && high != nullptr)
    return std::ranges::count(low->operands(), good) > 0 &&
           std::ranges::count(high->operands(), good) > 0;
  // This is how a fault is switched on and off.
  const Op* const off = own(merge->in[0], OpKind::Offer);
  const Op* const on = own(merge->in[1], OpKind::Offer);
  return off != nullptr && on != nullptr && off->in[0] == !on->in[0] && off->in[1] == good &&
         has_levels_of(patch, on->in[1], good);
}

}  // namespace

bool is_exact(Method method, PatchSurvey& fault) {
  const Patch& patch = fault.patch();
  const LoweredTest& test = fault.prepared.test;
  const netlist::ClockAnalysis& clocks = fault.prepared.clocks;
  // A lane that is a cycle cannot follow a flip, or go on to an alarm after a detection.
  const bool suits_cycle_lanes = patch.flips.empty() && !fault.prepared.has_alarms;
  switch (method) {
    // It takes everything that the fault does not reach from the good run by rounds, so only what
    // the fault does reach must be synchronous.
    case Method::Ppsfp: {
      if (!suits_cycle_lanes) return false;
      unsigned timing = patch.has_registers || fault.feeds_back() ? netlist::AnyRound : 0;
      (void)patch.reads_any([&](Signal signal) {
        timing |= clocks[signal].timing;
        return false;
      });
      const Structure& structure = fault.builder().structure();
      const auto needs_rounds = [&](Signal pin) {
        const std::optional<std::uint8_t> controls = clocks[pin].control_timing;
        return structure.facts[pin].needs_rounds ||
               (controls && !netlist::is_glitch_free(timing | *controls));
      };
      if (patch.changes_any(test, needs_rounds)) return false;
      // A way from the patch back to itself can be settled beforehand only if no register is on it.
      return !fault.feeds_back() ||
             (!patch.has_registers && fault.closes_loop() && fault.alone().registers.empty());
    }

    // It evaluates everything once a cycle, so all that the outputs depend on must be synchronous,
    // and stay so. A stuck pin cannot add a pulse to a set or reset, but no clock may change.
    case Method::ParallelFault: {
      if (!clocks.has_synchronous_outputs() ||
          patch.reads_any([&](Signal signal) { return !clocks[signal].synchronous; }))
        return false;
      const auto steers = [&](Signal signal) {
        return signal < test.ops.end() &&
               (clocks[signal].steers_clock || clocks[signal].steers_control);
      };
      for (const Patch::Effect& effect : patch.effects) {
        const bool is_constant = effect.faulty <= netlist::kUndriven && !patch.has_registers;
        for (const Signal pin : test.pins_in(effect.pins)) {
          if (is_constant ? clocks[pin].steers_clock : steers(pin)) return false;
        }
      }
      // A register of the patch may take only a clock and controls that the patch leaves alone.
      const auto is_left_alone = [&](Operand control) {
        return steers(control.signal()) ||
               (patch.flips.empty() &&
                !fault.builder().reaches_within_round(patch, control.signal()));
      };
      for (Signal signal = patch.ops.first(); signal < patch.ops.end(); ++signal) {
        const Op& op = patch.ops[signal];
        if (op.is_register() && (clocks.clocking_of(op) == netlist::Clocking::Irregular ||
                                 !steers(op.in[netlist::Clock].signal()) ||
                                 !std::ranges::all_of(op.controls(), is_left_alone)))
          return false;
      }
      // A flip comes between two samples, so it could hide a pulse on a control that it steers. A
      // control that turns X after the edge makes its register X at once, which the kernel sees
      // only at the next sample. A flip between the two can then leave a known value, and only
      // another part of the fault could make that show.
      const bool is_alone = patch.effects.empty() && patch.flips.size() == 1;
      return std::none_of(patch.flips.begin(), patch.flips.end(), [&](Patch::Flip flip) {
        return steers(flip.signal) || (!is_alone && test.ops[flip.signal].has_controls());
      });
    }

    // These follow the rules to the letter.
    case Method::EventsInCycleLanes:
      return suits_cycle_lanes;
    case Method::EventsInFaultLanes:
      break;
  }
  return true;
}

bool PatchSurvey::take(FaultSet faults) {
  if (!prepared.test.touches_used_part(faults)) return false;
  prepared.test.make_patch(faults, patch_);
  feeds_back_.reset();
  closes_loop_.reset();
  has_alone_ = false;
  return patch_.changes_any(prepared.test,
                            [&](Signal signal) { return prepared.clocks[signal].observable; });
}

ProgramBuilder& PatchSurvey::builder() {
  return builder_ ? *builder_ : builder_.emplace(prepared.test, prepared.structure());
}

bool PatchSurvey::reads_logic() const {
  return patch_.reads_any([&](Signal signal) { return signal >= prepared.test.source_count; });
}

bool PatchSurvey::feeds_back() {
  if (!feeds_back_) feeds_back_ = reads_logic() && builder().feeds_back(patch_);
  return *feeds_back_;
}

bool PatchSurvey::closes_loop() {
  // The search through registers is by far the longer, so it is not made just for this.
  if (!closes_loop_)
    closes_loop_ =
        patch_.cyclic || (feeds_back_.value_or(reads_logic()) && builder().closes_loop(patch_));
  return *closes_loop_;
}

// Every operation is monotonic in these sets of levels. The rule for a register that oscillates is
// not, but no register of a synchronous circuit does.
bool PatchSurvey::only_blurs() const {
  if (!patch_.flips.empty() || !prepared.clocks.has_synchronous_outputs()) return false;
  bool blurs = true;
  patch_.for_each_pin(prepared.test, [&](Signal pin, Signal faulty) {
    const Operand good = prepared.test.ops[pin].in[0];
    blurs =
        blurs && is_always_driven(prepared.test.ops, good) && has_levels_of(patch_, faulty, good);
  });
  return blurs;
}

const Program& PatchSurvey::alone() {
  if (!std::exchange(has_alone_, true)) builder().build_alone(patch_, feeds_back(), alone_);
  return alone_;
}

}  // namespace fabfault::packed
