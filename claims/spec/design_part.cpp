#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "claims/spec/spec_parts.h"
#include "netlist/design/ports.h"
#include "sim/design/design_input.h"
#include "support/text/text.h"

namespace fabfault::spec {
namespace {

constexpr std::size_t kLargestBridgeGroup = 1000;

DesignOptions read_options(const Json& root, Spec& spec) {
  DesignOptions options;
  for (const Json& file : one_or_more(root.required("design")))
    options.files.push_back(path_of(file));
  spec.explain_arguments = options.files;
  options.vectors = {pass_on("--vectors", path_of(root.required("vectors")), spec)};
  for (const auto& [key, option] :
       {std::pair("top", &options.top), {"clock", &options.clock}, {"scope", &options.scope}}) {
    if (const Json* const value = root.optional(key))
      *option = pass_on(std::string("--") + key, value->text(), spec);
  }
  // A proof needs each cell as a register.
  options.verilog.ram_cells = UINT32_MAX;
  options.init = pass_on_logic(root, "init", Logic::X, spec);
  return options;
}

DesignInput read_files(const Json& root, const DesignOptions& options, const Warn& warn) {
  try {
    return std::move(read_design_input(options, warn, false).front());
  } catch (const InputError& error) {
    const std::string_view cause = error.what();
    root.required(cause.starts_with(options.vectors.front() + ':') ? "vectors"
                  : cause.starts_with("--clock")                   ? "clock"
                                                                   : "design")
        .refuse(error.what());
  }
}

void read_observed(const Json& observe, DesignTest& test, Spec& spec) {
  const Ports outputs = Ports::outputs_of(test.design, BusOrder::HighestIndex);
  test.roles.assign(test.roles.size(), OutputRole::Ignored);
  for (const Json& name : one_or_more(observe)) {
    const std::vector<std::uint32_t> positions = outputs.find(name.text());
    if (positions.empty()) name.refuse(unknown_name("output", name.text(), outputs.choices()));
    for (const std::uint32_t position : positions) test.roles[position] = OutputRole::Observed;
    pass_on("--observe", name.text(), spec);
  }
}

// Finds nets by any of their names. A name that ends in * stands for all that start as it does.
class NetFinder {
 public:
  // Only the nets in `has_faults` are found. A name without a net is noted if `takes_any_wire`,
  // which says that the claim's faults could lie on it.
  NetFinder(const Design& design, std::string key, std::vector<bool> has_faults,
            bool takes_any_wire, Spec& spec)
      : design_(design),
        key_(std::move(key)),
        has_faults_(std::move(has_faults)),
        takes_any_wire_(takes_any_wire),
        spec_(spec) {}

  std::set<NetId> find(const Json& names) {
    std::set<NetId> nets;
    for (const Json& name : one_or_more(names)) nets.merge(find_one(name));
    return nets;
  }

 private:
  std::set<NetId> find_one(const Json& name) {
    const std::string& text = name.text();
    std::set<NetId> nets;
    NameMatch match{key_, text};
    const std::map<std::string_view, NetId> named = names_like(text);
    for (const auto& [each, net] : named) {
      if (!net.valid()) {
        if (takes_any_wire_) match.items.push_back({std::string(each), std::nullopt});
      } else if (has_faults_[net.index()]) {
        match.items.push_back({std::string(each), design_.name_of(net)});
        nets.insert(net);
      }
    }
    if (named.empty()) name.refuse(unknown_name("net", text, all_names()));
    if (nets.empty()) name.refuse(quote(text) + why_free_of_faults(named.begin()->second));
    if (match.items.size() > 1 || match.items[0].net != text)
      spec_.matched.push_back(std::move(match));
    return nets;
  }

  [[nodiscard]] std::map<std::string_view, NetId> names_like(std::string_view text) const {
    std::map<std::string_view, NetId> named;
    const auto try_name = [&](std::string_view name, NetId net) {
      if (text.ends_with('*') ? name.starts_with(text.substr(0, text.size() - 1)) : name == text)
        named.emplace(name, net);
    };
    for (const NetId net : design_.nets()) try_name(design_.name_of(net), net);
    for (const auto& [name, net] : design_.other_names) try_name(name, net);
    return named;
  }

  [[nodiscard]] std::vector<std::string> all_names() const {
    std::vector<std::string> names = design_.net_names;
    for (const OtherName& other : design_.other_names) names.push_back(other.name);
    return names;
  }

  [[nodiscard]] const char* why_free_of_faults(NetId net) const {
    if (!net.valid()) return " is constant or never read, so the netlist has no net for it";
    return design_.is_clock(net) ? " is the clock, which is free of faults"
                                 : " has no fault of these kinds";
  }

  const Design& design_;
  std::string key_;
  std::vector<bool> has_faults_;  // By net.
  bool takes_any_wire_;
  Spec& spec_;
};

// Keeps the faults that lie on the nets that `names` gives.
void keep_named(const Design& design, const Json& names, KindSet kinds, Spec& spec) {
  std::vector<bool> has_faults(design.nets().size());
  for (const Fault& fault : spec.candidates) has_faults[net_of(fault).index()] = true;
  const bool can_stick = (kinds & kinds_of({FaultKind::Sa0, FaultKind::Sa1})).any();
  const std::set<NetId> nets =
      NetFinder(design, "nets", std::move(has_faults), can_stick, spec).find(names);
  std::erase_if(spec.candidates, [&](const Fault& fault) { return !nets.contains(net_of(fault)); });
}

void add_bridges(const Design& design, const Json& groups, KindSet kinds, Spec& spec) {
  std::vector<bool> can_bridge(design.nets().size(), true);
  for (const NetId net : design.nets())
    can_bridge[net.index()] =
        !design.is_clock(net) && design.origin_of(net).provenance <= Provenance::Hidden;
  NetFinder finder(design, "bridges", std::move(can_bridge), true, spec);
  for (const Json& group : one_or_more(groups)) {
    const std::set<NetId> nets = finder.find(group);
    if (nets.size() < 2) group.refuse("each item of 'bridges' is a list of two nets or more");
    if (nets.size() > kLargestBridgeGroup)
      group.refuse("more than " + std::to_string(kLargestBridgeGroup) + " nets could bridge here");
    for (auto first = nets.begin(); first != nets.end(); ++first) {
      for (auto second = std::next(first); second != nets.end(); ++second) {
        for (const std::string_view kind : kind_names(kinds))
          spec.candidates.emplace_back(
              NetBridge{*first, *second, parse_kind(kind) == FaultKind::BridgeAnd});
      }
    }
  }
}

}  // namespace

void read_design_part(const Json& root, KindSet kinds, const Warn& warn, Spec& spec) {
  const DesignOptions options = read_options(root, spec);
  DesignInput input = read_files(root, options, warn);
  if (const Json* const observe = root.optional("observe"))
    read_observed(*observe, input.test, spec);
  auto trial = std::make_unique<prover::DesignTrial>(input.test);
  if (input.recorded) compare_recorded(input, trial->responses(), warn);
  spec.trial = std::move(trial);

  const Design& design = input.test.design;
  const KindSet bridges = kinds & kBridges;
  const FaultList universe = at_place(root.required("kinds").place(), [&] {
    spec.trial->faults().check_kinds(kinds);
    return spec.trial->faults().universe(kinds & ~bridges);
  });
  if (kinds == bridges) refuse_unused(root, {"nets"});
  for (std::size_t n = 0; n < universe.size(); ++n) spec.candidates.push_back(universe[n][0]);
  if (const Json* const names = root.optional("nets")) keep_named(design, *names, kinds, spec);
  if (bridges.none()) return;
  if (root.optional("bridges") == nullptr) {
    root.required("kinds").refuse(
        "a netlist does not say which nets are neighbours; list them in 'bridges'");
  }
  add_bridges(design, root.required("bridges"), bridges, spec);
}

}  // namespace fabfault::spec
