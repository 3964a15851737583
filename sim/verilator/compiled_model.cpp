#include "sim/verilator/compiled_model.h"

#include <algorithm>

#include "netlist/levels.h"
#include "netlist/traversal.h"
#include "support/error.h"
#include "support/graph/adjacency.h"

namespace fabfault::verilator {
namespace {

using netlist::Levels;
using netlist::Signal;

// With more, a register could change a third time.
constexpr int kMostChangingRounds = 2;

// What a short carries is worked out here and passed in, so that the model needs no loop for it.
class ModelRun {
 public:
  ModelRun(const LoweredTest& test, const ModelText& model, const ModelLibrary& library,
           const netlist::Patch& patch)
      : test_(test),
        model_(model),
        library_(library),
        patch_(patch),
        instance_(library.make_instance()),
        own_(patch.ops.size()),
        probing_(reads_signals(test, patch)) {
    patch.for_each_pin(test, [&](Signal pin, Signal) { put(model.pin_bits[pin], true); });
    put(ModelText::kProbing, probing_);
    inject();
  }

  static bool reads_signals(const netlist::Netlist& netlist, const netlist::Patch& patch) {
    return std::any_of(patch.effects.begin(), patch.effects.end(), [&](const auto& effect) {
      return effect.faulty >= netlist::kClock && !netlist.pins_in(effect.pins).empty();
    });
  }

  bool apply_inputs(std::uint32_t cycle) {
    // A settle stops short of a last round that changes no register, and the next step makes up for
    // that. A flip needs that step first, or the falling edge of the cycle before would undo it.
    bool changed = cycle == 1 || std::any_of(patch_.flips.begin(), patch_.flips.end(),
                                             [&](auto flip) { return flip.cycle == cycle; });
    std::uint32_t bit = ModelText::kClock;
    for (const Logic value : test_.stimulus.inputs_in(cycle))
      changed = put(++bit, value == Logic::One) || changed;
    if (changed) library_.step(instance_, cycle == 1);
    for (const netlist::Patch::Flip flip : patch_.flips) {
      if (flip.cycle != cycle) continue;
      instance_->control[0] = flip.signal;
      library_.step(instance_, true);
      instance_->control[0] = 0;
    }
    return settle();
  }

  bool pulse_clock() { return move_clock(true) && move_clock(false); }

  [[nodiscard]] Logic output(std::size_t n) const {
    return static_cast<Logic>(seen(ModelText::kFirstOutput + static_cast<std::uint32_t>(n)));
  }

 private:
  [[nodiscard]] bool seen(std::uint32_t bit) const {
    return (instance_->seen[bit / 32] >> bit % 32 & 1) != 0;
  }

  // Returns whether the bit changed.
  bool put(std::uint32_t bit, bool value) {
    std::uint32_t& word = instance_->control[bit / 32];
    const std::uint32_t before = word;
    word = value ? word | 1U << bit % 32 : word & ~(1U << bit % 32);
    return word != before;
  }

  [[nodiscard]] Levels levels(Signal signal) const {
    if (signal < netlist::kClock) return netlist::kConstantLevels[signal];
    if (signal >= test_.ops.end()) return own_[signal - test_.ops.end()];
    const ModelText::Probe probe = model_.probes[signal];
    if (probe.bit == 0) throw InternalError("a fault reads a signal that the model does not show");
    return netlist::make_levels(probe.has_two_rails ? seen(probe.bit + 1) : !seen(probe.bit),
                                seen(probe.bit));
  }

  // Returns whether a pin got another value.
  bool inject() {
    const auto value_of = [&](Signal signal) { return levels(signal); };
    for (std::size_t n = 0; probing_ && n < patch_.order.size(); ++n) {
      const netlist::Op& op = patch_.ops[patch_.order[n]];
      own_[patch_.order[n] - test_.ops.end()] =
          netlist::evaluate(op, netlist::operand_levels(op, value_of));
    }
    bool changed = false;
    injects_unknown_ = false;
    patch_.for_each_pin(test_, [&](Signal pin, Signal value) {
      Levels read = levels(value);
      if (read == Levels::Undriven) read = levels(test_.ops[pin].in[1].signal());
      injects_unknown_ = injects_unknown_ || read == Levels::Both;
      changed = put(model_.pin_bits[pin] + 1, read == Levels::One) || changed;
    });
    return changed;
  }

  bool settle() {
    for (int rounds = 0;; ++rounds) {
      while (probing_ && inject()) library_.step(instance_, true);
      if (injects_unknown_ || seen(ModelText::kUnknown)) return false;
      if (!seen(ModelText::kBusy)) return true;
      if (rounds == kMostChangingRounds) return false;
      library_.step(instance_, false);
    }
  }

  bool move_clock(bool level) {
    put(ModelText::kClock, level);
    library_.step(instance_, false);
    return settle();
  }

  const LoweredTest& test_;
  const ModelText& model_;
  const ModelLibrary& library_;
  const netlist::Patch& patch_;
  ModelLibrary::Instance instance_;
  std::vector<Levels> own_;
  bool probing_;
  bool injects_unknown_ = false;
};

// By signal: whether it depends on a constant X, or on a register that starts as one.
std::vector<bool> find_unknowns(const netlist::OpList& ops) {
  const Adjacency<Signal> readers(ops.size(), [&](auto&& add) {
    for (Signal signal = 0; signal < ops.end(); ++signal) {
      const netlist::Op& op = ops[signal];
      if (op.is_register() && op.start == Logic::X) add(netlist::kUnknown, signal);
      // What a pin reads while undriven counts only once it is.
      for (const netlist::Operand operand :
           op.operands().first(op.kind == netlist::OpKind::Pin ? 1 : op.count))
        add(operand.signal(), signal);
    }
  });
  std::vector<bool> is_unknown(ops.size());
  for (std::vector<Signal> next = {netlist::kUnknown}; !next.empty();) {
    const Signal signal = next.back();
    next.pop_back();
    if (!is_unknown[signal])
      next.insert(next.end(), readers[signal].begin(), readers[signal].end());
    is_unknown[signal] = true;
  }
  return is_unknown;
}

}  // namespace

bool has_source_of_unknown(const LoweredTest& test) {
  const std::vector<bool> is_unknown = find_unknowns(test.ops);
  const std::span<const Logic> vectors = test.stimulus.values;
  return std::find(vectors.begin(), vectors.end(), Logic::X) != vectors.end() ||
         netlist::has_loop(test.ops) ||
         std::any_of(test.outputs.begin(), test.outputs.end(),
                     [&](const netlist::OutputPort& output) { return is_unknown[output.signal]; });
}

CompiledModel::CompiledModel(const LoweredTest& test)
    : test_(test),
      model_(write_model(test)),
      library_(model_.verilog),
      is_unknown_(find_unknowns(test.ops)) {}

std::optional<LogicTable> CompiledModel::run_fault_free() const {
  const netlist::Patch nothing;
  ModelRun run(test_, model_, library_, nothing);
  LogicTable responses{test_.outputs.size(), test_.stimulus.cycles};
  for (std::uint32_t done = 0; done < test_.stimulus.cycles; ++done) {
    if (!run.apply_inputs(done + 1)) return {};
    for (std::size_t n = 0; n < responses.columns; ++n) responses.values.push_back(run.output(n));
    if (!run.pulse_clock()) return {};
  }
  return responses;
}

std::optional<Outcome> CompiledModel::run(const netlist::Patch& patch,
                                          const LogicTable& good) const {
  if (patch.reads_any([&](Signal signal) { return is_unknown_[signal]; })) return {};
  if (ModelRun::reads_signals(test_, patch) &&
      netlist::has_loop(netlist::patched_ops(test_, patch)))
    return {};
  const bool has_alarms = test_.has_alarms();
  ModelRun run(test_, model_, library_, patch);
  Outcome outcome;
  for (std::uint32_t cycle = 1; cycle <= test_.stimulus.cycles; ++cycle) {
    if (!run.apply_inputs(cycle)) return {};
    for (std::size_t n = 0; n < good.columns; ++n) {
      if (run.output(n) == good.row(cycle)[n]) continue;
      outcome.note(test_.outputs[n].role_in(cycle), good.row(cycle)[n], run.output(n), cycle);
    }
    if (is_final(outcome, has_alarms)) break;
    if (!run.pulse_clock()) return {};
  }
  return outcome;
}

}  // namespace fabfault::verilator
