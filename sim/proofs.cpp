#include "sim/proofs.h"

#include <algorithm>
#include <map>
#include <set>

#include "faults/device_faults.h"
#include "sim/lower/site_injection.h"
#include "support/error.h"
#include "support/random.h"
#include "support/sat.h"

namespace fabfault {
namespace {

using netlist::Op;
using netlist::Operand;
using netlist::OpKind;
using netlist::Signal;
using netlist::SiteRequest;

// A fault that needs more stays undetected.
constexpr int kMostConflictsPerProof = 10000;

// One site as clauses. What its registers hold is left open.
class EncodedSite {
 public:
  // `states` is extended to have a literal for each register, in order.
  EncodedSite(Sat& sat, const SiteRequest& request, Sat::Literals sources, Sat::Literals& states)
      : sat_(sat), site_(netlist::lower_site(request)), literals_(std::move(sources)) {
    for (auto signal = static_cast<Signal>(literals_.size()); signal < site_.ops.end(); ++signal) {
      if (!site_.ops[signal].is_register()) {
        literals_.push_back(encode(site_.ops[signal]));
        continue;
      }
      if (registers_.size() == states.size()) states.push_back(sat.variable());
      literals_.push_back(states[registers_.size()]);
      registers_.push_back(signal);
    }
  }

  // All that leaves the site or enters a register.
  [[nodiscard]] Sat::Literals results() const {
    Sat::Literals found;
    for (const netlist::SiteOutput& output : site_.outputs) {
      found.push_back(literal(output.enable));
      found.push_back(-sat_.either({-literal(output.enable), -literal(output.value)}));
    }
    for (const Signal signal : registers_) {
      for (const Operand operand : site_.ops[signal].operands()) found.push_back(literal(operand));
    }
    return found;
  }

 private:
  [[nodiscard]] Sat::Literal literal(Operand operand) const {
    return operand.inverted() != 0 ? -literals_[operand.signal()] : literals_[operand.signal()];
  }

  [[nodiscard]] Sat::Literal encode(const Op& op) const {
    Sat::Literals in;
    for (const Operand operand : op.operands()) in.push_back(literal(operand));
    if (op.kind == OpKind::Mux) return sat_.choose(in[0], in[1], in[2]);
    if (op.kind == OpKind::And) {
      for (Sat::Literal& each : in) each = -each;
      return -sat_.either(in);
    }
    if (op.kind != OpKind::Xor)
      throw InternalError("a site model has an operation without clauses");
    Sat::Literal sum = in[0];
    for (std::size_t n = 1; n < in.size(); ++n) sum = sat_.choose(in[n], sum, -sum);
    return sum;
  }

  Sat& sat_;
  netlist::SiteCircuit site_;
  Sat::Literals literals_;  // By signal.
  std::vector<Signal> registers_;
};

// The bits of each setting in turn, which hold only the codes of its choices.
Sat::Literals configuration_bits(Sat& sat, const SiteKind& kind) {
  Sat::Literals all;
  for (const SettingKind& setting : kind.settings) {
    const std::size_t first = all.size();
    for (std::uint32_t bit = 0; bit < setting.width(); ++bit) all.push_back(sat.variable());
    if (setting.choices.empty()) continue;
    Sat::Literals choices;
    for (std::uint32_t choice = 0; choice < setting.choices.size(); ++choice) {
      Sat::Literals bits(all.begin() + static_cast<std::ptrdiff_t>(first), all.end());
      for (std::size_t bit = 0; bit < bits.size(); ++bit) {
        if ((setting.code(choice) >> bit & 1) == 0) bits[bit] = -bits[bit];
      }
      choices.push_back(sat.witness(bits));
    }
    sat.any(choices);
  }
  return all;
}

// What EncodedSite::results() has, for 64 patterns at once. `values` has those of the sources.
std::vector<std::uint64_t> simulate_site(const netlist::SiteCircuit& site,
                                         std::vector<std::uint64_t> values, Random states) {
  const auto value = [&](Operand operand) {
    return values[operand.signal()] ^ (0 - std::uint64_t{operand.inverted()});
  };
  for (auto signal = static_cast<Signal>(values.size()); signal < site.ops.end(); ++signal) {
    const Op& op = site.ops[signal];
    std::uint64_t result = op.is_register() ? states.bits() : value(op.in[0]);
    if (op.kind == OpKind::Mux) result = (~result & value(op.in[1])) | (result & value(op.in[2]));
    for (std::size_t n = 1; n < op.count && (op.kind == OpKind::And || op.kind == OpKind::Xor); ++n)
      result = op.kind == OpKind::And ? result & value(op.in[n]) : result ^ value(op.in[n]);
    values.push_back(result);
  }
  std::vector<std::uint64_t> results;
  for (const netlist::SiteOutput& output : site.outputs)
    results.insert(results.end(),
                   {value(output.enable), value(output.enable) & value(output.value)});
  for (Signal signal = 0; signal < site.ops.end(); ++signal) {
    if (!site.ops[signal].is_register()) continue;
    for (const Operand operand : site.ops[signal].operands()) results.push_back(value(operand));
  }
  return results;
}

// Random patterns expose most faults far sooner than SAT does, above all in a multiplier. A kind
// with named choices is left to SAT, since not all its codes are settings.
std::vector<SiteFault> without_exposed(const SiteKind& kind, std::vector<SiteFault> faults) {
  constexpr int kRounds = 4;
  if (std::ranges::any_of(kind.settings,
                          [](const SettingKind& setting) { return !setting.choices.empty(); }))
    return faults;
  Random random(1);
  for (int round = 0; round < kRounds && !faults.empty(); ++round) {
    const std::vector<netlist::SiteInjection> injections = netlist::injections_of(faults);
    const SiteRequest request{kind, nullptr, injections, true};
    const netlist::SiteCircuit site = netlist::lower_site(request);
    std::vector<std::uint64_t> sources = {0, UINT64_MAX};
    while (sources.size() < request.source_count()) sources.push_back(random.bits());
    std::fill_n(sources.begin() + request.switch_source(0), faults.size(), 0);
    const Random states(random.bits());
    const std::vector<std::uint64_t> good = simulate_site(site, sources, states);
    std::vector<SiteFault> left;
    for (std::size_t n = 0; n < faults.size(); ++n) {
      sources[request.switch_source(n)] = UINT64_MAX;
      if (simulate_site(site, sources, states) == good) left.push_back(faults[n]);
      sources[request.switch_source(n)] = 0;
    }
    faults = std::move(left);
  }
  return faults;
}

}  // namespace

std::vector<SiteFault> redundant_faults(const SiteKind& kind, std::span<const SiteFault> all) {
  const std::vector<SiteFault> candidates = without_exposed(kind, {all.begin(), all.end()});
  if (candidates.empty()) return {};
  Sat sat;
  const Sat::Literal one = sat.variable();
  sat.any({one});
  Sat::Literals sources = {-one, one};
  while (sources.size() < SiteRequest::pin_source(kind.pins.size()))
    sources.push_back(sat.variable());
  Sat::Literals with_switches = sources;
  Sat::Literals assumed;
  for (std::size_t n = 0; n < candidates.size(); ++n) {
    with_switches.push_back(sat.variable());
    assumed.push_back(-with_switches.back());
  }
  for (const Sat::Literal bit : configuration_bits(sat, kind)) {
    sources.push_back(bit);
    with_switches.push_back(bit);
  }

  Sat::Literals states;
  const Sat::Literals good = EncodedSite(sat, {kind}, sources, states).results();
  const Sat::Literals faulty =
      EncodedSite(sat, {kind, nullptr, netlist::injections_of(candidates), true}, with_switches,
                  states)
          .results();
  if (good.size() != faulty.size())
    throw InternalError("faults change the registers of " + kind.name);
  Sat::Literals differences;
  for (std::size_t n = 0; n < good.size(); ++n)
    differences.push_back(sat.choose(good[n], faulty[n], -faulty[n]));
  sat.any(differences);

  std::vector<SiteFault> proved;
  for (std::size_t n = 0; n < candidates.size(); ++n) {
    assumed[n] = -assumed[n];
    if (sat.refutes(assumed, kMostConflictsPerProof)) proved.push_back(candidates[n]);
    assumed[n] = -assumed[n];
  }
  return proved;
}

void mark_untestable(const Device& device, const FaultList& faults, std::span<Verdict> verdicts) {
  const auto for_each_single = [&](auto&& visit) {
    for (std::size_t n = 0; n < faults.size(); ++n) {
      const auto defect = faults[n].front().get_if<SiteDefect>();
      if (faults[n].size() == 1 && defect && !device[defect->site].kind->has_contents())
        visit(n, device[defect->site].kind, defect->inside);
    }
  };
  std::map<const SiteKind*, std::set<SiteFault>> asked;
  for_each_single(
      [&](std::size_t, const SiteKind* kind, SiteFault fault) { asked[kind].insert(fault); });
  std::map<const SiteKind*, std::vector<SiteFault>> proved;
  for (const auto& [kind, candidates] : asked)
    proved[kind] = redundant_faults(*kind, std::vector(candidates.begin(), candidates.end()));
  for_each_single([&](std::size_t n, const SiteKind* kind, SiteFault fault) {
    if (!std::binary_search(proved[kind].begin(), proved[kind].end(), fault)) return;
    if (verdicts[n].status == Status::Detected)
      throw InternalError(fault_name(device, faults[n]) + " was proved untestable, yet detected");
    verdicts[n] = {Status::Untestable, Reason::Redundant};
  });
}

}  // namespace fabfault
