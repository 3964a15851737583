#include "sim/design/vcd_ports.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "support/text.h"

namespace fabfault {
namespace {

using ScopeVariables = std::vector<const VcdVariable*>;
// By the position of the port. It holds only those that a scope has, since most scopes have few.
using BoundPorts = std::map<std::uint32_t, VcdBit>;

struct BoundScope {
  std::string scope;
  BoundPorts inputs;
  BoundPorts outputs;

  [[nodiscard]] auto score() const { return std::pair(inputs.size(), outputs.size()); }
};

void bind_ports(const VcdVariable& variable, const Ports& ports, BoundPorts& bits) {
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
  const auto [low, high] = std::minmax(name.range->left, name.range->right);
  for (const auto& [index, port] : ports.bits_between(name.base, low, high))
    bits[port] = {&variable, static_cast<std::uint64_t>(std::abs(index - name.range->right))};
}

std::vector<VcdBit> by_position(const BoundPorts& bound, std::size_t ports) {
  std::vector<VcdBit> bits(ports);
  for (const auto& [port, bit] : bound) bits[port] = bit;
  return bits;
}

// Scopes with the same signature are views of the same signals.
std::string signature_of(const BoundScope& bound, VcdBit clock) {
  std::string signature = clock.variable->code;
  for (const BoundPorts* ports : {&bound.inputs, &bound.outputs}) {
    for (const auto& [port, bit] : *ports)
      signature += fmt::format(" {} {} {}", port, bit.variable->code, bit.from_right);
  }
  return signature;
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
      if (is_path_end(variable.scope + '.' + variable.name, name)) add(variable);
    }
    if (first_ != nullptr) return;
    std::sort(single_bits.begin(), single_bits.end());
    single_bits.erase(std::unique(single_bits.begin(), single_bits.end()), single_bits.end());
    throw InputError("--clock: " + unknown_name("one-bit signal", name, single_bits));
  }

  [[nodiscard]] VcdBit for_scope(std::string_view scope) const {
    for (std::size_t end = scope.size(); end != std::string_view::npos; end = scope.rfind('.')) {
      scope = scope.substr(0, end);
      if (const auto own = by_scope_.find(scope); own != by_scope_.end()) return {own->second};
    }
    if (rival_ == nullptr) return {first_};
    throw InputError(fmt::format("--clock {} is in both {} and {}; give its whole path",
                                 quote(name_), quote(first_->scope), quote(rival_->scope)));
  }

 private:
  void add(const VcdVariable& clock) {
    by_scope_.emplace(clock.scope, &clock);
    if (first_ == nullptr) first_ = &clock;
    if (rival_ == nullptr && clock.code != first_->code) rival_ = &clock;
  }

  const std::string& name_;
  std::map<std::string_view, const VcdVariable*> by_scope_;
  const VcdVariable* first_ = nullptr;
  const VcdVariable* rival_ = nullptr;  // The first that is another signal than `first_`.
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

  std::vector<BoundScope> best;
  for (const auto& [scope, members] : group_by_scope(variables, options.scope)) {
    BoundScope bound{scope};
    for (const VcdVariable* variable : members) {
      bind_ports(*variable, inputs, bound.inputs);
      bind_ports(*variable, outputs, bound.outputs);
    }
    if (!best.empty() && bound.score() > best[0].score()) best.clear();
    if (best.empty() || bound.score() == best[0].score()) best.push_back(std::move(bound));
  }
  for (std::uint32_t n = 0; n < design.inputs.size(); ++n) {
    if (best[0].inputs.contains(n)) continue;
    throw InputError(
        fmt::format("no scope has every input; the closest, {}, lacks {} or has it at "
                    "another width",
                    quote(best[0].scope), quote(inputs.names()[n])));
  }
  std::vector<VcdInstance> instances;
  std::set<std::string> signatures;
  for (const BoundScope& bound : best) {
    const VcdBit its_clock = clocks.for_scope(bound.scope);
    if (!signatures.insert(signature_of(bound, its_clock)).second) continue;
    instances.push_back({bound.scope, its_clock, by_position(bound.inputs, design.inputs.size()),
                         by_position(bound.outputs, design.outputs.size())});
  }
  return instances;
}

}  // namespace fabfault
