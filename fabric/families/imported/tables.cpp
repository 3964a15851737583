#include "fabric/families/imported/tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "fabric/families/imported/floorplan.h"
#include "fabric/families/imported/sources.h"
#include "fabric/families/imported/static_values.h"
#include "support/text/csv.h"
#include "support/text/text.h"

namespace fabfault::imported {
namespace {

std::string tile_name(const ImportedFabric& fabric, TileId tile) {
  return fmt::format("X{}Y{}", tile.index() % fabric.columns, tile.index() / fabric.columns);
}

std::map<std::string, TileId> tiles_by_name(const ImportedFabric& fabric) {
  std::map<std::string, TileId> tiles;
  for (std::size_t n = 0; n < fabric.tile_bits.size(); ++n)
    tiles.emplace(tile_name(fabric, TileId(n)), n);
  return tiles;
}

// The form is {466: '1', 467: '0'}.
std::vector<std::pair<std::uint64_t, bool>> parse_feature_bits(std::string_view text) {
  if (!text.starts_with('{') || !text.ends_with('}'))
    throw InputError(quote(text) + " is not a list of bits such as {466: '1'}");
  std::vector<std::pair<std::uint64_t, bool>> bits;
  for (const std::string_view item : split(text.substr(1, text.size() - 2), ',')) {
    if (trim(item).empty()) continue;
    const std::vector<std::string_view> sides = split(item, ':');
    const std::optional<std::uint64_t> index = parse_unsigned(trim(sides[0]));
    const std::string_view value = trim(sides.back());
    if (!index || (value != "'0'" && value != "'1'"))
      throw InputError(quote(item) + " is not a bit and its value, such as 466: '1'");
    bits.emplace_back(*index, value == "'1'");
  }
  return bits;
}

class TableChecker {
 public:
  explicit TableChecker(const ImportedFabric& fabric) : fabric_(fabric), flat_(fabric.flat) {
    const Floorplan floorplan(flat_);
    for (std::uint32_t scope = 1; scope < flat_.scopes.size(); ++scope) {
      // The tables use the names of a tile's own nets, and of the ports of its switch matrix.
      const std::vector<std::uint32_t>& tiles = floorplan.tile_scopes();
      const bool is_tile = std::ranges::binary_search(tiles, scope);
      const verilog::Module& module = *flat_.scopes[scope].module;
      if (!is_tile && !module.name.ends_with("switch_matrix")) continue;
      for (const verilog::Signal& signal : module.signals) {
        for (std::size_t n = 0; n < signal.nets.size(); ++n) {
          const std::string name =
              signal.is_scalar() ? signal.name : signal.name + std::to_string(signal.index_of(n));
          if (is_tile || signal.direction != verilog::Signal::Direction::Inner)
            nets_[key_of(TileId(floorplan.tile_of(scope)), name)] =
                flat_.net_in(scope, signal.nets[n]);
        }
      }
    }
    for (const auto& [name, net] : nets_) named_in_tables_.insert(net);
    for (const Net net : named_in_tables_) names_of_roots_.try_emplace(flat_.root_of(net), net);
  }

  TableCheck check() && {
    if (!fabric_.description.specification.empty()) check_specification();
    if (!fabric_.description.pips.empty()) check_pips();
    return std::move(result_);
  }

 private:
  // It is a tile and a wire, as the pips name them.
  using Pin = std::pair<std::string, std::string>;

  [[nodiscard]] Net net_at(const Pin& pin) const {
    const auto tile = tiles_.find(pin.first);
    return tile == tiles_.end() ? kNone : net_of(tile->second, pin.second);
  }

  static std::string key_of(TileId tile, std::string_view name) {
    return fmt::format("{} {}", tile.index(), name);
  }

  // It is kNone if the Verilog has no such name.
  [[nodiscard]] Net net_of(TileId tile, std::string_view name) const {
    if (const auto found = nets_.find(key_of(tile, name)); found != nets_.end())
      return found->second;
    if (name == "GND" || name == "GND0") return kZero;
    return name == "VCC" || name == "VCC0" || name == "VDD" || name == "VDD0" ? kOne : kNone;
  }

  void disagree(const Place& place, const std::string& cause) {
    result_.disagreements.emplace_back(InputError(place, cause).what());
  }

  // The walk back from the output of a mux ends at the next net that the tables could name.
  [[nodiscard]] bool leaves_mux(Net net, Net output) const {
    return net != output && named_in_tables_.contains(net);
  }

  [[nodiscard]] Logic value_with(Net net, const Feature& feature) const {
    return evaluate_cone(flat_, net, [&](Net each) -> std::optional<Logic> {
      if (named_in_tables_.contains(each) &&
          !flat_.is_driven_by(flat_.root_of(each), GateType::Bit))
        return Logic::X;
      if (!flat_.is_driven_by(each, GateType::Bit)) return std::nullopt;
      for (const auto& [bit, value] : feature.bits) {
        if (bit.index() == flat_.gates[flat_.driver_of(each)].detail)
          return static_cast<Logic>(value);
      }
      return Logic::X;
    });
  }

  // Adds the roots of the nets that the mux can select, or with a feature the one that it does.
  void find_inputs(Net net, Net output, const Feature* feature, std::set<Net>& inputs) const {
    const std::uint32_t driver = flat_.driver_of(net);
    const GateType type = driver == kNone ? GateType::Input : flat_.gates[driver].type;
    if (leaves_mux(net, output) || type > GateType::Guard || type == GateType::Xor) {
      if (type != GateType::Bit) inputs.insert(flat_.root_of(net));
      return;
    }
    const std::span<const Net> pins = flat_.pins_of(flat_.gates[driver]);
    const auto value_of = [&](Net each) {
      return feature == nullptr ? Logic::X : value_with(each, *feature);
    };
    if (type == GateType::Guard) return find_inputs(pins[0], output, feature, inputs);
    if (type == GateType::Mux) {
      const Logic select = value_of(pins[0]);
      if (select != Logic::One) find_inputs(pins[1], output, feature, inputs);
      if (select != Logic::Zero) find_inputs(pins[2], output, feature, inputs);
      return;
    }
    const Logic value = type == GateType::Buffer ? Logic::X : value_of(net);
    if (value != Logic::X) inputs.insert(static_cast<Net>(value));
    for (const Net pin : pins) {
      if (value == Logic::X && (pins.size() == 1 || value_of(pin) == Logic::X))
        find_inputs(pin, output, feature, inputs);
    }
  }

  [[nodiscard]] std::set<Net> inputs_of(Net output, const Feature* feature) const {
    std::set<Net> inputs;
    find_inputs(output, output, feature, inputs);
    return inputs;
  }

  void check_specification() {
    std::vector<bool> is_named(fabric_.storage.bits.size());
    const std::string& file = fabric_.description.specification;
    for (const Feature& feature : read_features(fabric_)) {
      ++result_.features;
      const std::string name = tile_name(fabric_, feature.tile) + '.' + feature.name;
      if (std::ranges::any_of(feature.bits, [](const auto& bit) { return !bit.first.valid(); })) {
        disagree({file, feature.line}, name + " has a bit that the Verilog does not store");
        continue;
      }
      for (const auto& [bit, value] : feature.bits) is_named[bit.index()] = true;
      const std::vector<std::string_view> ends = split(feature.name, '.');
      const Net from = net_of(feature.tile, ends.front());
      const Net to = net_of(feature.tile, ends.back());
      // The other features are the settings of a BEL, which the specification knows by a letter.
      if (to == kNone && ends.front().size() <= 2) continue;
      if (from == kNone || to == kNone) {
        disagree({file, feature.line}, name + " names a wire that the Verilog lacks");
      } else if (const std::set<Net> inputs = inputs_of(to, &feature);
                 inputs != std::set{flat_.root_of(from)}) {
        disagree({file, feature.line},
                 fmt::format("the bits of {} select {} in the Verilog", name, describe(inputs)));
      }
    }
    for (std::size_t bit = 0; bit < is_named.size(); ++bit) {
      if (is_named[bit]) continue;
      disagree({file}, fmt::format("no feature has the bit {}.{}, which the Verilog stores",
                                   tile_name(fabric_, fabric_.tile_of(BitId(bit))),
                                   fabric_.name_of(BitId(bit))));
    }
  }

  [[nodiscard]] std::string describe(const std::set<Net>& roots) const {
    if (roots.size() != 1) return "no single input";
    return *roots.begin() < kFirstNet ? std::string("the constant ") + "01x"[*roots.begin()]
                                      : name_of_root(*roots.begin());
  }

  [[nodiscard]] std::string name_of_root(Net root) const {
    const auto named = names_of_roots_.find(root);
    return flat_.name_of(flat_.is_named(root) || named == names_of_roots_.end() ? root
                                                                                : named->second);
  }

  // The tables and the Verilog number the stretches of a long wire differently. So each pip into a
  // mux is followed back, over the fixed hops, to the wire's start.
  void check_pips() {
    const TextFile file = read_source(fabric_.description.pips);
    std::map<Pin, std::vector<std::pair<Pin, std::size_t>>>
        pips;  // It has their sources and lines.
    std::set<Pin> sources;
    CsvReader reader(file);
    for (CsvRow row; reader.next(row); ++result_.pips) {
      if (row.cells.size() < 4)
        throw InputError(file.line(row.line), "a pip is TILE,FROM,TILE,TO,DELAY,FEATURE");
      pips[{row.cells[2], row.cells[3]}].emplace_back(
          *sources.emplace(row.cells[0], row.cells[1]).first, row.line);
    }
    for (const auto& [to, own] : pips) {
      const bool leaves_grid = !tiles_.contains(to.first);
      if (!leaves_grid && own.size() == 1 && (sources.contains(to) || net_at(to) == kNone))
        continue;
      const Net output = net_at(to);
      const std::set<Net> inputs = output == kNone   ? std::set<Net>()
                                   : own.size() == 1 ? std::set{flat_.root_of(output)}
                                                     : inputs_of(output, nullptr);
      std::set<Net> unlisted = inputs;
      for (const auto& [from, line] : own) {
        Pin start = from;
        for (std::size_t hops = 0;
             hops < pips.size() && pips.contains(start) && pips.at(start).size() == 1; ++hops)
          start = pips.at(start).front().first;
        const Net root = net_at(start) == kNone ? kNone : flat_.root_of(net_at(start));
        unlisted.erase(root);
        // A mux may have folded a constant input away.
        if (inputs.contains(root) || (root < kFirstNet && own.size() > 1 && output != kNone))
          continue;
        disagree(file.line(line),
                 fmt::format("the pips lead from {}.{} to {}.{}, and the Verilog does not",
                             start.first, start.second, to.first, to.second));
      }
      for (const Net input : unlisted) {
        if (input >= kFirstNet)
          disagree({file.name},
                   fmt::format("the Verilog leads from {} to {}.{}, and the pips do not",
                               name_of_root(input), to.first, to.second));
      }
    }
  }

  const ImportedFabric& fabric_;
  const FlatFabric& flat_;
  std::map<std::string, TileId> tiles_ = tiles_by_name(fabric_);
  std::unordered_map<std::string, Net> nets_;
  std::set<Net> named_in_tables_;
  std::map<Net, Net> names_of_roots_;
  TableCheck result_;
};

}  // namespace

std::vector<Feature> read_features(const ImportedFabric& fabric) {
  if (fabric.description.specification.empty()) return {};
  const TextFile file = read_source(fabric.description.specification);
  const std::map<std::string, TileId> tiles = tiles_by_name(fabric);
  std::map<std::pair<TileId, std::uint64_t>, BitId> bits;
  for (std::size_t n = 0; n < fabric.storage.bits.size(); ++n) {
    const StoredBit& bit = fabric.storage.bits[n];
    const std::uint32_t frame = bit.frame % fabric.storage.protocol.frames_per_column;
    bits.emplace(std::pair(fabric.tile_of(BitId(n)), frame * kBitsPerRow + bit.line % kBitsPerRow),
                 n);
  }
  std::vector<Feature> features;
  TileId tile;
  CsvReader reader(file);
  for (CsvRow row; reader.next(row);) {
    if (row.cells.size() == 1 || row.cells[1].empty()) {
      const auto found = tiles.find(row.cells[0]);
      tile = found == tiles.end() ? TileId() : found->second;
      continue;
    }
    Feature feature{tile, row.cells[0], row.line};
    for (const auto& [index, value] :
         at_place(file.line(row.line), [&] { return parse_feature_bits(row.cells[1]); })) {
      const auto found = bits.find({tile, index});
      feature.bits.emplace_back(found == bits.end() ? BitId() : found->second, value);
    }
    if (feature.bits.empty()) continue;
    if (!tile.valid())
      throw InputError(file.line(row.line), "this feature is in no tile that the Verilog has");
    features.push_back(std::move(feature));
  }
  return features;
}

std::string write_features(const ImportedFabric& fabric, const std::vector<Feature>& features,
                           const Bitstream& bitstream) {
  std::string text;
  std::vector<bool> unnamed = bitstream.bits;
  for (const Feature& feature : features) {
    const auto holds = [&](const auto& bit) {
      return bit.first.valid() && bitstream.bits[bit.first.index()] == bit.second;
    };
    if (!std::ranges::all_of(feature.bits, holds)) continue;
    // Two features can have the same bits, and then the first stands for both.
    const auto is_new = [&](const auto& bit) { return !bit.second || unnamed[bit.first.index()]; };
    if (!std::ranges::all_of(feature.bits, is_new)) continue;
    for (const auto& [bit, value] : feature.bits) unnamed[bit.index()] = false;
    text += fmt::format("{}.{}\n", tile_name(fabric, feature.tile), feature.name);
  }
  const auto left = std::count(unnamed.begin(), unnamed.end(), true);
  return left == 0
             ? text
             : fmt::format(
                   "# No feature sets {} of this TC's bits, so load its .bit file instead.\n{}",
                   left, text);
}

TableCheck check_tables(const ImportedFabric& fabric) {
  return TableChecker(fabric).check();
}

}  // namespace fabfault::imported
