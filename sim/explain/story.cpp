#include "sim/explain/story.h"

#include <algorithm>
#include <memory>
#include <set>
#include <utility>

namespace fabfault::stepping {
namespace {

// A difference, and the one that caused it.
struct Link {
  Signal signal = 0;
  Difference difference;
  std::shared_ptr<Link> cause;
  std::size_t depth = 0;

  // A chain can be as long as the test, which is too deep to free by recursion.
  ~Link() {
    while (cause.use_count() == 1) cause = std::move(cause->cause);
  }
};
using Chain = std::shared_ptr<Link>;

class Follower {
 public:
  Follower(const LoweredTest& test, const netlist::Patch& patch)
      : test_(test),
        good_(test, {}),
        faulty_(test, patch),
        labels_(labels_by_signal(test)),
        chains_(faulty_.ops().size()),
        first_chains_(faulty_.ops().size()) {}

  Story follow(const Watcher& watcher) && {
    for (cycle_ = 1; cycle_ <= test_.stimulus.cycles; ++cycle_) {
      for (const Moment moment : kMoments) {
        moment_ = moment;
        good_.settle(cycle_, moment);
        faulty_.settle(cycle_, moment);
        if (story_.outcome.detected_in == 0) link_differences();
        if (moment == Moment::Inputs) compare_outputs();
        if (watcher) watcher(cycle_, moment, good_, faulty_);
      }
      if (!watcher && is_final(story_.outcome, test_.has_alarms())) break;
    }
    for (const Link* link = shown_.get(); link != nullptr; link = link->cause.get()) {
      if (link->difference.label != nullptr) story_.path.push_back(link->difference);
    }
    std::reverse(story_.path.begin(), story_.path.end());
    if (!shown_) find_dead_ends();
    for (Signal signal = 0; signal < labels_.size(); ++signal) {
      if (labels_[signal] != nullptr && faulty_.is_on_loop(signal) && !good_.is_on_loop(signal)) {
        story_.loop.push_back(labels_[signal]);
      }
    }
    return std::move(story_);
  }

 private:
  [[nodiscard]] bool differs(Signal signal) const {
    return signal < labels_.size() && good_.value(signal) != faulty_.value(signal);
  }
  [[nodiscard]] bool is_current(const Chain& chain) const {
    return chain && chain->difference.good == good_.value(chain->signal) &&
           chain->difference.faulty == faulty_.value(chain->signal);
  }

  Chain make_link(Signal signal, Chain cause) {
    auto link = std::make_shared<Link>();
    link->signal = signal;
    link->difference = {labels_[signal], cycle_, moment_, good_.value(signal),
                        faulty_.value(signal)};
    link->depth = cause ? cause->depth + 1 : 0;
    link->cause = std::move(cause);
    if (!first_chains_[signal]) first_chains_[signal] = link;
    if (!story_.first && labels_[signal] != nullptr) story_.first = link->difference;
    return link;
  }

  // An operand without whose difference the result would be another, if there is one.
  [[nodiscard]] Chain cause_of_gate(Signal signal) const {
    const Op& op = faulty_.ops()[signal];
    const OperandLevels in = operand_levels(op, [&](Signal each) { return faulty_.value(each); });
    Chain any;
    for (std::size_t n = 0; n < op.count; ++n) {
      const Chain& chain = chains_[op.in[n].signal()];
      if (!chain || !differs(op.in[n].signal())) continue;
      OperandLevels restored = in;
      restored[n] = good_.value(op.in[n]);
      if (evaluate(op, restored) != faulty_.value(signal)) return chain;
      if (!any) any = chain;
    }
    return any;
  }

  [[nodiscard]] Chain cause_of_register(Signal signal) const {
    const Op& op = faulty_.ops()[signal];
    for (const std::size_t pin :
         {netlist::SetReset, netlist::Set, netlist::Clock, netlist::Enable, netlist::Data}) {
      if (pin < op.count && chains_[op.in[pin].signal()]) return chains_[op.in[pin].signal()];
    }
    return chains_[signal];
  }

  // A clock or control can differ in the same settle as its register, so all that does not depend
  // on such a register is linked first.
  void link_differences() {
    const std::span<const Levels> good = good_.values();
    const bool any_differs = !std::equal(good.begin(), good.end(), faulty_.values().begin());
    if (!std::exchange(any_differed_, any_differs) && !any_differs) return;
    std::vector<std::pair<Signal, Chain>> registers;
    for (Signal signal = 0; signal < labels_.size(); ++signal) {
      if (!differs(signal) || !test_.ops[signal].is_register() || is_current(chains_[signal]))
        continue;
      registers.emplace_back(signal, cause_of_register(signal));
    }
    link_logic(registers.empty());
    for (auto& [signal, cause] : registers) {
      chains_[signal] = make_link(signal, cause ? std::move(cause) : cause_of_register(signal));
    }
    if (!registers.empty()) link_logic(true);
  }

  void link_logic(bool registers_are_linked) {
    for (const Signal signal : faulty_.order()) {
      Chain& chain = chains_[signal];
      if (!differs(signal)) {
        chain.reset();
      } else if (!test_.ops[signal].is_register()) {
        Chain cause = cause_of_gate(signal);
        const bool is_rerouted = faulty_.ops()[signal].in[0] != test_.ops[signal].in[0];
        if (!cause && !is_rerouted && !registers_are_linked) continue;
        const bool stands =
            is_current(chain) && (chain->cause == cause || faulty_.is_on_loop(signal));
        if (!stands) chain = make_link(signal, std::move(cause));
      }
    }
  }

  void compare_outputs() {
    for (const netlist::OutputPort& output : test_.outputs) {
      const Outcome before = story_.outcome;
      story_.outcome.note(output.role_in(cycle_), logic_of(good_.value(output.signal)),
                          logic_of(faulty_.value(output.signal)), cycle_);
      const Outcome& now = story_.outcome;
      if (now.detected_in != before.detected_in || (now.unknown && !before.unknown) ||
          (now.alarm_in != before.alarm_in && !shown_)) {
        shown_ = chains_[output.signal];
      }
    }
  }

  // The first named signal at or after this one.
  [[nodiscard]] const Label* label_from(Signal signal) const {
    for (std::size_t steps = 0; signal < labels_.size() && steps < labels_.size(); ++steps) {
      if (labels_[signal] != nullptr || faulty_.readers(signal).empty()) return labels_[signal];
      signal = faulty_.readers(signal).front();
    }
    return nullptr;
  }

  void find_dead_ends() {
    std::vector<const Link*> reached;
    for (const Chain& chain : first_chains_) {
      if (chain) reached.push_back(chain.get());
    }
    std::stable_sort(reached.begin(), reached.end(),
                     [](const Link* a, const Link* b) { return a->depth > b->depth; });
    std::set<std::pair<const Label*, const Label*>> listed;
    for (const Link* link : reached) {
      const std::span<const Signal> readers = faulty_.readers(link->signal);
      while (link->difference.label == nullptr && link->cause) link = link->cause.get();
      const auto add = [&](const Label* unmoved) {
        if (link->difference.label == nullptr ||
            !listed.emplace(link->difference.label, unmoved).second)
          return;
        story_.dead_ends.push_back({link->difference, unmoved});
      };
      if (readers.empty()) add(nullptr);
      for (const Signal reader : readers) {
        if (reader < labels_.size() && !first_chains_[reader]) add(label_from(reader));
      }
    }
  }

  const LoweredTest& test_;
  Stepper good_;
  Stepper faulty_;
  std::vector<const Label*> labels_;
  std::vector<Chain> chains_;  // By signal, while it differs.
  std::vector<Chain> first_chains_;
  bool any_differed_ = false;
  Chain shown_;
  std::uint32_t cycle_ = 0;
  Moment moment_ = Moment::Inputs;
  Story story_;
};

}  // namespace

std::vector<const Label*> labels_by_signal(const LoweredTest& test) {
  std::vector<const Label*> labels(test.ops.size());
  for (const Label& label : test.names().labels) {
    const Label*& best = labels[label.value.signal()];
    if (best == nullptr && label.value.inverted() == 0) best = &label;
  }
  return labels;
}

Story follow_fault(const LoweredTest& test, const netlist::Patch& patch, const Watcher& watcher) {
  return Follower(test, patch).follow(watcher);
}

}  // namespace fabfault::stepping
