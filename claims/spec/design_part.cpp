#include <algorithm>
#include <set>

#include "claims/spec/spec_parts.h"
#include "fabric/design/ports.h"
#include "sim/design/design_input.h"
#include "support/text.h"

namespace fabfault::spec {
namespace {

constexpr std::size_t kLargestBridgeGroup = 1000;

DesignOptions read_options(const Json& root, Spec& spec) {
  DesignOptions options;
  for (const Json& file : one_or_more(root.required("design")))
    options.files.push_back(path_of(file));
  spec.explain_arguments = options.files;
  options.vectors = pass_on("--vectors", path_of(root.required("vectors")), spec);
  for (const auto& [key, option] :
       {std::pair("top", &options.top), {"clock", &options.clock}, {"scope", &options.scope}}) {
    if (const Json* const value = root.optional(key))
      *option = pass_on(std::string("--") + key, value->text(), spec);
  }
  options.init = pass_on_logic(root, "init", Logic::X, spec);
  return options;
}

DesignInput read_files(const Json& root, const DesignOptions& options, const Warn& warn) {
  try {
    return read_design_input(options, warn, false);
  } catch (const InputError& error) {
    const std::string_view cause = error.what();
    root.required(cause.starts_with(options.vectors + ':') ? "vectors"
                  : cause.starts_with("--clock")           ? "clock"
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

// A name that ends in * stands for all that start as it does.
std::set<NetId> nets_named(const Design& design, const Json& names) {
  std::set<NetId> nets;
  for (const Json& name : one_or_more(names)) {
    const std::string_view text = name.text();
    bool is_found = false;
    for (const NetId net : design.nets()) {
      const std::string& own = design.name_of(net);
      if (own == text && net == design.clock)
        name.refuse(quote(text) + " is the clock, which is free of faults");
      const bool is_like = text.ends_with('*') && own.starts_with(text.substr(0, text.size() - 1));
      if (net == design.clock || (own != text && !is_like)) continue;
      nets.insert(net);
      is_found = true;
    }
    if (!is_found) name.refuse(unknown_name("net", text, design.net_names));
  }
  return nets;
}

void add_bridges(const Design& design, const Json& groups, KindSet kinds, Spec& spec) {
  for (const Json& group : one_or_more(groups)) {
    const std::set<NetId> nets = nets_named(design, group);
    if (nets.size() < 2) group.refuse("each item of 'bridges' is a list of two nets or more");
    if (nets.size() > kLargestBridgeGroup)
      group.refuse("more than " + std::to_string(kLargestBridgeGroup) + " nets could bridge here");
    for (auto first = nets.begin(); first != nets.end(); ++first) {
      for (auto second = std::next(first); second != nets.end(); ++second) {
        for (const std::string_view kind : kind_names(kinds))
          spec.candidates.emplace_back(parse_kind(kind), *first, *second);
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
  if (input.recorded) compare_recorded(options, input, trial->responses(), warn);
  spec.trial = std::move(trial);

  const Design& design = input.test.design;
  const KindSet bridges = kinds & kBridges;
  const FaultList universe = at_place(root.required("kinds").place(), [&] {
    spec.trial->faults().check_kinds(kinds);
    return spec.trial->faults().universe(kinds & ~bridges);
  });
  if (kinds == bridges) refuse_unused(root, {"nets"});
  const Json* const names = root.optional("nets");
  const std::set<NetId> nets = names == nullptr ? std::set<NetId>() : nets_named(design, *names);
  for (std::size_t n = 0; n < universe.size(); ++n) {
    if (names == nullptr || nets.contains(universe[n][0].net()))
      spec.candidates.push_back(universe[n][0]);
  }
  if (bridges.none()) return;
  if (root.optional("bridges") == nullptr) {
    root.required("kinds").refuse(
        "a netlist does not say which nets are neighbours; list them in 'bridges'");
  }
  add_bridges(design, root.required("bridges"), bridges, spec);
}

}  // namespace fabfault::spec
