#include "sim/stimulus/vcd_ports.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <tuple>

#include "sim/stimulus/vcd_structs.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

struct ScopeContents {
  std::vector<const VcdVariable*> variables;
  std::vector<const VcdStruct*> structs;
};

// By the position of the port. It holds only those that a scope has, since most scopes have few.
using BoundPorts = std::map<std::uint32_t, VcdBit>;

struct BoundScope {
  std::string scope;
  BoundPorts inputs;
  BoundPorts outputs;
  std::size_t respelt = 0;  // How many of them it has only in another letter case.
  std::vector<const VcdStruct*> unread_structs;

  [[nodiscard]] auto score() const {
    return std::tuple(inputs.size(), outputs.size(), inputs.size() + outputs.size() - respelt);
  }
};

// Finds the inputs, or the outputs, among the variables of a scope.
class PortBinder {
 public:
  PortBinder(Ports ports, BusOrder order, const PortSpelling& spelling)
      : ports_(std::move(ports)),
        knows_directions_(order == BusOrder::FirstDeclared),
        spelling_(spelling) {}

  [[nodiscard]] const Ports& ports() const { return ports_; }

  BoundPorts bind(const ScopeContents& contents, BoundScope& scope) const {
    BoundPorts bits;
    BoundPorts respelt;
    for (const VcdVariable* variable : contents.variables) {
      const std::string name = spelling_(variable->name);
      bind_variable(*variable, name, name == variable->name ? bits : respelt);
    }
    for (const VcdStruct* each : contents.structs) {
      if (!bind_struct(*each, bits)) scope.unread_structs.push_back(each);
    }
    const std::size_t exact = bits.size();
    bits.merge(respelt);
    scope.respelt += bits.size() - exact;
    return bits;
  }

  [[nodiscard]] std::string describe_wider_bus(const BoundPorts& bits) const {
    for (const std::string& bus : ports_.choices()) {
      const std::vector<std::uint32_t> whole = ports_.find(bus);
      const auto bound = whole.empty() ? bits.end() : bits.find(whole.back());
      if (bound != bits.end() && bound->second.variable->width > whole.size()) {
        return fmt::format("has {} bits of {}, but the design has {}",
                           bound->second.variable->width, quote(bus), whole.size());
      }
    }
    return "";
  }

  // The name of a bus that is bound by index though the dump seems to have it the other way round.
  // A bench that connected it whole would have meant it from left to right.
  [[nodiscard]] std::optional<std::string> find_reversed(const BoundPorts& bits) const {
    for (const std::string& bus : ports_.choices()) {
      const std::vector<std::uint32_t> whole = ports_.find(bus);
      if (whole.size() < 2) continue;
      const VcdBit left = bits.at(whole.front());
      const VcdBit right = bits.at(whole.back());
      const bool is_split = without_ranges(left.variable->name) == ports_.names()[whole.front()];
      if (knows_directions_ ? is_split && left.variable > right.variable
                            : left.variable == right.variable && left.from_right < right.from_right)
        return bus;
    }
    return std::nullopt;
  }

 private:
  void bind_variable(const VcdVariable& variable, std::string_view name, BoundPorts& bits) const {
    const std::string_view stem = without_ranges(name);
    std::vector<std::uint32_t> whole = ports_.find(stem);
    if (variable.width == 0) {
      // Generators declare a port without bits as [-1:0], which Verilog takes for two.
      if (whole.size() != 2 || ports_.find(bit_name(stem, -1)).empty()) return;
      for (const std::uint32_t port : whole) bits[port] = {&variable};
      return;
    }
    // Verilog connects a bus from left to right, whatever its indices. A netlist has only those.
    if (whole.size() != variable.width || !(knows_directions_ || name.ends_with("[0:0]")))
      whole = ports_.find(name);
    if (whole.size() != variable.width) return bind_by_index(variable, parse_bus_name(name), bits);
    for (std::size_t n = 0; n < whole.size(); ++n)
      bits[whole[n]] = {&variable, whole.size() - 1 - n};
  }

  // A netlist may have lost bits that it does not use, and Verilog drops those on the left.
  void bind_by_index(const VcdVariable& variable, const BusName& name, BoundPorts& bits) const {
    if (!name.range || name.range->width() != variable.width) return;
    const auto [low, high] = std::minmax(name.range->left, name.range->right);
    const auto found = ports_.bits_between(name.base, low, high);
    // A whole bus is looked up only for a variable that is one too, or a dump of single bits would
    // take quadratic time.
    const std::vector<std::uint32_t> whole = knows_directions_ && variable.width > 1
                                                 ? ports_.find(name.base)
                                                 : std::vector<std::uint32_t>();
    for (const auto& [index, port] : found) {
      const auto from_right = static_cast<std::uint64_t>(std::abs(index - name.range->right));
      if (whole.empty() ||
          (from_right < whole.size() && whole[whole.size() - 1 - from_right] == port))
        bits[port] = {&variable, from_right};
    }
  }

  // Returns false if it is the port, but does not show where its members lie.
  bool bind_struct(const VcdStruct& each, BoundPorts& bits) const {
    const std::vector<std::uint32_t> whole = ports_.find(spelling_(each.name));
    if (whole.empty() || whole.size() != each.width || bits.contains(whole.front())) return true;
    if (!each.obstacle.empty()) return false;
    auto port = whole.begin();
    for (const VcdVariable* member : each.members) {
      for (std::uint64_t from_right = member->width; from_right-- > 0;)
        bits[*port++] = {member, from_right};
    }
    return true;
  }

  Ports ports_;
  bool knows_directions_;
  const PortSpelling& spelling_;
};

std::vector<VcdBit> by_position(const BoundPorts& bound, std::size_t ports) {
  std::vector<VcdBit> bits(ports);
  for (const auto& [port, bit] : bound) bits[port] = bit;
  return bits;
}

// Scopes with the same signature are views of the same signals.
std::string signature_of(const BoundScope& bound, VcdBit clock) {
  std::string signature = clock.variable != nullptr ? clock.variable->code : "";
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
    const std::string lower = to_lower(name);
    std::vector<const VcdVariable*> in_other_case;
    std::vector<std::string> single_bits;
    for (const VcdVariable& variable : variables) {
      if (variable.width != 1) continue;
      single_bits.push_back(variable.name);
      const std::string path = variable.scope + '.' + variable.name;
      if (is_named(path, name)) {
        add(variable);
      } else if (is_named(to_lower(path), lower)) {
        in_other_case.push_back(&variable);
      }
    }
    if (first_ != nullptr) return;
    for (const VcdVariable* variable : in_other_case) add(*variable);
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
  static bool is_named(std::string_view path, std::string_view name) {
    return is_path_end(path, name) || is_path_end(without_ranges(path), name);
  }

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

using ContentsByScope = std::map<std::string, ScopeContents>;

ContentsByScope keep_wanted(ContentsByScope scopes, const std::optional<std::string>& wanted) {
  if (!wanted) return scopes;
  if (scopes.contains(*wanted)) return {*scopes.find(*wanted)};
  ContentsByScope exact;
  ContentsByScope in_other_case;
  std::vector<std::string> names;
  names.reserve(scopes.size());
  for (const auto& scope : scopes) {
    names.push_back(scope.first);
    if (is_path_end(scope.first, *wanted)) exact.insert(scope);
    if (is_path_end(to_lower(scope.first), to_lower(*wanted))) in_other_case.insert(scope);
  }
  if (in_other_case.empty()) throw InputError("--scope: " + unknown_name("scope", *wanted, names));
  return exact.empty() ? in_other_case : exact;
}

void check_has_inputs(const BoundScope& closest, const Ports& inputs,
                      const PortSpelling& spelling) {
  for (std::uint32_t n = 0; n < inputs.names().size(); ++n) {
    if (closest.inputs.contains(n)) continue;
    for (const VcdStruct* each : closest.unread_structs) {
      if (spelling(each->name) == parse_bus_name(inputs.names()[n]).base)
        throw InputError(each->obstacle);
    }
    throw InputError(
        fmt::format("no scope has every input; the closest, {}, lacks {} or has it at "
                    "another width",
                    quote(closest.scope), quote(inputs.names()[n])));
  }
}

std::vector<std::string> warnings_about(const BoundScope& bound, const PortBinder& inputs) {
  std::vector<std::string> warnings;
  warnings.reserve(bound.unread_structs.size());
  for (const VcdStruct* each : bound.unread_structs)
    warnings.push_back(each->obstacle + "; until then it is not compared");
  // Recorded outputs would show a bus that is read the wrong way round.
  const auto reversed = bound.outputs.empty() ? inputs.find_reversed(bound.inputs) : std::nullopt;
  if (reversed) {
    warnings.push_back(
        fmt::format("the bits of {} are matched by their indices, but seem to run the other way "
                    "than the design's; dump the design's own instance, with its outputs",
                    quote(*reversed)));
  }
  return warnings;
}

}  // namespace

VcdMatch find_instances(const VcdHeader& header, const Design& design, BusOrder order,
                        const DesignOptions& options) {
  const std::string clock =
      options.clock.value_or(design.clock.valid() ? design.name_of(design.clock) : "");
  std::optional<ClockFinder> clocks;
  if (!samples_every_edge(design, options)) {
    if (clock.empty())
      throw InputError(
          "a dump has no cycles; name its clock with --clock, or give --every-edge if a two-way "
          "port is one");
    clocks.emplace(header.variables, clock);
  }
  const PortSpelling spelling(design);
  const PortBinder inputs(Ports::inputs_of(design, order), order, spelling);
  const PortBinder outputs(Ports::outputs_of(design, order), order, spelling);
  const std::vector<VcdStruct> structs = find_structs(header, spelling);
  ContentsByScope scopes;
  for (const VcdVariable& variable : header.variables)
    scopes[variable.scope].variables.push_back(&variable);
  for (const VcdStruct& each : structs) scopes[each.scope].structs.push_back(&each);

  std::vector<BoundScope> best;
  for (const auto& [scope, contents] : keep_wanted(std::move(scopes), options.scope)) {
    BoundScope bound{scope};
    bound.inputs = inputs.bind(contents, bound);
    bound.outputs = outputs.bind(contents, bound);
    if (!best.empty() && bound.score() > best[0].score()) best.clear();
    if (best.empty() || bound.score() == best[0].score()) best.push_back(std::move(bound));
  }
  // Of scopes that are equally close, one that has the port as a struct explains the most.
  const auto closest = std::max_element(best.begin(), best.end(), [](const auto& a, const auto& b) {
    return a.unread_structs.size() < b.unread_structs.size();
  });
  check_has_inputs(*closest, inputs.ports(), spelling);
  VcdMatch match{.warnings = warnings_about(best[0], inputs)};
  std::set<std::string> signatures;
  bool has_exact_widths = false;
  for (const BoundScope& bound : best) {
    std::string wider = inputs.describe_wider_bus(bound.inputs);
    if (wider.empty()) wider = outputs.describe_wider_bus(bound.outputs);
    has_exact_widths = has_exact_widths || wider.empty();
    match.wider_bus = has_exact_widths ? "" : wider;
    match.scopes.push_back(bound.scope);
    const VcdBit its_clock = clocks ? clocks->for_scope(bound.scope) : VcdBit();
    if (!signatures.insert(signature_of(bound, its_clock)).second) continue;
    match.instances.push_back({bound.scope, its_clock,
                               by_position(bound.inputs, design.inputs.size()),
                               by_position(bound.outputs, design.outputs.size())});
  }
  return match;
}

}  // namespace fabfault
