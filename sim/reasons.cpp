#include "sim/reasons.h"

#include <tbb/blocked_range.h>
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <functional>

#include "faults/stages.h"
#include "netlist/traversal.h"
#include "sim/lower/patch.h"
#include "sim/packed/ppsfp/patch_probe.h"

namespace fabfault {
namespace {

using packed::GoodWord;
using packed::PreparedTest;

// One thread's work space for one test.
class Examiner {
 public:
  explicit Examiner(const PreparedTest& prepared)
      : fabric_(LoweredFabric::of(prepared.test)),
        builder_(fabric_, prepared.structure()),
        probe_(prepared) {}

  // Evidence only ever moves a reason along unused, not_activated, not_observed, unknown, loop.
  Reason revise(Reason reason, FaultSet faults, bool showed_unknown,
                std::span<const GoodWord> words) {
    if (showed_unknown)
      return reason == Reason::Loop || closes_loop(faults) ? Reason::Loop : Reason::Unknown;
    if (reason != Reason::Unused && reason != Reason::NotActivated) return reason;
    if (!fabric_.touches_used_part(faults)) return reason;
    const auto acts = [&](FaultSet stage) { return is_activated(stage, words); };
    return (has_several_stages(faults) ? std::ranges::any_of(stages_of(faults), acts)
                                       : acts(faults))
               ? Reason::NotObserved
               : Reason::NotActivated;
  }

 private:
  bool is_activated(FaultSet faults, std::span<const GoodWord> words) {
    std::size_t in_sites = 0;
    for (const Fault& part : faults) {
      if (!part.is<SiteDefect>()) continue;
      ++in_sites;
      netlist::make_activation_patch(fabric_, part.as<SiteDefect>(), onset_of(faults), patch_);
      if (has_effect(words)) return true;
    }
    if (in_sites == without_onset(faults).size()) return false;
    if (in_sites == 0) {
      fabric_.make_patch(faults, patch_);
    } else {
      fabric_.make_patch(routing_parts(faults), patch_);
    }
    return has_effect(words);
  }

  bool has_effect(std::span<const GoodWord> words) {
    return !patch_.effects.empty() &&
           std::any_of(words.begin(), words.end(),
                       [&](const GoodWord& word) { return probe_.changes_a_wire(patch_, word); });
  }

  bool closes_loop(FaultSet faults) {
    fabric_.make_patch(faults, patch_);
    return patch_.cyclic || builder_.lies_on_loop(patch_, program_);
  }

  const LoweredFabric& fabric_;
  netlist::Patch patch_;
  packed::ProgramBuilder builder_;
  packed::Program program_;
  packed::PatchProbe probe_;
};

}  // namespace

void revise_escapes(PreparedTest& prepared, const FaultList& faults,
                    std::span<const std::uint32_t> tried, std::span<const Outcome> outcomes,
                    std::span<Verdict> verdicts) {
  tbb::enumerable_thread_specific<Examiner> examiners(std::cref(prepared));
  // Only a fault that nothing has activated yet can learn from a later window.
  std::atomic<bool> has_open_case = true;
  for (std::size_t window = 0; window < prepared.good().windows() && has_open_case.exchange(false);
       ++window) {
    const std::span<const GoodWord> words = prepared.good().window(window);
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, tried.size()), [&](const auto& range) {
      Examiner& examiner = examiners.local();
      bool is_open = false;
      for (std::size_t i = range.begin(); i != range.end(); ++i) {
        if (outcomes[i].detected_in != 0 || (outcomes[i].unknown && window > 0)) continue;
        Verdict& verdict = verdicts[tried[i]];
        verdict.reason =
            examiner.revise(verdict.reason, faults[tried[i]], outcomes[i].unknown, words);
        is_open = is_open || (verdict.reason == Reason::NotActivated &&
                              prepared.test.touches_used_part(faults[tried[i]]));
      }
      if (is_open) has_open_case = true;
    });
  }
}

void mark_unused_unless_shown(const Device& device, const Test& test, Logic undriven,
                              const FaultList& faults, std::span<Verdict> verdicts) {
  const LoweredFabric lowered(device, test, undriven);
  const std::vector<bool> is_shown = netlist::cone_of(lowered.ops, lowered.output_signals());
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, faults.size()), [&](const auto& range) {
    netlist::Patch patch;
    for (std::size_t n = range.begin(); n != range.end(); ++n) {
      if (verdicts[n].status != Status::Undetected || verdicts[n].reason == Reason::Unused)
        continue;
      lowered.make_patch(faults[n], patch);
      if (!patch.changes_any(lowered, [&](netlist::Signal pin) { return is_shown[pin]; }))
        verdicts[n].reason = Reason::Unused;
    }
  });
}

}  // namespace fabfault
