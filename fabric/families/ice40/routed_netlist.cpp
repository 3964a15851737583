// A cell keeps no path of its instance. Its attribute `src` lists its own place in the source and
// that of each instantiation around it, in no order. A net of the RTL has the same, and also its
// path, so a cell lies in the instance of any net that shares those instantiations.
#include "fabric/families/ice40/routed_netlist.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/families/ice40/sites.h"
#include "netlist/formats/verilog/yosys_json.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::ice40 {
namespace {

using verilog::field_of;
using verilog::text_in;
using verilog::YosysValue;
using Places = std::vector<std::string_view>;

std::string_view attribute_of(const YosysValue& item, const char* name) {
  return text_in(field_of(item, "attributes"), name);
}

std::string_view file_of(std::string_view place) {
  return place.substr(0, place.rfind(':'));
}

// A place is written as "file:line.column-line.column". This gives its first line and its last.
std::pair<std::uint32_t, std::uint32_t> lines_of(std::string_view place) {
  const std::vector<std::string_view> ends = split(place.substr(place.rfind(':') + 1), '-');
  const auto line = [](std::string_view end) {
    return static_cast<std::uint32_t>(parse_unsigned(end.substr(0, end.find('.'))).value_or(0));
  };
  return {line(ends.front()), line(ends.back())};
}

bool lies_in(std::string_view place, std::string_view module) {
  const auto [first, last] = lines_of(module);
  const std::uint32_t line = lines_of(place).first;
  return file_of(place) == file_of(module) && line >= first && line <= last;
}

// Leaves out the places in Yosys's own library.
Places places_of(const YosysValue& item) {
  Places places = split(attribute_of(item, "src"), '|');
  std::erase_if(places, [](std::string_view place) {
    return place.empty() || place.find("share/yosys/") != std::string_view::npos ||
           place.find("/share/ice40/") != std::string_view::npos;
  });
  std::ranges::sort(places);
  return places;
}

// What an item shares with all of its instance, if the nth place is its own: the other places, and
// the file of that one.
std::string signature_of(Places places, std::size_t own) {
  const std::string_view file = file_of(places[own]);
  places.erase(places.begin() + static_cast<std::ptrdiff_t>(own));
  return fmt::format("{}|{}", fmt::join(places, "|"), file);
}

class NetlistReader {
 public:
  explicit NetlistReader(const PlacedDesign& design) : design_(design), device_(design.device()) {}

  CellOrigins read(const YosysValue& top) && {
    top_place_ = attribute_of(top, "src");
    for (const YosysValue& net : field_of(top, "netnames")) note_instance(net);
    for (const auto& item : field_of(top, "cells").items()) add_cell(item.key(), item.value());
    if (!has_placed_cells_)
      throw InputError("has no placed cells; nextpnr-ice40 writes such a netlist with --write");
    for (const auto& [site, settings] : design_.configuration().sites) {
      for (std::uint32_t cell = 0; device_[site].kind == &plb::kind() && cell < plb::kCells;
           ++cell) {
        if ((settings[plb::setting_of(cell, plb::DffEnable)] != 0) !=
            flip_flops_.contains({site, cell}))
          throw InputError(fmt::format("is not the netlist of this bitstream: they differ in {}",
                                       device_[device_[site].tile].name));
      }
    }
    return std::move(made_);
  }

 private:
  void note_instance(const YosysValue& net) {
    const std::vector<std::string_view> path = split_words(attribute_of(net, "hdlname"));
    std::string instance;
    for (std::size_t n = 0; n + 1 < path.size(); ++n)
      instance.append(n == 0 ? "" : ".").append(path[n]);
    const std::string_view own_name = path.empty() ? "" : path.back();
    for (std::size_t dot = own_name.find('.', 1);
         !instance.empty() && dot != std::string_view::npos; dot = own_name.find('.', dot + 1))
      made_.blocks.insert(fmt::format("{}.{}", instance, own_name.substr(0, dot)));
    const Places places = places_of(net);
    if (path.size() < 2 || places.size() != path.size()) return;
    for (std::size_t own = 0; own < places.size(); ++own)
      instances_[signature_of(places, own)].insert(instance);
  }

  [[nodiscard]] std::optional<CellOrigin> origin_of(const std::string& name,
                                                    const YosysValue& cell) const {
    const std::optional<std::string> named = instance_in_name(name, made_.blocks);
    const Places places = places_of(cell);
    for (std::size_t own = 0; own < places.size(); ++own) {
      const auto found = instances_.find(signature_of(places, own));
      if (found == instances_.end() && places.size() > 1) continue;
      CellOrigin origin{named.value_or(""), std::string(file_of(places[own])),
                        lines_of(places[own]).first};
      // Only the name tells apart the instances of a generate loop, which share their place, and
      // those that synthesis did not flatten, which have none.
      if (places.size() > 1 && found->second.size() == 1) origin.instance = *found->second.begin();
      if (places.size() == 1 && lies_in(places[0], top_place_)) origin.instance.clear();
      return origin;
    }
    return named ? std::optional(CellOrigin{*named}) : std::nullopt;
  }

  // A place is written as "X1/Y12/lc6" or "X3/Y1/ram". Other cells are named by their nets.
  void add_cell(const std::string& name, const YosysValue& cell) {
    const std::vector<std::string_view> bel = split(attribute_of(cell, "NEXTPNR_BEL"), '/');
    if (bel.size() != 3) return;
    has_placed_cells_ = true;
    const bool is_logic = bel[2].starts_with("lc");
    if (!is_logic && bel[2] != "ram") return;
    const TileId tile = device_.find_tile(fmt::format("{}{}", bel[0], bel[1]));
    const SiteId site = tile.valid() ? device_.find_site(tile, is_logic ? "PLB" : "RAM") : SiteId();
    if (!site.valid()) {
      throw InputError(fmt::format("is not the netlist of this bitstream: {} has no {}",
                                   device_.name(), quote(attribute_of(cell, "NEXTPNR_BEL"))));
    }
    if (is_logic && verilog::parameter_of(cell, "DFF_ENABLE") != 0)
      flip_flops_.emplace(site, parse_unsigned(bel[2].substr(2)).value_or(0));
    if (const std::optional<CellOrigin> origin = origin_of(name, cell))
      made_.cells[{site, is_logic ? to_upper(bel[2]) : ""}] = *origin;
  }

  const PlacedDesign& design_;
  const Device& device_;
  std::string_view top_place_;
  CellOrigins made_;
  std::map<std::string, std::set<std::string>> instances_;  // By signature.
  std::set<std::pair<SiteId, std::uint64_t>> flip_flops_;
  bool has_placed_cells_ = false;
};

}  // namespace

CellOrigins read_routed_netlist(const PlacedDesign& design, const TextFile& file) {
  try {
    const YosysValue whole = YosysValue::parse(file.text);
    const YosysValue& modules = field_of(whole, "modules");
    return at_place({file.name}, [&] {
      return NetlistReader(design).read(modules.size() == 1 ? modules.front() : modules);
    });
  } catch (const YosysValue::exception& error) {
    throw InputError({file.name}, "is not a netlist of nextpnr: " + cause_of(error));
  }
}

}  // namespace fabfault::ice40
