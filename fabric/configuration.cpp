#include "fabric/configuration.h"

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "support/error.h"
#include "support/text.h"

namespace fabfault {

bool Configuration::connects(const Device& device, WireId wire) const {
  const std::span<const SwitchId> near = device.switches_at(wire);
  return std::any_of(near.begin(), near.end(), [&](SwitchId id) { return switches.contains(id); });
}

std::vector<Logic> Configuration::undriven_readings(const Device& device, SiteId site,
                                                    Logic undriven) const {
  const std::vector<PinKind>& pins = device[site].kind->pins;
  std::vector<Logic> readings(pins.size(), undriven);
  for (std::size_t pin = 0; pin < pins.size(); ++pin) {
    const std::optional<Logic> tied = pins[pin].tied_to;
    if (tied &&
        (undriven == Logic::Zero || !connects(device, device.wire_of(device.pins(site)[pin]))))
      readings[pin] = *tied;
  }
  return readings;
}

void change_settings(const SiteKind& kind, std::string_view text, Settings& settings) {
  settings.resize(kind.settings.size());
  for (const std::string_view word : split_words(text)) {
    const std::vector<std::string_view> sides = split(word, '=');
    const auto setting =
        std::find_if(kind.settings.begin(), kind.settings.end(),
                     [&](const SettingKind& each) { return each.name == sides[0]; });
    if (setting == kind.settings.end())
      throw InternalError(fmt::format("{} has no setting {}", kind.name, sides[0]));
    const std::vector<std::string>& choices = setting->choices;
    const std::uint64_t value =
        !choices.empty() ? std::find(choices.begin(), choices.end(), sides.back()) - choices.begin()
        : sides.size() == 1 ? 1
                            : std::stoul(std::string(sides[1]), nullptr, 0);
    if (!setting->allows(value))
      throw InternalError(fmt::format("{} cannot have {}", kind.name, word));
    settings[setting - kind.settings.begin()] = static_cast<std::uint32_t>(value);
  }
}

}  // namespace fabfault
