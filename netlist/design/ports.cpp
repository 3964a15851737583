#include "netlist/design/ports.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "netlist/design/two_way.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

std::optional<std::int32_t> parse_bit_index(std::string_view text) {
  std::int32_t value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || stop != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

BusName parse_bus_name(std::string_view name) {
  const std::size_t open = name.rfind('[');
  if (open == 0 || open == std::string_view::npos || !name.ends_with(']')) return {name};
  const std::string_view inside = name.substr(open + 1, name.size() - open - 2);
  const std::size_t colon = inside.find(':');
  const auto left = parse_bit_index(inside.substr(0, colon));
  const auto right =
      colon == std::string_view::npos ? left : parse_bit_index(inside.substr(colon + 1));
  if (!left || !right) return {name};
  return {name.substr(0, open), BusName::Range{*left, *right}};
}

std::string_view without_ranges(std::string_view name) {
  for (BusName bus = parse_bus_name(name);
       bus.range && name.find(':', bus.base.size()) != std::string_view::npos;
       bus = parse_bus_name(name)) {
    name = bus.base;
  }
  return name;
}

bool names_bit(std::string_view name, std::string_view bit) {
  if (name == bit) return true;
  const BusName own = parse_bus_name(bit);
  if (!own.range) return false;
  const BusName slice = parse_bus_name(name);
  return name == own.base || (slice.range && slice.base == own.base &&
                              std::min(slice.range->left, slice.range->right) <= own.range->left &&
                              own.range->left <= std::max(slice.range->left, slice.range->right));
}

std::string bit_name(std::string_view base, std::int64_t index) {
  return fmt::format("{}[{}]", base, index);
}

Ports Ports::inputs_of(const Design& design, BusOrder order) {
  std::vector<std::string> names;
  names.reserve(design.inputs.size());
  for (const NetId input : design.inputs) names.push_back(port_name_of(design, input));
  return {std::move(names), order};
}

Ports Ports::outputs_of(const Design& design, BusOrder order) {
  std::vector<std::string> names;
  names.reserve(design.outputs.size());
  for (const ReaderId output : design.outputs) {
    names.push_back(design.name_of(design.net_of(output)));
  }
  return {std::move(names), order};
}

Ports::Ports(std::vector<std::string> names, BusOrder order) : names_(std::move(names)) {
  std::vector<std::pair<std::int64_t, std::uint32_t>> bits;  // Negated index, and position.
  for (std::uint32_t position = 0; position < names_.size(); ++position) {
    const BusName name = parse_bus_name(names_[position]);
    if (!name.range) continue;
    bits.emplace_back(-name.range->left, position);
    buses_[std::string(name.base)].emplace_back(name.range->left, position);
  }
  for (auto& [base, members] : buses_) std::sort(members.begin(), members.end());
  if (order == BusOrder::HighestIndex) std::sort(bits.begin(), bits.end());
  for (const auto& [index, position] : bits) {
    positions_[std::string(parse_bus_name(names_[position]).base)].push_back(position);
  }
  // A port outranks a bus of the same name.
  for (std::uint32_t position = 0; position < names_.size(); ++position) {
    positions_[names_[position]] = {position};
    buses_.erase(names_[position]);
  }
}

std::vector<std::uint32_t> Ports::find(std::string_view name) const {
  if (const auto found = positions_.find(std::string(name)); found != positions_.end()) {
    return found->second;
  }
  const BusName slice = parse_bus_name(name);
  std::vector<std::uint32_t> positions;
  for (std::uint64_t step = 0; slice.range && step < slice.range->width(); ++step) {
    const auto bit = positions_.find(bit_name(slice.base, slice.range->from_left(step)));
    if (bit == positions_.end()) return {};
    positions.insert(positions.end(), bit->second.begin(), bit->second.end());
  }
  return positions;
}

std::span<const Ports::Bit> Ports::bits_between(std::string_view bus, std::int64_t low,
                                                std::int64_t high) const {
  const auto found = buses_.find(std::string(bus));
  if (found == buses_.end()) return {};
  const std::vector<Bit>& bits = found->second;
  return {std::lower_bound(bits.begin(), bits.end(), Bit(low, 0)),
          std::lower_bound(bits.begin(), bits.end(), Bit(high + 1, 0))};
}

std::vector<std::string> Ports::choices() const {
  std::vector<std::string> choices;
  for (const std::string& name : names_) {
    const std::string_view base = parse_bus_name(name).base;
    if (choices.empty() || choices.back() != base) choices.emplace_back(base);
  }
  return choices;
}

std::vector<std::string> names_of_clock_columns(const Design& design) {
  std::vector<std::string> names;
  for (const std::size_t column : design.clock_columns())
    names.push_back(design.name_of(design.inputs[column]));
  return names;
}

PortSpelling::PortSpelling(const Design& design) {
  const auto add = [&](NetId net) {
    const std::string name = port_name_of(design, net);
    const std::string stem = name.substr(0, name.find('['));
    std::string& known = by_lower_case_.try_emplace(to_lower(stem), stem).first->second;
    if (known != stem) known.clear();
  };
  for (const NetId input : design.inputs) add(input);
  for (const ReaderId output : design.outputs) add(design.net_of(output));
  if (design.clock.valid()) add(design.clock);
}

bool PortSpelling::has(std::string_view stem) const {
  return by_lower_case_.contains(to_lower(stem));
}

std::string PortSpelling::operator()(std::string_view name) const {
  const std::string_view stem = name.substr(0, name.find('['));
  const auto found = by_lower_case_.find(to_lower(stem));
  if (found == by_lower_case_.end() || found->second.empty()) return std::string(name);
  return found->second + std::string(name.substr(stem.size()));
}

}  // namespace fabfault
