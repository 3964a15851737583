#include "fabric/configuration_check.h"

#include <fmt/format.h>

#include <unordered_map>
#include <vector>

#include "fabric/names.h"
#include "support/graph/disjoint_sets.h"

namespace fabfault {
namespace {

using Finding = std::optional<ConfigurationProblem>;

Finding check_settings(const Device& device, const Configuration& configuration) {
  for (const auto& [site, values] : configuration.sites) {
    const std::vector<SettingKind>& kinds = device[site].kind->settings;
    if (values.size() != kinds.size()) {
      return {{fmt::format("{} has {} settings, not {}", site_name(device, site), kinds.size(),
                           values.size()),
               site}};
    }
    for (std::size_t i = 0; i < kinds.size(); ++i) {
      if (kinds[i].allows(values, i)) continue;
      const std::uint32_t width = values.bit_width(i);
      return {{fmt::format("setting {} of {} cannot be {}", kinds[i].name, site_name(device, site),
                           width <= 32 ? std::to_string(values[i])
                                       : "0x" + hex_digits(values.bits(i, width))),
               site}};
    }
    for (const auto& [first, second, cause] : device[site].kind->conflicts) {
      if (values[first.setting] == first.value && values[second.setting] == second.value)
        return {{fmt::format("in {}, {}", site_name(device, site), cause), site}};
    }
  }
  return std::nullopt;
}

Finding check_muxes(const Device& device, const Configuration& configuration) {
  std::unordered_map<std::uint32_t, SwitchId> selected;
  for (const SwitchId id : configuration.switches) {
    if (device[id].kind != SwitchKind::MuxInput) continue;
    const WireId output = device.wire_of(device[id].to);
    const auto [other, fresh] = selected.emplace(output.index(), id);
    if (fresh) continue;
    return {{fmt::format("two inputs of the mux of {} are on: {} and {}", wire_name(device, output),
                         segment_name(device, device[other->second].from),
                         segment_name(device, device[id].from)),
             id}};
  }
  return std::nullopt;
}

Finding check_rings(const Device& device, const Configuration& configuration) {
  DisjointSets nets(device.wires().size());
  for (const SwitchId id : configuration.switches) {
    if (!nets.join(device.wire_of(device[id].from).index(),
                   device.wire_of(device[id].to).index())) {
      return {{fmt::format("switch {} closes a ring of switches", switch_name(device, id)), id}};
    }
  }
  return std::nullopt;
}

struct Source {
  decltype(ConfigurationProblem::culprit) culprit;
  SegmentId segment;
  const PinKind* pin = nullptr;

  [[nodiscard]] bool has_role(PinRole role) const { return pin != nullptr && pin->role == role; }
  // `other` comes later, and connections from outside come first.
  [[nodiscard]] bool may_share_with(const Source& other) const {
    if (other.has_role(PinRole::PadOutput)) return true;
    return has_role(PinRole::BusOutput) && other.has_role(PinRole::BusOutput);
  }
};

std::string describe(const Device& device, const Source& source,
                     std::span<const OutsideDriver> outside) {
  if (const auto* id = std::get_if<SwitchId>(&source.culprit)) {
    return "switch " + switch_name(device, *id);
  }
  if (const auto* id = std::get_if<SiteId>(&source.culprit)) {
    return fmt::format("pin {} of {}", source.pin->name, site_name(device, *id));
  }
  return fmt::format("signal {} at {}", outside[std::get<std::size_t>(source.culprit)].name,
                     segment_name(device, source.segment));
}

Finding check_drivers(const Device& device, const Configuration& configuration,
                      std::span<const OutsideDriver> outside) {
  std::vector<Source> sources;
  for (std::size_t i = 0; i < outside.size(); ++i) sources.push_back({i, outside[i].segment});
  for (const auto& [site, settings] : configuration.sites) {
    const std::vector<PinKind>& pins = device[site].kind->pins;
    for (std::size_t i = 0; i < pins.size(); ++i) {
      if (pin_drives(pins[i], settings)) sources.push_back({site, device.pins(site)[i], &pins[i]});
    }
  }
  DisjointSets joined(device.wires().size());
  for (const SwitchId id : configuration.switches) {
    const Switch& on = device[id];
    if (on.two_way()) {
      joined.join(device.wire_of(on.from).index(), device.wire_of(on.to).index());
    } else {
      sources.push_back({id, on.to});
    }
  }

  std::vector<const Source*> first_source(device.wires().size(), nullptr);
  for (const Source& source : sources) {
    const WireId wire = device.wire_of(source.segment);
    const Source*& first = first_source[joined.find(wire.index())];
    if (first == nullptr) {
      first = &source;
    } else if (!first->may_share_with(source)) {
      return {{fmt::format("the net of {} has two drivers: {} and {}", wire_name(device, wire),
                           describe(device, *first, outside), describe(device, source, outside)),
               source.culprit}};
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<ConfigurationProblem> check_configuration(const Device& device,
                                                        const Configuration& configuration,
                                                        std::span<const OutsideDriver> outside) {
  if (Finding problem = check_settings(device, configuration)) return problem;
  if (Finding problem = check_muxes(device, configuration)) return problem;
  if (Finding problem = check_rings(device, configuration)) return problem;
  return check_drivers(device, configuration, outside);
}

}  // namespace fabfault
