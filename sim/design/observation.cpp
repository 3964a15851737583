#include "sim/design/observation.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

struct Levelled {
  std::string name;
  Logic level = Logic::X;  // It is X if none is stated.
};

// A name may itself have an equals sign, so anything but these two endings is left on it.
Levelled split_level(const std::string& item) {
  for (const auto& [ending, level] :
       {std::pair(std::string_view("=high"), Logic::One), {"=low", Logic::Zero}}) {
    if (to_lower(item).ends_with(ending))
      return {item.substr(0, item.size() - ending.size()), level};
  }
  return {item};
}

// The colon of a slice is no separator.
std::pair<std::string, Levelled> split_strobe(const std::string& item) {
  int depth = 0;
  for (std::size_t at = item.size(); at-- > 1;) {
    depth += item[at] == ']' ? 1 : item[at] == '[' ? -1 : 0;
    if (item[at] == ':' && depth == 0 && at + 1 < item.size())
      return {item.substr(0, at), split_level(item.substr(at + 1))};
  }
  throw InputError("--strobe takes DATA:VALID or DATA:VALID=low, not " + quote(item));
}

// The nets with a name that `wanted` covers, the highest index first. A constant has no net, and
// those inside a memory are not the user's.
std::vector<NetId> nets_named(const Design& design, std::string_view wanted) {
  std::multimap<std::int64_t, NetId, std::greater<>> found;
  const auto try_name = [&](std::string_view name, NetId net) {
    if (!net.valid() || !names_bit(wanted, name)) return;
    for (const DesignMemory& memory : design.memories) {
      if (name.starts_with(memory.name + ':')) return;
    }
    found.emplace(parse_bus_name(name).range.value_or(BusName::Range()).left, net);
  };
  for (const NetId net : design.nets()) try_name(design.name_of(net), net);
  for (const auto& [name, net] : design.other_names) try_name(name, net);
  std::vector<NetId> nets;
  for (const auto& [index, net] : found) nets.push_back(net);
  return nets;
}

// The design's own name may start a path.
std::string below_top(const Design& design, const std::string& name) {
  const bool has_top = name.starts_with(design.name + '.') && nets_named(design, name).empty();
  return has_top ? name.substr(design.name.size() + 1) : name;
}

class OutputFinder {
 public:
  OutputFinder(const Design& design, BusOrder order)
      : design_(design), outputs_(Ports::outputs_of(design, order)) {
    for (std::uint32_t n = 0; n < design.outputs.size(); ++n)
      positions_.emplace(design.net_of(design.outputs[n]), n);
  }

  // Empty if there is no such output.
  [[nodiscard]] std::vector<std::uint32_t> find(const std::string& name) const {
    std::vector<std::uint32_t> found = outputs_.find(name);
    // A slice of an output must lie within it.
    if (!found.empty() || !outputs_.find(parse_bus_name(name).base).empty()) return found;
    for (const NetId net : nets_named(design_, below_top(design_, name))) {
      if (positions_.contains(net)) found.push_back(positions_.at(net));
    }
    return found;
  }

  [[nodiscard]] std::vector<std::uint32_t> require(std::string_view option,
                                                   const std::string& name) const {
    std::vector<std::uint32_t> found = find(name);
    if (!found.empty()) return found;
    throw InputError(
        fmt::format("{}: {}", option, unknown_name("output", name, outputs_.choices())));
  }

  [[nodiscard]] std::string name_of(std::uint32_t position) const {
    return quote(outputs_.names()[position]);
  }

 private:
  const Design& design_;
  Ports outputs_;
  std::map<NetId, std::uint32_t> positions_;
};

// An alarm whose level is not stated is a probe until the good run has shown where it rests.
void assign_alarm(const std::string& item, const OutputFinder& outputs,
                  std::span<OutputRole> roles) {
  const auto [name, level] = outputs.find(item).empty() ? split_level(item) : Levelled{item};
  if (name.find('=') != std::string::npos && outputs.find(name).empty())
    throw InputError("--alarm takes NAME, NAME=high or NAME=low, not " + quote(item));
  const OutputRole role = level == Logic::X     ? OutputRole::Probe
                          : level == Logic::One ? OutputRole::AlarmHigh
                                                : OutputRole::AlarmLow;
  for (const std::uint32_t at : outputs.require("--alarm", name)) {
    if (role == OutputRole::Probe && is_alarm(roles[at])) continue;
    if (is_alarm(roles[at]) && roles[at] != OutputRole::Probe && roles[at] != role)
      throw InputError(fmt::format("--alarm gives {} both levels", outputs.name_of(at)));
    roles[at] = role;
  }
}

}  // namespace

std::vector<std::string> watched_names(const DesignOptions& options) {
  std::vector<std::string> names = options.observe;
  for (const std::string& item : options.alarm) names.push_back(split_level(item).name);
  for (const std::string& item : options.strobe) {
    const auto [data, valid] = split_strobe(item);
    names.insert(names.end(), {data, valid.name});
  }
  return names;
}

std::size_t add_probes(Design& design, std::span<const std::string> names) {
  const std::vector<NetId> ports = design.output_nets();
  std::set<NetId> taken(ports.begin(), ports.end());
  for (const std::string& name : names) {
    for (const NetId net : nets_named(design, below_top(design, name))) {
      if (design[net].kind != DriverKind::Input && !design.is_clock(net) &&
          taken.insert(net).second)
        design.add_output(net);
    }
  }
  return design.outputs.size() - ports.size();
}

std::vector<Strobe> read_strobes(const DesignOptions& options, const Design& design,
                                 BusOrder order) {
  if (options.strobe.empty()) return {};
  const OutputFinder outputs(design, order);
  const Ports inputs = Ports::inputs_of(design, order);
  std::vector<Strobe> strobes;
  for (const std::string& item : options.strobe) {
    const auto [data, valid] = split_strobe(item);
    const bool is_input = outputs.find(valid.name).empty() && !inputs.find(valid.name).empty();
    const std::vector<std::uint32_t> bits =
        is_input ? inputs.find(valid.name) : outputs.require("--strobe", valid.name);
    if (bits.size() > 1)
      throw InputError(
          fmt::format("--strobe: {} has {} bits; name one", quote(valid.name), bits.size()));
    Strobe strobe{outputs.require("--strobe", data), bits.front(), is_input,
                  valid.level == Logic::Zero ? Logic::Zero : Logic::One};
    if (!is_input) std::erase(strobe.data, strobe.valid);
    strobes.push_back(std::move(strobe));
  }
  return strobes;
}

std::vector<OutputRole> assign_roles(const DesignOptions& options, const Design& design,
                                     BusOrder order, std::span<const Strobe> strobes) {
  std::vector<OutputRole> roles(design.outputs.size(), OutputRole::Observed);
  if (options.observe.empty() && options.alarm.empty()) return roles;
  const OutputFinder outputs(design, order);
  if (!options.observe.empty()) roles.assign(roles.size(), OutputRole::Ignored);
  for (const std::string& item : options.alarm) assign_alarm(item, outputs, roles);
  const auto observe = [&](std::string_view option, std::uint32_t at) {
    if (is_alarm(roles[at]))
      throw InputError(
          fmt::format("output {} is named by both {} and --alarm", outputs.name_of(at), option));
    roles[at] = OutputRole::Observed;
  };
  for (const std::string& name : options.observe) {
    for (const std::uint32_t at : outputs.require("--observe", name)) observe("--observe", at);
  }
  for (const Strobe& strobe : strobes) {
    for (const std::uint32_t at : strobe.data) observe("--strobe", at);
    if (!strobe.is_input) observe("--strobe", strobe.valid);
  }
  if (std::ranges::count(roles, OutputRole::Observed) == 0)
    throw InputError("--alarm names every output, so none is left to detect a fault");
  return roles;
}

void read_only_while(DesignTest& test, std::size_t output,
                     const std::function<bool(std::uint32_t)>& is_read) {
  test.cycles_read.resize(test.roles.size());
  std::vector<CycleRange>& ranges = test.cycles_read[output];
  if (ranges.empty()) ranges = {{1, test.vectors.cycles}};
  for (const CycleRange range : std::exchange(ranges, {})) {
    for (std::uint32_t cycle = range.first; cycle <= std::min(range.last, test.vectors.cycles);
         ++cycle) {
      if (!is_read(cycle)) continue;
      if (ranges.empty() || ranges.back().last + 1 < cycle) ranges.push_back({cycle, cycle});
      ranges.back().last = cycle;
    }
  }
  if (ranges.empty()) ranges = {kNoCycle};
}

std::string describe_cycles_read(const DesignTest& test) {
  std::string text;
  for (const std::vector<CycleRange>& ranges : test.cycles_read) {
    for (const auto [first, last] : ranges) text += fmt::format("{}-{} ", first, last);
    text += '\n';
  }
  return text;
}

void apply_strobes(DesignTest& test, std::span<const Strobe> strobes, const LogicTable& good) {
  std::map<std::uint32_t, std::vector<const Strobe*>> by_output;
  for (const Strobe& strobe : strobes) {
    for (const std::uint32_t output : strobe.data) by_output[output].push_back(&strobe);
  }
  for (const auto& entry : by_output) {
    read_only_while(test, entry.first, [&](std::uint32_t cycle) {
      return std::ranges::any_of(entry.second, [&](const Strobe* strobe) {
        return (strobe->is_input ? test.vectors : good).row(cycle)[strobe->valid] == strobe->level;
      });
    });
  }
}

}  // namespace fabfault
