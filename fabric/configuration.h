// How a device is set: the switches that are on, and the settings of the sites in use.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string_view>
#include <vector>

#include "fabric/device.h"
#include "fabric/settings.h"

namespace fabfault {

struct Configuration {
  std::set<SwitchId> switches;
  // A site that is not here is not in use: it reads nothing and drives nothing.
  std::map<SiteId, Settings> sites;

  // Puts the site in use, with default settings if it was not.
  Settings& use(const Device& device, SiteId site) {
    return sites.try_emplace(site, device[site].kind->settings.size()).first->second;
  }

  // An embedded fabric has no site that is out of use. This does nothing to other devices.
  void use_all_if_embedded(const Device& device);

  // Whether a switch at the wire is on.
  [[nodiscard]] bool connects(const Device& device, WireId wire) const;
  // What each pin reads while its wire is undriven. Where the chip ties the pin off, another
  // `undriven` than 0 counts only if the configuration connects it.
  [[nodiscard]] std::vector<Logic> undriven_readings(const Device& device, SiteId site,
                                                     Logic undriven) const;

  friend bool operator==(const Configuration&, const Configuration&) = default;
};

// For settings that the program itself spells, as in "F=0x6996 X=H FFX_SET". Throws an
// InternalError for one that the kind lacks.
void change_settings(const SiteKind& kind, std::string_view text, Settings& settings);

// Whether a pin of a site in use drives its wire.
inline bool pin_drives(const PinKind& pin, const Settings& settings) {
  return pin.role != PinRole::Input && (!pin.enabled_by || settings[*pin.enabled_by] != 0);
}

}  // namespace fabfault
