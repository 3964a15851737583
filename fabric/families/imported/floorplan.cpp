#include "fabric/families/imported/floorplan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "support/text/text.h"

namespace fabfault::imported {
namespace {

constexpr int kLargestCoordinate = 999;
// OpenFPGA names an instance after the whole path of its type. Such a name is cut to its end.
constexpr std::size_t kLongestInstanceName = 24;

struct Coordinates {
  int x = 0;
  int y = 0;
  std::size_t start = 0;
  bool is_offset = false;  // FABulous numbers the parts of a supertile from its corner.
};

std::optional<int> take_number(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return std::nullopt;
  text.remove_prefix(prefix.size());
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  const std::optional<std::uint64_t> number = parse_unsigned(digits);
  if (!number || *number > kLargestCoordinate) return std::nullopt;
  return static_cast<int>(*number);
}

std::optional<Coordinates> coordinates_in(std::string_view name) {
  for (std::size_t at = 0; at < name.size(); ++at) {
    const bool is_offset = name[at] == 'X';
    std::string_view rest = name.substr(at);
    const std::optional<int> x = take_number(rest, is_offset ? "X" : "_");
    const std::optional<int> y = x ? take_number(rest, is_offset ? "Y" : "__") : std::nullopt;
    if (x && y) return Coordinates{*x, *y, at, is_offset};
  }
  return std::nullopt;
}

std::string short_name(const Scope& scope) {
  std::string_view name = *scope.name;
  if (name.starts_with("Inst_") || name.starts_with("inst_")) name.remove_prefix(5);
  const std::string& type = scope.module->name;
  if (name.size() > type.size() + 1 && name.ends_with(type)) name.remove_suffix(type.size());
  for (std::size_t at = name.size(); name.size() > kLongestInstanceName && at > 0;) {
    at = name.rfind("__", at - 1);
    if (at == std::string_view::npos) break;
    if (at + 2 < name.size() && std::isalpha(static_cast<unsigned char>(name[at + 2])) != 0)
      return std::string(name.substr(at + 2));
  }
  for (const std::string_view filler : {"logical_tile_", "sky130_fd_sc_hd__"}) {
    if (name.starts_with(filler)) name.remove_prefix(filler.size());
  }
  return std::string(name);
}

std::uint64_t alias_key(Net net, std::uint32_t tile) {
  return std::uint64_t{tile} << 32 | net;
}

}  // namespace

std::string plain_name(std::string_view name) {
  std::string text;
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  for (const char c : to_upper(name)) {
    if (is_digit(c) || (c >= 'A' && c <= 'Z')) {
      text += c;
    } else if (!text.empty() && text.back() != '_' && (c != '[' || is_digit(text.back()))) {
      text += '_';
    }
  }
  if (text.ends_with('_')) text.pop_back();
  return text.empty() || is_digit(text[0]) ? "N" + text : text;
}

std::string unique_name(const std::string& name, std::set<std::string>& taken) {
  std::string tried = name;
  for (int n = 2; !taken.insert(tried).second; ++n) tried = fmt::format("{}_{}", name, n);
  return tried;
}

Floorplan::Floorplan(const FlatFabric& fabric) : fabric_(fabric), positions_(fabric.scopes.size()) {
  place_scopes();
  std::set<std::uint32_t> leaves;
  for (std::uint32_t scope = 0; scope < positions_.size(); ++scope) {
    if (positions_[scope].scope != scope) continue;
    columns_ = std::max(columns_, positions_[scope].x + 1);
    rows_ = std::max(rows_, positions_[scope].y + 1);
    leaves.insert(scope);
    leaves.erase(positions_[fabric.scopes[scope].parent].scope);
  }
  tile_scopes_.assign(leaves.begin(), leaves.end());
  sharers_.resize(rows_ * columns_);
  for (const std::uint32_t scope : tile_scopes_) ++sharers_[tile_of(scope)];
  list_aliases();
}

void Floorplan::place_scopes() {
  bool has_coordinates = false;
  for (std::uint32_t scope = 1; scope < positions_.size(); ++scope) {
    const Scope& here = fabric_.scopes[scope];
    const Position outer = positions_[scope] = positions_[here.parent];
    if (here.module->instances.empty()) continue;
    if (const std::optional<Coordinates> at = coordinates_in(*here.name)) {
      positions_[scope] = {at->x + (at->is_offset ? outer.x : 0),
                           at->y + (at->is_offset ? outer.y : 0), scope};
      has_coordinates = true;
    }
  }
  int column = 0;
  for (std::uint32_t scope = 1; !has_coordinates && scope < positions_.size(); ++scope) {
    const std::uint32_t parent = fabric_.scopes[scope].parent;
    positions_[scope] = parent == 0 ? Position{column++, 0, scope} : positions_[parent];
  }
}

std::uint32_t Floorplan::tile_of(std::uint32_t scope) const {
  const Position& at = positions_[scope];
  return at.scope == kNone ? kNone : static_cast<std::uint32_t>(at.y * columns_ + at.x);
}

std::string Floorplan::prefix_of(std::uint32_t tile_scope) const {
  if (tile_scope == kNone || sharers_[tile_of(tile_scope)] < 2) return "";
  const std::string& name = *fabric_.scopes[tile_scope].name;
  return name.substr(0, coordinates_in(name).value_or(Coordinates()).start) + '_';
}

void Floorplan::list_aliases() {
  std::vector<int> next_track(sharers_.size());
  for (const std::uint32_t scope : tile_scopes_) {
    const std::uint32_t tile = tile_of(scope);
    const std::string prefix = prefix_of(scope);
    for (const verilog::Signal& signal : fabric_.scopes[scope].module->signals) {
      const bool is_vector = signal.nets.size() > 1;
      for (std::size_t n = 0; n < signal.nets.size(); ++n) {
        aliases_.try_emplace(alias_key(fabric_.net_in(scope, signal.nets[n]), tile),
                             Alias{plain_name(prefix + signal.name_of(n)),
                                   is_vector ? next_track[tile]++ : Segment::kNoTrack,
                                   signal.direction != verilog::Signal::Direction::Inner});
      }
      if (is_vector) ++next_track[tile];
    }
  }
}

const Floorplan::Alias* Floorplan::alias_of(Net net, std::uint32_t tile) const {
  const auto found = aliases_.find(alias_key(net, tile));
  return found == aliases_.end() ? nullptr : &found->second;
}

std::string Floorplan::local_name(std::uint32_t scope) const {
  const std::uint32_t tile_scope = positions_[scope].scope;
  std::string name;
  for (; scope != 0 && scope != tile_scope; scope = fabric_.scopes[scope].parent)
    name = fmt::format("{}_{}", short_name(fabric_.scopes[scope]), name);
  return plain_name(prefix_of(tile_scope) + name);
}

}  // namespace fabfault::imported
