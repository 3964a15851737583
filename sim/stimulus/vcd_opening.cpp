#include "sim/stimulus/vcd_opening.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "netlist/design/ports.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::uint64_t kWidestParameter = 1 << 20;
constexpr std::size_t kMostLevelsCompared = 8;

// In these, a register that nothing has set is X. In others, such as Verilator, it is 0, which
// could not be told from the result of a reset.
constexpr std::array<std::string_view, 8> kFourValuedSimulators = {
    "icarus", "modelsim", "questa", "vcs", "ncsim", "xmsim", "aldec", "riviera"};

// `scope` is that of the variable, or one around it.
std::string path_below(std::string_view scope, const VcdVariable& variable) {
  std::string name(without_ranges(variable.name));
  if (variable.scope.size() == scope.size()) return name;
  return variable.scope.substr(scope.size() + 1) + '.' + name;
}

}  // namespace

VcdOpening::VcdOpening(const VcdHeader& header, const Design& design,
                       std::span<const std::string> scopes, bool is_chosen, Levels levels)
    : header_(header), design_(design), levels_(std::move(levels)) {
  for (const std::string& name : design.net_names) names_.insert(parse_bus_name(name).base);
  for (const OtherName& other : design.other_names) names_.insert(parse_bus_name(other.name).base);
  const std::string scope = find_instance(scopes);
  // An outermost scope has the name of its module.
  if (is_chosen || scope.find('.') != std::string::npos || equal_ignoring_case(scope, design.name))
    instance_ = scope;
}

// A bench around the design, and a module within it, can have the same ports, but other parameters.
// The instance is where the most of the design's names are found, and lies within any bench.
std::string VcdOpening::find_instance(std::span<const std::string> scopes) const {
  std::map<std::string_view, std::size_t> known;
  for (const std::string& scope : scopes) known[scope] = 0;
  for (const VcdVariable& variable : header_.variables) {
    std::string_view scope = variable.scope;
    for (std::size_t level = 0; level < kMostLevelsCompared; ++level) {
      const auto found = known.find(scope);
      if (found != known.end() && names_.contains(parse_bus_name(path_below(scope, variable)).base))
        ++found->second;
      if (scope.find('.') == std::string_view::npos) break;
      scope = scope.substr(0, scope.rfind('.'));
    }
  }
  const auto rank = [](const auto& entry) {
    return std::pair(entry.second, std::count(entry.first.begin(), entry.first.end(), '.'));
  };
  return std::string(
      std::max_element(known.begin(), known.end(), [&](const auto& a, const auto& b) {
        return rank(a) < rank(b);
      })->first);
}

NamedValues VcdOpening::parameters() const {
  NamedValues parameters;
  for (const VcdVariable& variable : header_.variables) {
    if (variable.scope != instance_ || variable.width > kWidestParameter) continue;
    const std::string_view name = without_ranges(variable.name);
    if (!variable.is_parameter && (!header_.is_from_verilator() || names_.contains(name))) continue;
    if (variable.width == 0 || !levels_(variable, 0)) continue;
    std::string bits;
    for (std::uint64_t from_right = variable.width; from_right-- > 0;)
      bits += to_char(levels_(variable, from_right).value_or(Logic::X));
    parameters.emplace(name, std::move(bits));
  }
  return parameters;
}

Logic VcdOpening::level_of(std::string_view name, const Signals& signals) const {
  if (const auto single = signals.find(std::string(name)); single != signals.end())
    return single->second->width == 1 ? levels_(*single->second, 0).value_or(Logic::X) : Logic::X;
  const BusName bit = parse_bus_name(name);
  const auto bus = signals.find(std::string(bit.base));
  if (!bit.range || bus == signals.end()) return Logic::X;
  const std::optional<BusName::Range> range = parse_bus_name(bus->second->name).range;
  if (!range || range->width() != bus->second->width) return Logic::X;
  const std::int64_t index = bit.range->left;
  if (index < std::min(range->left, range->right) || index > std::max(range->left, range->right))
    return Logic::X;
  return levels_(*bus->second, static_cast<std::uint64_t>(std::abs(index - range->right)))
      .value_or(Logic::X);
}

std::vector<Logic> VcdOpening::state(std::span<const Logic> outputs) const {
  const auto wrote_it = [&](std::string_view simulator) {
    return header_.version.find(simulator) != std::string::npos;
  };
  if (std::none_of(kFourValuedSimulators.begin(), kFourValuedSimulators.end(), wrote_it)) return {};
  Signals signals;
  for (const VcdVariable& variable : header_.variables) {
    if (instance_ && (variable.scope + '.').starts_with(*instance_ + '.'))
      signals.emplace(path_below(*instance_, variable), &variable);
  }
  std::vector<Logic> state(design_.registers.size(), Logic::X);
  const auto is_open = [&](NetId net) {
    return net.valid() && design_[net].kind == DriverKind::Register &&
           state[design_[net].detail] == Logic::X;
  };
  for (std::size_t n = 0; n < outputs.size(); ++n) {
    const NetId net = design_.net_of(design_.outputs[n]);
    if (is_open(net)) state[design_[net].detail] = outputs[n];
  }
  for (const NetId net : design_.nets()) {
    if (is_open(net)) state[design_[net].detail] = level_of(design_.name_of(net), signals);
  }
  for (const OtherName& other : design_.other_names) {
    if (is_open(other.net)) state[design_[other.net].detail] = level_of(other.name, signals);
  }
  return state;
}

}  // namespace fabfault
