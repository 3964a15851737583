#include "sim/packed/compile/program.h"

#include <algorithm>
#include <utility>

#include "netlist/importer.h"
#include "support/graph/strong_components.h"

namespace fabfault::packed {

using netlist::Op;
using netlist::Operand;
using netlist::Patch;

// Fewer changed signals than this seldom span two tiles.
constexpr std::size_t kFewestToMerge = 200;

ProgramBuilder::ProgramBuilder(const netlist::Netlist& netlist, const Structure& structure)
    : netlist_(netlist), structure_(structure), marks_(netlist.ops.size()) {}

void ProgramBuilder::begin(const Patch* patch) {
  patch_ = patch;
  if (++build_ == 0) {
    marks_.assign(marks_.size(), {});
    build_ = 1;
  }
  if (patch != nullptr && marks_.size() < patch->ops.end()) marks_.resize(patch->ops.end());
}

template <typename Follows>
void ProgramBuilder::mark_changed(Follows&& follows, std::size_t most) {
  const auto mark = [&](Signal signal) {
    if (marks_[signal].changed == build_ || !follows(signal)) return;
    marks_[signal].changed = build_;
    marks_[signal].representative = signal;
    changed_.push_back(signal);
  };
  changed_.clear();
  for (const Patch::Effect& effect : patch_->effects) {
    for (const Signal pin : netlist_.pins_in(effect.pins)) {
      marks_[pin].rerouted = build_;
      marks_[pin].source = effect.faulty;
      mark(pin);
    }
  }
  for (std::size_t done = 0; done < changed_.size() && changed_.size() <= most;) {
    for (const Signal reader : structure_.readers[changed_[done++]]) mark(reader);
  }
}

// It leaves out what comes too late to lead to anything that the patch reads.
void ProgramBuilder::mark_within_round() {
  const std::uint32_t last_component = last_component_read(*patch_);
  std::uint32_t last_rank = 0;
  (void)patch_->reads_any([&](Signal signal) {
    if (!netlist_.ops[signal].is_register())
      last_rank = std::max(last_rank, structure_.rank[signal]);
    return false;
  });
  mark_changed([&](Signal signal) {
    return (structure_.rank[signal] <= last_rank || structure_.facts[signal].on_loop) &&
           structure_.facts[signal].component <= last_component &&
           !netlist_.ops[signal].is_register();
  });
}

// A fault on a broadcast signal changes many tiles alike, and then one of them is enough.
void ProgramBuilder::merge_changed_signals() {
  std::sort(changed_.begin(), changed_.end(),
            [&](Signal a, Signal b) { return structure_.rank[a] < structure_.rank[b]; });
  // Good values are numbered after all others, since a good representative may itself be changed.
  const auto key_of = [&](Signal signal) {
    if (signal >= netlist_.ops.end()) return signal;
    return is_computed(signal) ? marks_[signal].representative
                               : patch_->ops.end() + structure_.representatives[signal];
  };
  netlist::KnownOps known;
  for (const Signal signal : changed_) {
    Op op = netlist_.ops[signal];
    const bool is_rerouted = marks_[signal].rerouted == build_;
    if (structure_.facts[signal].transparent && !is_rerouted) {
      marks_[signal].representative = marks_[op.in[0].signal()].representative;
      continue;
    }
    if (is_rerouted) {
      op.in[0] = marks_[signal].source;
      op.start = Logic::Zero;  // Keeps it apart from pins that are no part of the fault.
    }
    for (std::size_t n = 0; n < op.count; ++n)
      op.in[n] = Operand(key_of(op.in[n].signal())).invert_if(op.in[n].inverted() != 0);
    // A register's state is kept as its deviation from the good run, so that must be alike too.
    if (op.is_register()) op.in[op.count++] = structure_.representatives[signal];
    marks_[signal].representative = known.try_emplace(op, signal).first->second;
  }
}

// Only the signals that a fault could change count.
std::uint32_t ProgramBuilder::last_component_read(const Patch& patch) const {
  std::uint32_t last = 0;
  (void)patch.reads_any([&](Signal signal) {
    if (structure_.facts[signal].after_pin)
      last = std::max(last, structure_.facts[signal].component);
    return false;
  });
  return last;
}

bool ProgramBuilder::feeds_back(const Patch& patch) {
  const std::uint32_t last_component = last_component_read(patch);
  if (last_component == 0) return false;  // Component 0 is the constant 0, which follows no pin.
  // A way to something that is read passes only what leads to all the hubs that it leads to.
  std::uint64_t before_some = 0;
  std::uint64_t after_all = UINT64_MAX;
  (void)patch.reads_any([&](Signal signal) {
    if (!structure_.facts[signal].after_pin) return false;
    before_some |= structure_.hubs[structure_.facts[signal].component].before;
    after_all &= structure_.hubs[structure_.facts[signal].component].after;
    return false;
  });
  // Within one component everything leads to everything, so the search goes from one to the next.
  begin(&patch);
  changed_.clear();
  bool is_found = false;
  const auto reach = [&](std::uint32_t component) {
    const auto [after, before] = structure_.hubs[component];
    is_found = is_found || (after & before_some) != 0 || component == last_component;
    if (component <= last_component && (after_all & ~after) == 0 && (before & ~before_some) == 0 &&
        std::exchange(marks_[component].reached, build_) != build_)
      changed_.push_back(component);
  };
  patch.for_each_pin(netlist_, [&](Signal pin, Signal) { reach(structure_.facts[pin].component); });
  while (!changed_.empty() && !is_found) {
    const std::uint32_t component = changed_.back();
    changed_.pop_back();
    for (const std::uint32_t later : structure_.later_components[component]) reach(later);
  }
  return is_found || patch.reads_any([&](Signal signal) {
    return marks_[structure_.facts[signal].component].reached == build_;
  });
}

bool ProgramBuilder::reaches_within_round(const Patch& patch, Signal read) {
  begin(&patch);
  mark_within_round();
  return marks_[read].changed == build_;
}

std::span<const Signal> ProgramBuilder::faulty_signals() {
  faulty_.clear();
  for (const Patch::Effect& effect : patch_->effects) faulty_.push_back(effect.faulty);
  return faulty_;
}

bool ProgramBuilder::lies_on_loop(const Patch& patch, Program& scratch) {
  if (!closes_loop(patch)) return false;
  collect(faulty_signals(), scratch);
  return scratch.patch_on_loop;
}

bool ProgramBuilder::closes_loop(const Patch& patch) {
  begin(&patch);
  mark_within_round();
  std::vector<Signal> read;
  read.reserve(patch.effects.size());
  for (const Patch::Effect& effect : patch.effects) read.push_back(effect.faulty);
  std::vector<bool> is_met(patch.ops.size());
  while (!read.empty()) {
    const Signal signal = read.back();
    read.pop_back();
    if (signal < patch.ops.first()) {
      if (marks_[signal].changed == build_) return true;
    } else if (!is_met[signal - patch.ops.first()]) {
      is_met[signal - patch.ops.first()] = true;
      for (const Operand operand : patch.ops[signal].combinational_operands())
        read.push_back(operand.signal());
    }
  }
  return false;
}

bool ProgramBuilder::changes_more_than(const Patch& patch, std::size_t count) {
  begin(&patch);
  mark_changed([](Signal) { return true; }, count);
  return changed_.size() > count;
}

bool ProgramBuilder::is_computed(Signal signal) const {
  if (patch_ == nullptr) return signal >= netlist_.source_count;
  return signal >= patch_->ops.first() || marks_[signal].changed == build_;
}

std::uint32_t ProgramBuilder::place(Signal signal, Program& program) {
  while (patch_ == nullptr && structure_.representatives[signal] != signal)
    signal = structure_.representatives[signal];
  while (signal < netlist_.ops.end() && structure_.facts[signal].transparent &&
         marks_[signal].rerouted != build_) {
    signal = netlist_.ops[signal].in[0].signal();
  }
  if (marks_[signal].changed == build_) signal = marks_[signal].representative;
  Mark& mark = marks_[signal];
  if (mark.placed != build_) {
    mark.placed = build_;
    mark.slot = static_cast<std::uint32_t>(program.signals.size());
    program.signals.push_back(signal);
  }
  return mark.slot;
}

void ProgramBuilder::collect(std::span<const Signal> wanted, Program& program) {
  program.ops.clear();
  program.signals.clear();
  program.wanted.clear();
  for (const Signal signal : wanted) program.wanted.push_back(place(signal, program));
  while (program.ops.size() < program.signals.size()) {
    const Signal signal = program.signals[program.ops.size()];
    Op op;
    if (is_computed(signal))
      op = signal < netlist_.ops.end() ? netlist_.ops[signal] : patch_->ops[signal];
    if (marks_[signal].rerouted == build_) op.in[0] = marks_[signal].source;
    for (std::size_t n = 0; n < op.count; ++n) {
      op.in[n] = Operand(place(op.in[n].signal(), program)).invert_if(op.in[n].inverted() != 0);
    }
    program.ops.push_back(op);
  }
  sort(program);
}

void ProgramBuilder::sort(Program& program) const {
  program.given.clear();
  program.registers.clear();
  program.logic.clear();
  program.loops.clear();
  program.patch_on_loop = false;
  const StrongComponents sorted = strong_components(
      program.ops.size(),
      [&](std::uint32_t slot) { return program.ops[slot].combinational_operands(); },
      [](Operand operand) { return operand.signal(); });
  for (std::uint32_t position = 0; position < sorted.order.size(); ++position) {
    const std::uint32_t slot = sorted.order[position];
    const Op& op = program.ops[slot];
    if (op.kind == netlist::OpKind::Source || op.is_register()) {
      (op.is_register() ? program.registers : program.given).push_back(slot);
      continue;
    }
    const auto index = static_cast<std::uint32_t>(program.logic.size());
    program.logic.push_back(slot);
    if (!sorted.on_cycle[slot]) continue;
    if (sorted.component[slot] == position) program.loops.push_back({index});
    program.loops.back().end = index + 1;
    if (marks_[program.signals[slot]].rerouted == build_ ||
        program.signals[slot] >= netlist_.ops.end()) {
      program.patch_on_loop = true;
    }
  }
}

void ProgramBuilder::build(std::span<const Signal> wanted, Program& program) {
  begin(nullptr);
  collect(wanted, program);
}

void ProgramBuilder::build(const Patch& patch, std::span<const Signal> wanted, Program& program) {
  begin(&patch);
  mark_changed([](Signal) { return true; });
  if (structure_.mostly_repeats && changed_.size() >= kFewestToMerge) merge_changed_signals();
  collect(wanted, program);
}

void ProgramBuilder::build_alone(const Patch& patch, bool feeds_back, Program& program) {
  begin(&patch);
  if (feeds_back) {
    mark_changed([&, last = last_component_read(patch)](Signal signal) {
      return structure_.facts[signal].component <= last;
    });
  }
  collect(faulty_signals(), program);
}

}  // namespace fabfault::packed
