#include "fabric/configuration.h"

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "fabric/embedded_fabric.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

std::optional<Settings::Bits> parse_number(std::string_view text) {
  return text.starts_with("0x") ? parse_bits(text.substr(2), 16) : parse_bits(text, 10);
}

}  // namespace

void Configuration::use_all_if_embedded(const Device& device) {
  if (embedded_fabric_of(device) == nullptr) return;
  for (const SiteId site : device.sites()) use(device, site);
}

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
    const std::size_t index = setting - kind.settings.begin();
    const std::vector<std::string>& choices = setting->choices;
    std::optional<Settings::Bits> number = Settings::Bits{true};
    if (!choices.empty()) {
      settings[index] = static_cast<std::uint32_t>(
          std::find(choices.begin(), choices.end(), sides.back()) - choices.begin());
    } else {
      if (sides.size() > 1) number = parse_number(sides[1]);
      if (number) settings.assign(index, *number);
    }
    if (!number || !setting->allows(settings, index))
      throw InternalError(fmt::format("{} cannot have {}", kind.name, word));
  }
}

}  // namespace fabfault
