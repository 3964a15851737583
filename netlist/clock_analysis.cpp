#include "netlist/clock_analysis.h"

#include <algorithm>
#include <utility>

#include "netlist/traversal.h"

namespace fabfault::netlist {
namespace {

// Constant propagation that also follows the tester's clock through pins, gates, and pads and
// buses whose other drivers are off. It must be given each signal after its operands.
class CopyFinder {
 public:
  explicit CopyFinder(const OpList& ops) : ops_(ops), originals_(ops.size()) {
    for (Signal signal = 0; signal < ops.end(); ++signal) originals_[signal] = signal;
  }

  // Returns what the signal always equals, which may be itself.
  Operand find(Signal signal) { return originals_[signal] = simplify(signal); }

 private:
  [[nodiscard]] Operand original(Operand operand) const {
    const Operand found = originals_[operand.signal()].invert_if(operand.inverted() != 0);
    return found.signal() <= kOne ? Operand(found.signal() ^ found.inverted()) : found;
  }

  // Simplifies an operation in which `neutral` counts for nothing, and `decisive` for everything.
  [[nodiscard]] Operand fold(Signal signal, Operand neutral, Operand decisive) const {
    Operand left = neutral;
    for (const Operand operand : ops_[signal].operands()) {
      const Operand value = original(operand);
      if (value == decisive) return decisive;
      if (value != neutral) left = left == neutral ? value : signal;
    }
    return left;
  }

  [[nodiscard]] Operand simplify(Signal signal) const {
    const Op& op = ops_[signal];
    const Operand first = original(op.in[0]);
    const bool is_driven = first.signal() <= kOne || first.signal() == kClock;
    switch (op.kind) {
      case OpKind::Pin:
        if (op.in[0] == kUndriven && op.in[1].signal() <= kOne) return original(op.in[1]);
        return is_driven ? first : signal;
      case OpKind::Mux:
        return first.signal() <= kOne && original(op.in[1 + first.signal()]).signal() <= kOne
                   ? original(op.in[1 + first.signal()])
                   : signal;
      case OpKind::Xor:
        return op.count == 2 && is_driven && first == original(op.in[1]) ? kZero : signal;
      case OpKind::And:
        return fold(signal, kOne, kZero);
      case OpKind::Or:
        return fold(signal, kZero, kOne);
      case OpKind::Offer:
        return first == kZero ? kUndriven : signal;
      case OpKind::Merge:
        return fold(signal, kUndriven, kUnknown);
      case OpKind::PulledBus:
      case OpKind::FloatingBus:
        return is_driven && original(op.in[1]) == kOne ? first : signal;
      default:
        return signal;
    }
  }

  const OpList& ops_;
  std::vector<Operand> originals_;
};

bool is_tied_pin(const Op& op) {
  return op.kind == OpKind::Pin && op.in[op.in[0] == kUndriven ? 1 : 0].signal() <= kOne;
}

// A register's one asynchronous control, and the constant that it gives the register.
struct SingleControl {
  Operand acts;
  bool value = false;
};

std::optional<SingleControl> single_control_of(const Op& op) {
  const Operand value = op.in[SetResetValue];
  if (op.in[SetReset] == kZero) return SingleControl{op.in[Set], true};
  if (op.in[Set] != kZero || value.signal() > kOne) return std::nullopt;
  return SingleControl{op.in[SetReset], (value.signal() ^ value.inverted()) != 0};
}

}  // namespace

ClockAnalysis::ClockAnalysis(const Netlist& netlist) : ops_(netlist.ops), facts_(ops_.size()) {
  std::vector<Signal> roots;
  for (const OutputPort& output : netlist.outputs) {
    if (output.role != OutputRole::Ignored) roots.push_back(output.signal);
  }
  const std::vector<bool> is_observable = cone_of(ops_, roots);
  StrongComponents sorted = sort_signals(ops_, [&](Signal signal) {
    return ops_[signal].is_register() ? ops_[signal].controls() : ops_[signal].operands();
  });
  order_ = sorted.order;
  // A loop through a register's control is no combinational loop, so only then do the orders
  // differ.
  if (std::find(sorted.on_cycle.begin(), sorted.on_cycle.end(), true) != sorted.on_cycle.end())
    sorted = sort_combinational(ops_);
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    facts_[signal].observable = is_observable[signal];
    facts_[signal].on_loop = sorted.on_cycle[signal];
    if (ops_[signal].is_register()) registers_.push_back(signal);
  }
  find_timing(sorted.order);
  find_control_timing(sorted.order);
  find_synchronous_part();
  has_synchronous_outputs_ = std::all_of(roots.begin(), roots.end(),
                                         [&](Signal root) { return facts_[root].synchronous; });
}

void ClockAnalysis::find_timing(std::span<const Signal> order) {
  CopyFinder copies(ops_);
  for (const Signal signal : order) {
    const Operand original = copies.find(signal);
    if (original.signal() == kClock) facts_[signal].clock_inverted = original.inverted() != 0;
  }
  for (const Signal signal : order) {
    const Op& op = ops_[signal];
    std::uint8_t& timing = facts_[signal].timing;
    if (op.is_register()) {
      timing = timing_of_register(op);
    } else if (facts_[signal].on_loop || signal == kClock) {
      timing = AnyRound;
    } else if (op.kind == OpKind::Source) {
      timing = signal > kClock ? WithInputs : 0;
    } else {
      for (const Operand operand : op.operands()) timing |= facts_[operand.signal()].timing;
    }
  }
}

void ClockAnalysis::find_control_timing(std::span<const Signal> order) {
  const auto reaches = [&](std::span<const Operand> operands, std::uint8_t timing) {
    for (const Operand operand : operands) {
      std::optional<std::uint8_t>& known = facts_[operand.signal()].control_timing;
      known = known.value_or(0) | timing;
    }
  };
  for (const Signal signal : registers_) {
    const Op& op = ops_[signal];
    if (op.has_controls() && facts_[signal].observable)
      reaches(op.controls(), timing_of_controls(op));
  }
  for (auto signal = order.rbegin(); signal != order.rend(); ++signal) {
    if (const std::optional<std::uint8_t> timing = facts_[*signal].control_timing)
      reaches(ops_[*signal].combinational_operands(), *timing);
  }
}

void ClockAnalysis::find_synchronous_part() {
  std::vector<Signal> seeds;
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    if (facts_[signal].on_loop ||
        (ops_[signal].is_register() && clocking_of(ops_[signal]) == Clocking::Irregular))
      seeds.push_back(signal);
  }
  is_wholly_synchronous_ = seeds.empty();
  if (!is_wholly_synchronous_) {
    const Adjacency<Signal> readers = find_readers(ops_);
    const std::vector<bool> is_outside =
        reached_from(seeds, ops_.size(), [&](Signal signal) { return readers[signal]; });
    for (Signal signal = 0; signal < ops_.end(); ++signal)
      facts_[signal].synchronous = !is_outside[signal];
  }

  std::vector<Signal> clocks = {kClock};
  std::vector<Signal> controls = {kZero, kOne};
  for (const Signal signal : registers_) {
    if (!facts_[signal].synchronous) continue;
    clocks.push_back(ops_[signal].in[Clock].signal());
    for (const Operand control : ops_[signal].controls()) controls.push_back(control.signal());
  }
  const auto within_round = [&](Signal signal) { return ops_[signal].combinational_operands(); };
  const std::vector<bool> steers_clock = reached_from(clocks, ops_.size(), within_round);
  const std::vector<bool> steers_control = reached_from(controls, ops_.size(), within_round);
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    facts_[signal].steers_clock = steers_clock[signal];
    facts_[signal].steers_control = steers_control[signal];
  }
}

// The value that a control gives counts too, since that of a latch is its data.
std::uint8_t ClockAnalysis::timing_of_controls(const Op& op) const {
  std::uint8_t timing = 0;
  for (const Operand control : op.controls()) {
    timing |=
        control.signal() < facts_.size() ? facts_[control.signal()].timing : std::uint8_t{AnyRound};
  }
  return timing;
}

// The register's one control must come, through buffers and inverters alone, from a register whose
// own control changes only with the inputs and can only assert it.
bool ClockAnalysis::is_synchronised(const Op& op) const {
  const std::optional<SingleControl> control = single_control_of(op);
  if (!control || control->acts.signal() >= facts_.size()) return false;
  Operand source = control->acts;
  const auto passes_on = [&](const Op& each) {
    return each.kind == OpKind::Pin || (each.kind == OpKind::And && each.count == 1);
  };
  while (passes_on(ops_[source.signal()]) && !facts_[source.signal()].on_loop)
    source = ops_[source.signal()].in[0].invert_if(source.inverted() != 0);

  const Op& synchroniser = ops_[source.signal()];
  if (!synchroniser.is_register() || !is_tester_clock(synchroniser.in[Clock])) return false;
  const std::optional<SingleControl> own = single_control_of(synchroniser);
  return own && own->value == (source.inverted() == 0) &&
         timing_of_controls(synchroniser) <= WithInputs;
}

bool ClockAnalysis::rests_with_the_clock(Signal signal) const {
  return facts_[signal].clock_inverted.has_value() || is_tied_pin(ops_[signal]);
}

Clocking ClockAnalysis::clocking_of(const Op& op) const {
  const bool can_glitch = op.has_controls() && !is_glitch_free(timing_of_controls(op));
  const Signal clock = op.in[Clock].signal();
  if (!is_tester_clock(op.in[Clock])) {
    return !can_glitch && clock < facts_.size() && is_tied_pin(ops_[clock]) ? Clocking::Unclocked
                                                                            : Clocking::Irregular;
  }
  if (!op.has_controls()) return Clocking::Plain;
  if (!can_glitch) return Clocking::Controlled;
  return is_synchronised(op) ? Clocking::Synchronised : Clocking::Irregular;
}

bool ClockAnalysis::is_synchronous_pipeline(const Patch& patch) const {
  const Signal first = patch.ops.first();
  std::vector<std::uint8_t> timings(patch.ops.size());
  const auto timing_of = [&](std::span<const Operand> operands) {
    std::uint8_t timing = 0;
    for (const Operand operand : operands) {
      const Signal signal = operand.signal();
      timing |= signal < first ? facts_[signal].timing : timings[signal - first];
    }
    return timing;
  };
  for (Signal signal = first; signal < patch.ops.end(); ++signal) {
    const Op& op = patch.ops[signal];
    for (const Operand operand : op.operands()) {
      if (operand.signal() >= signal) return false;
    }
    if (op.is_register() &&
        (!is_tester_clock(op.in[Clock]) || !is_glitch_free(timing_of(op.controls()))))
      return false;
    timings[signal - first] = op.is_register() ? timing_of_register(op) : timing_of(op.operands());
  }
  return true;
}

}  // namespace fabfault::netlist
