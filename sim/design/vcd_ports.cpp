#include "sim/design/vcd_ports.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "support/text.h"

namespace fabfault {
namespace {

using ScopeVariables = std::vector<const VcdVariable*>;

void bind_ports(const VcdVariable& variable, const Ports& ports, std::vector<VcdBit>& bits) {
  const BusName name = parse_bus_name(variable.name);
  std::vector<std::uint32_t> whole = ports.find(variable.name);
  if (whole.empty() && variable.name.ends_with("[0:0]")) whole = ports.find(name.base);
  if (whole.size() == variable.width) {
    for (std::size_t n = 0; n < whole.size(); ++n)
      bits[whole[n]] = {&variable, whole.size() - 1 - n};
    return;
  }
  // The design may have lost bits that it does not use.
  if (!name.range || name.range->width() != variable.width) return;
  for (const std::uint32_t port : ports.find(name.base)) {
    const std::optional<BusName::Range> own = parse_bus_name(ports.names()[port]).range;
    const auto [low, high] = std::minmax(name.range->left, name.range->right);
    if (!own || own->left < low || own->left > high) continue;
    bits[port] = {&variable, static_cast<std::uint64_t>(std::abs(own->left - name.range->right))};
  }
}

std::size_t count_bound(std::span<const VcdBit> bits) {
  return std::count_if(bits.begin(), bits.end(),
                       [](VcdBit bit) { return bit.variable != nullptr; });
}

bool is_path_end(std::string_view path, std::string_view end) {
  return path == end || (path.ends_with(end) && path.rbegin()[end.size()] == '.');
}

// A scope's own clock wins, and then that of the nearest scope around it.
class ClockFinder {
 public:
  ClockFinder(std::span<const VcdVariable> variables, const std::string& name) : name_(name) {
    std::vector<std::string> single_bits;
    for (const VcdVariable& variable : variables) {
      if (variable.width != 1) continue;
      single_bits.push_back(variable.name);
      if (is_path_end(variable.scope + '.' + variable.name, name)) found_.push_back(&variable);
    }
    if (!found_.empty()) return;
    std::sort(single_bits.begin(), single_bits.end());
    single_bits.erase(std::unique(single_bits.begin(), single_bits.end()), single_bits.end());
    throw InputError("--clock: " + unknown_name("one-bit signal", name, single_bits));
  }

  [[nodiscard]] VcdBit for_scope(const std::string& scope) const {
    const VcdVariable* best = nullptr;
    for (const VcdVariable* clock : found_) {
      if (!(scope + '.').starts_with(clock->scope + '.')) continue;
      if (best == nullptr || clock->scope.size() > best->scope.size()) best = clock;
    }
    if (best != nullptr) return {best};
    for (const VcdVariable* clock : found_) {
      if (clock->code == found_[0]->code) continue;
      throw InputError(fmt::format("--clock {} is in both {} and {}; give its whole path",
                                   quote(name_), quote(found_[0]->scope), quote(clock->scope)));
    }
    return {found_[0]};
  }

 private:
  const std::string& name_;
  ScopeVariables found_;
};

std::map<std::string, ScopeVariables> group_by_scope(std::span<const VcdVariable> variables,
                                                     const std::optional<std::string>& wanted) {
  std::map<std::string, ScopeVariables> scopes;
  for (const VcdVariable& variable : variables) scopes[variable.scope].push_back(&variable);
  if (!wanted) return scopes;
  if (scopes.contains(*wanted)) return {*scopes.find(*wanted)};
  std::vector<std::string> names;
  names.reserve(scopes.size());
  for (const auto& [name, members] : scopes) names.push_back(name);
  std::erase_if(scopes, [&](const auto& scope) { return !is_path_end(scope.first, *wanted); });
  if (scopes.empty()) throw InputError("--scope: " + unknown_name("scope", *wanted, names));
  return scopes;
}

}  // namespace

std::vector<VcdInstance> find_instances(std::span<const VcdVariable> variables,
                                        const Design& design, BusOrder order,
                                        const DesignOptions& options) {
  if (!options.clock && !design.clock.valid()) {
    throw InputError("a dump has no cycles; name its clock with --clock");
  }
  const std::string clock = options.clock ? *options.clock : design.name_of(design.clock);
  const ClockFinder clocks(variables, clock);
  const Ports inputs = Ports::inputs_of(design, order);
  const Ports outputs = Ports::outputs_of(design, order);

  std::vector<VcdInstance> best;
  const auto score = [](const VcdInstance& each) {
    return std::pair(count_bound(each.inputs), count_bound(each.outputs));
  };
  for (const auto& [scope, members] : group_by_scope(variables, options.scope)) {
    VcdInstance instance{scope,
                         {},
                         std::vector<VcdBit>(design.inputs.size()),
                         std::vector<VcdBit>(design.outputs.size())};
    for (const VcdVariable* variable : members) {
      bind_ports(*variable, inputs, instance.inputs);
      bind_ports(*variable, outputs, instance.outputs);
    }
    if (!best.empty() && score(instance) > score(best[0])) best.clear();
    if (best.empty() || score(instance) == score(best[0])) best.push_back(std::move(instance));
  }
  for (std::size_t n = 0; n < design.inputs.size(); ++n) {
    if (best[0].inputs[n].variable != nullptr) continue;
    throw InputError(
        fmt::format("no scope has every input; the closest, {}, lacks {} or has it at "
                    "another width",
                    quote(best[0].scope), quote(inputs.names()[n])));
  }
  for (VcdInstance& instance : best) instance.clock = clocks.for_scope(instance.scope);
  return best;
}

}  // namespace fabfault
