#include "fabric/fasm.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "fabric/embedded_fabric.h"
#include "fabric/fasm_syntax.h"
#include "fabric/names.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::string_view kInUse = "IN_USE";

// A stretch that is on no track, and is named after where the wire comes from, says less than the
// wire's own name.
void append_switch_end(const Device& device, SegmentId id, bool is_exact, std::string& text) {
  const Segment& here = device[id];
  const Segment& first = device[device[here.wire].first_segment];
  const Segment& named =
      is_exact || here.track != Segment::kNoTrack || here.name == first.name ? here : first;
  text += device[named.tile].name;
  text += '.';
  text += device.local_name(named.name);
}

void append_switch_feature(const Device& device, SwitchId id, std::string& text) {
  append_switch_end(device, device[id].to, device[id].has_twin, text);
  text += '.';
  append_switch_end(device, device[id].from, device[id].has_twin, text);
}

std::string site_feature(const Device& device, SiteId site, std::string_view name) {
  return fmt::format("{}.{}.{}", device[device[site].tile].name,
                     device.local_name(device[site].name), name);
}

void append_setting(const Device& device, SiteId site, const Settings& values, std::size_t index,
                    std::string& text) {
  const SettingKind& setting = device[site].kind->settings[index];
  text += site_feature(device, site, setting.name);
  if (!setting.choices.empty()) {
    text += '.' + setting.choices.at(values[index]);
  } else if (setting.bits > 1) {
    text += fmt::format("[{}:0] = {}'h{}", setting.bits - 1, setting.bits,
                        hex_digits(values.bits(index, setting.bits)));
  } else if (values[index] == 0) {
    text += " = 0";
  }
  text += '\n';
}

void append_site(const Device& device, SiteId site, const Settings& values, FasmDialect dialect,
                 std::string& text) {
  const std::vector<SettingKind>& settings = device[site].kind->settings;
  const std::size_t before = text.size();
  for (std::size_t i = 0; i < settings.size(); ++i) {
    if (values.bit_width(i) != 0) append_setting(device, site, values, i, text);
  }
  if (text.size() > before || embedded_fabric_of(device) != nullptr) return;
  if (dialect == FasmDialect::Standard || settings.empty()) {
    text += site_feature(device, site, kInUse) + '\n';
  } else {
    append_setting(device, site, values, 0, text);
  }
}

class FasmReader {
 public:
  FasmReader(const Device& device, const TextFile& file, FasmDialect dialect)
      : device_(device), file_(file), dialect_(dialect) {}

  FasmFile read() && {
    for (const std::string_view text : split(file_.text, '\n')) {
      ++line_;
      try {
        if (const auto assignment = parse_fasm_line(text)) apply(*assignment);
      } catch (const InputError& error) {
        throw InputError(file_.line(line_), error.what());
      }
    }
    result_.configuration.use_all_if_embedded(device_);
    return std::move(result_);
  }

 private:
  void apply(const FasmAssignment& assignment) {
    const std::string feature = to_upper(assignment.feature);
    const std::vector<std::string_view> parts = split(feature, '.');
    if (parts.size() < 2 || split_words(feature).size() > 1) {
      throw InputError(fmt::format(
          "{} is not a feature, which is TILE.WIRE.TILE.WIRE or TILE.SITE.SETTING, one a line",
          quote(assignment.feature)));
    }
    const TileId tile = parse_tile(device_, parts[0]);
    const SiteId site = device_.find_site(tile, parts[1]);
    if (site.valid() && apply_setting(site, parts, assignment)) return;
    if (!site.valid() && parts.size() == 4 && device_.find_segment(tile, parts[1]).valid()) {
      apply_switch(parse_switch(device_, fmt::format("{}/{}", parts[2], parts[3]),
                                fmt::format("{}/{}", parts[0], parts[1])),
                   assignment);
      return;
    }
    throw InputError(unknown_name("feature", assignment.feature, tile_features(device_, tile)));
  }

  void apply_switch(SwitchId id, const FasmAssignment& assignment) {
    check_width(assignment, 1);
    if (assignment.value.empty()) return;
    result_.switch_lines.emplace(id, line_);
    result_.configuration.switches.insert(id);
  }

  // Returns false if the site has no such feature.
  bool apply_setting(SiteId site, const std::vector<std::string_view>& parts,
                     const FasmAssignment& assignment) {
    if (parts.size() < 3) return false;
    if (parts.size() == 3 && parts[2] == kInUse) {
      check_width(assignment, 1);
      if (!assignment.value.empty()) turn_on_site(site);
      return true;
    }
    const std::vector<SettingKind>& settings = device_[site].kind->settings;
    const auto setting = std::find_if(settings.begin(), settings.end(),
                                      [&](const SettingKind& s) { return s.name == parts[2]; });
    if (setting == settings.end()) return false;
    const std::vector<std::string>& choices = setting->choices;
    if (parts.size() != (choices.empty() ? 3U : 4U)) return false;
    const auto choice = std::find(choices.begin(), choices.end(), parts.back());
    if (!choices.empty() && choice == choices.end()) return false;
    check_width(assignment, choices.empty() ? setting->bits : 1);

    const std::size_t index = setting - settings.begin();
    if (assignment.value.empty()) {
      mention_site(site);
    } else if (choices.empty()) {
      Settings& values = turn_on_site(site);
      for (std::uint32_t n = 0; n < assignment.value.size(); ++n) {
        if (assignment.value[n]) values.set_bit(index, assignment.low + n);
      }
    } else {
      choose(site, index, static_cast<std::uint32_t>(choice - choices.begin()), assignment);
    }
    return true;
  }

  Settings& turn_on_site(SiteId site) {
    result_.site_lines.emplace(site, line_);
    result_.used_by_zeros.erase(site);
    return result_.configuration.use(device_, site);
  }

  void mention_site(SiteId site) {
    if (dialect_ == FasmDialect::Standard || result_.site_lines.contains(site)) return;
    turn_on_site(site);
    result_.used_by_zeros.insert(site);
  }

  void choose(SiteId site, std::size_t setting, std::uint32_t choice,
              const FasmAssignment& assignment) {
    std::uint32_t& value = turn_on_site(site)[setting];
    const auto [first, fresh] = choice_lines_.emplace(std::pair(site, setting), line_);
    if (!fresh && value != choice) {
      throw InputError(
          fmt::format("{} conflicts with line {}", quote(assignment.feature), first->second));
    }
    value = choice;
  }

  static void check_width(const FasmAssignment& assignment, std::uint32_t bits) {
    if (assignment.high < bits) return;
    throw InputError(fmt::format("{} has no bit {}; its highest is {}", quote(assignment.feature),
                                 assignment.high, bits - 1));
  }

  const Device& device_;
  const TextFile& file_;
  FasmDialect dialect_;
  std::size_t line_ = 0;
  FasmFile result_;
  // For each setting of a site, the first line that makes a choice.
  std::map<std::pair<SiteId, std::size_t>, std::size_t> choice_lines_;
};

}  // namespace

FasmFile read_fasm(const Device& device, const TextFile& file, FasmDialect dialect) {
  return FasmReader(device, file, dialect).read();
}

std::string write_fasm(const Device& device, const Configuration& configuration,
                       FasmDialect dialect) {
  std::vector<std::string> tiles(device.tiles().size());
  for (const auto& [site, values] : configuration.sites) {
    append_site(device, site, values, dialect, tiles[device[site].tile.index()]);
  }
  for (const SwitchId id : configuration.switches) {
    std::string& text = tiles[device[id].tile.index()];
    append_switch_feature(device, id, text);
    text += '\n';
  }
  std::string text;
  for (const TileId tile : device.tiles()) {
    if (tiles[tile.index()].empty()) continue;
    text += fmt::format("{}# {}\n", text.empty() ? "" : "\n", device[tile].name);
    text += tiles[tile.index()];
  }
  return text;
}

std::vector<std::string> tile_features(const Device& device, TileId tile) {
  std::vector<std::string> features;
  for (const SiteId site : device.sites_in(tile)) {
    features.push_back(site_feature(device, site, kInUse));
    for (const SettingKind& setting : device[site].kind->settings) {
      const std::string name = site_feature(device, site, setting.name);
      for (const std::string& choice : setting.choices) {
        features.push_back(fmt::format("{}.{}", name, choice));
      }
      if (!setting.choices.empty()) continue;
      features.push_back(setting.bits > 1 ? fmt::format("{}[{}:0]", name, setting.bits - 1) : name);
    }
  }
  for (const SwitchId id : device.switches()) {
    if (device[id].tile == tile) append_switch_feature(device, id, features.emplace_back());
  }
  return features;
}

}  // namespace fabfault
