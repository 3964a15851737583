#include "fabric/combine/database.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "support/text/text.h"

namespace fabfault::combine {
namespace {

// The real databases have under 1,000 and 12.
constexpr std::size_t kMostWireKinds = 4000;
constexpr std::size_t kMostCells = 64;

}  // namespace

WireRef Bel::pin(std::string_view pin_name) const {
  const auto found = pins.find(pin_name);
  if (found != pins.end()) return found->second;
  throw InputError(place, fmt::format("bel {} has no pin {}", quote(name), pin_name));
}

bool TileClass::has_bel(std::string_view bel_name) const {
  return std::any_of(bels.begin(), bels.end(),
                     [&](const Bel& bel) { return bel.name == bel_name; });
}

void TileClass::require_bels(std::string_view names) const {
  for (const std::string_view wanted : split_words(names)) {
    if (!has_bel(wanted))
      throw InputError(place, fmt::format("tile class {} has no bel {}", name, wanted));
  }
}

std::uint8_t TileClass::cell(std::string_view cell_name) {
  const auto position = std::find(cells.begin(), cells.end(), cell_name) - cells.begin();
  if (position == std::ssize(cells)) cells.emplace_back(cell_name);
  if (cells.size() > kMostCells) throw InputError(place, "the tile class has too many cells");
  return static_cast<std::uint8_t>(position);
}

WireIndex Database::add_wire(WireKind kind) {
  const auto index = static_cast<WireIndex>(wires_.size());
  if (wires_.size() == kMostWireKinds)
    throw InputError(fmt::format("there are more than {} kinds of wire", kMostWireKinds));
  if (!indexes_.emplace(kind.name, index).second)
    throw InputError("wire " + quote(kind.name) + " is declared twice");
  wires_.push_back(std::move(kind));
  return index;
}

std::optional<WireIndex> Database::find_wire(std::string_view name) const {
  const auto found = indexes_.find(name);
  return found == indexes_.end() ? std::nullopt : std::optional(found->second);
}

WireIndex Database::wire(std::string_view name) const {
  if (const std::optional<WireIndex> found = find_wire(name)) return *found;
  lacks("wire", name);
}

TileClass& Database::tile_class(std::string_view name) {
  const auto found = tile_classes.find(name);
  if (found == tile_classes.end()) lacks("tile class", name);
  return found->second;
}

Connector& Database::connector(std::string_view name) {
  const auto found = connectors.find(name);
  if (found == connectors.end()) lacks("connector class", name);
  return found->second;
}

const Chip& Database::chip_of(std::string_view device) const {
  const auto found = devices.find(device);
  if (found != devices.end()) return found->second;
  std::vector<std::string> names;
  names.reserve(devices.size());
  for (const auto& [name, chip] : devices) names.push_back(name);
  const Chip& first = devices.begin()->second;
  throw InputError(first.place,
                   fmt::format("this database is for the family {}: {}", quote(first.kind),
                               unknown_name("device", device, names)));
}

void Database::lacks(std::string_view what, std::string_view name) const {
  throw InputError(end_, fmt::format("the database ends without the {} {}", what, name));
}

IndexedName split_index(std::string_view name) {
  const std::size_t bracket = name.find('[');
  if (bracket == std::string_view::npos || !name.ends_with(']')) return {name};
  const auto index = parse_unsigned(name.substr(bracket + 1, name.size() - bracket - 2));
  if (!index || *index > kMostWireKinds) return {name};
  return {name.substr(0, bracket), static_cast<int>(*index)};
}

std::string plain_name(std::string_view name) {
  const auto [stem, index] = split_index(name);
  return index ? fmt::format("{}_{}", stem, *index) : std::string(name);
}

}  // namespace fabfault::combine
