#include "bist/minimum/site_graph.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "fabric/sites/site_builder.h"
#include "support/sat.h"

namespace fabfault::minimum {
namespace {

using netlist::Op;
using netlist::Operand;
using netlist::Selection;
using netlist::Signal;
using Literal = Sat::Literal;
using Literals = Sat::Literals;

constexpr int kMostConflicts = 200000;

// A mux, by its position among the selections, and one of its inputs.
using Edge = std::pair<std::size_t, std::size_t>;

// The variables of one configuration.
class ConfigurationModel {
 public:
  ConfigurationModel(Sat& sat, const SiteKind& kind, const netlist::SiteCircuit& site,
                     const std::vector<Ban>& bans)
      : sat_(sat), kind_(kind), site_(site), never_(sat.either({})), ways_out_(site.ops.size()) {
    for (std::size_t n = 0; n < site.selections.size(); ++n) muxes_[site.selections[n].result] = n;
    for (const Ban& ban : bans) {
      Literals avoided;
      for (const Choice choice : ban) avoided.push_back(-values_of(choice.setting)[choice.value]);
      sat.any(avoided);
    }
    for (Signal signal = 0; signal < site.ops.end(); ++signal)
      constants_.push_back(find_constant(signal));
    trace_outputs();
  }

  // True only if the input is selected, and its mux leads to an output.
  [[nodiscard]] Literal uses(Edge edge) const { return edges_.at(edge); }

  [[nodiscard]] Settings settings() const {
    Settings found(kind_.settings.size());
    for (const auto& [setting, values] : values_) {
      while (!sat_.is_true(values[found[setting]])) ++found[setting];
    }
    return found;
  }

 private:
  const Literals& values_of(std::uint32_t setting) {
    Literals& values = values_[setting];
    if (!values.empty()) return values;
    while (kind_.settings[setting].allows(values.size())) values.push_back(sat_.variable());
    sat_.exactly_one(values);
    return values;
  }

  Literal picks(const Selection& mux, std::size_t input) {
    const Literals& values = values_of(mux.setting);
    Literals ways;
    for (std::uint32_t value = 0; value < values.size(); ++value) {
      if (mux.picked_by(kind_.settings[mux.setting].code(value)) == input)
        ways.push_back(values[value]);
    }
    return sat_.either(ways);
  }

  // Whether the settings alone hold an operand at this level.
  [[nodiscard]] Literal is_held(Operand operand, unsigned level) const {
    return constants_[operand.signal()][level ^ operand.inverted()];
  }

  std::array<Literal, 2> find_constant(Signal signal) {
    if (signal <= netlist::kOne)
      return signal == netlist::kZero ? std::array{-never_, never_} : std::array{never_, -never_};
    std::array<Literals, 2> ways;
    if (muxes_.contains(signal)) {
      const Selection& mux = site_.selections[muxes_[signal]];
      for (std::size_t input = 0; input < mux.inputs.size(); ++input) {
        for (const unsigned level : {0U, 1U})
          ways[level].push_back(
              -sat_.either({-picks(mux, input), -is_held(mux.inputs[input], level)}));
      }
    } else if (site_.ops[signal].kind == netlist::OpKind::And) {
      Literals not_high;
      for (const Operand operand : site_.ops[signal].operands()) {
        ways[0].push_back(is_held(operand, 0));
        not_high.push_back(-is_held(operand, 1));
      }
      ways[1].push_back(-sat_.either(not_high));
    }
    return {sat_.either(ways[0]), sat_.either(ways[1])};
  }

  // What must hold for an operand to matter to its operation.
  [[nodiscard]] Literals passes(const Op& op, std::size_t n) const {
    Literals needed;
    if (op.kind == netlist::OpKind::And) {
      for (std::size_t other = 0; other < op.count; ++other) {
        if (other != n) needed.push_back(-is_held(op.in[other], 0));
      }
    } else if (op.is_register() && n != netlist::Enable && n != netlist::SetReset) {
      needed.push_back(
          -is_held(op.in[n == netlist::SetResetValue ? netlist::SetReset : netlist::Enable], 0));
    }
    return needed;
  }

  void trace_outputs() {
    Literals leads_out;
    for (Signal signal = 0; signal < site_.ops.end(); ++signal)
      leads_out.push_back(sat_.variable());
    for (const netlist::SiteOutput& output : site_.outputs) {
      ways_out_[output.enable.signal()].push_back(-never_);
      ways_out_[output.value.signal()].push_back(-is_held(output.enable, 0));
    }
    for (Signal signal = 0; signal < site_.ops.end(); ++signal) {
      const auto lead = [&](Operand from, Literals conditions) {
        conditions.push_back(leads_out[signal]);
        return ways_out_[from.signal()].emplace_back(sat_.witness(conditions));
      };
      const Op& op = site_.ops[signal];
      if (!muxes_.contains(signal)) {
        for (std::size_t n = 0; n < op.count; ++n) lead(op.in[n], passes(op, n));
        continue;
      }
      const Selection& mux = site_.selections[muxes_[signal]];
      for (std::size_t input = 0; input < mux.inputs.size(); ++input)
        edges_[{muxes_[signal], input}] = lead(mux.inputs[input], {picks(mux, input)});
    }
    for (Signal signal = 0; signal < site_.ops.end(); ++signal)
      sat_.implies(leads_out[signal], ways_out_[signal]);
  }

  Sat& sat_;
  const SiteKind& kind_;
  const netlist::SiteCircuit& site_;
  Literal never_;
  std::map<Signal, std::size_t> muxes_;
  std::map<std::uint32_t, Literals> values_;       // By setting.
  std::vector<std::array<Literal, 2>> constants_;  // By signal and level.
  std::vector<Literals> ways_out_;
  std::map<Edge, Literal> edges_;
};

}  // namespace

Configurations fewest_configurations(const SiteKind& kind, const std::vector<Ban>& bans) {
  const netlist::SiteCircuit site = netlist::lower_site({kind});
  std::vector<Ban> all_bans = bans;
  for (const SettingConflict& conflict : kind.conflicts)
    all_bans.push_back({conflict.first, conflict.second});

  Configurations found;
  std::vector<Edge> edges;
  std::set<std::uint32_t> settings;
  Sat single;
  const ConfigurationModel any(single, kind, site, all_bans);
  for (std::size_t n = 0; n < site.selections.size(); ++n) {
    const std::size_t before = edges.size();
    for (std::size_t input = 0; input < site.selections[n].inputs.size(); ++input) {
      if (!single.refutes({any.uses({n, input})}, kMostConflicts)) edges.emplace_back(n, input);
    }
    if (edges.size() - before > 1) settings.insert(site.selections[n].setting);
    if (edges.size() - before <= found.lower_bound) continue;
    found.lower_bound = edges.size() - before;
    found.widest_mux = kind.settings[site.selections[n].setting].name;
  }
  found.mux_inputs = edges.size();
  found.mux_settings.assign(settings.begin(), settings.end());

  for (std::size_t count = found.lower_bound;; ++count) {
    Sat sat;
    std::vector<ConfigurationModel> models;
    models.reserve(count);
    while (models.size() < count) models.emplace_back(sat, kind, site, all_bans);
    for (const Edge& edge : edges) {
      Literals ways;
      for (const ConfigurationModel& model : models) ways.push_back(model.uses(edge));
      sat.any(ways);
    }
    if (!sat.solve(kMostConflicts)) {
      found.is_proved = found.is_proved && sat.refutes({}, 0);
      continue;
    }
    for (const ConfigurationModel& model : models) found.fewest.push_back(model.settings());
    return found;
  }
}

std::vector<Ban> ban_memory_modes(const SiteKind& kind) {
  std::vector<Ban> bans;
  for (std::uint32_t setting = 0; setting < kind.first_bits.size(); ++setting) {
    if (kind.parts[kind.first_bits[setting]].resource_class != kMemoryClass) continue;
    for (std::uint32_t value = 1; kind.settings[setting].allows(value); ++value)
      bans.push_back({{setting, value}});
  }
  return bans;
}

}  // namespace fabfault::minimum
