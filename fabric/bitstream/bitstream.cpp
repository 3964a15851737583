#include "fabric/bitstream/bitstream.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/configuration_check.h"
#include "fabric/names.h"
#include "support/error.h"

namespace fabfault {
namespace {

[[noreturn]] void refuse_block(std::string_view name) {
  throw InputError(fmt::format("the design uses the {}, which is not modelled", name));
}

void decode_sites(const Device& device, const Bitstream& bitstream, Configuration& configuration) {
  for (const auto& [bit, use] : bit_layout_of(device)->site_bits) {
    if (use.is_idle_in(device, configuration)) continue;
    const bool is_set = bitstream.bits[bit.index()] != use.is_inverted;
    if (is_set && !use.hands_over_to.empty()) refuse_block(use.hands_over_to);
    Settings& settings = configuration.use(device, use.site);
    if (is_set) settings.set_bit(use.setting, use.position);
  }
  for (const auto& [site, contents] : bitstream.contents) {
    Settings& settings = configuration.sites.at(site);
    const std::vector<SettingKind>& kinds = device[site].kind->settings;
    const std::size_t first =
        std::find_if(kinds.begin(), kinds.end(),
                     [](const SettingKind& each) { return each.is_content; }) -
        kinds.begin();
    for (std::size_t n = 0; n < contents.size(); ++n) settings[first + n] = contents[n];
  }
}

}  // namespace

std::uint32_t Bitstream::code_of(const BitLayout::Mux& mux) const {
  std::uint32_t code = 0;
  for (std::size_t n = 0; n < mux.bits.size(); ++n)
    code |= (bits[mux.bits[n].index()] ? 1U : 0U) << n;
  return code;
}

Configuration decode_routing(const Device& device, const Bitstream& bitstream) {
  const BitLayout& layout = *bit_layout_of(device);
  Configuration configuration;
  for (const BitLayout::Mux& mux : layout.muxes) {
    if (const SwitchId id = layout.input_at(mux, bitstream.code_of(mux)); id.valid())
      configuration.switches.insert(id);
  }
  return configuration;
}

Configuration decode(const Device& device, const Bitstream& bitstream) {
  const BitLayout& layout = *bit_layout_of(device);
  Configuration configuration = decode_routing(device, bitstream);
  for (const SiteId site : layout.sites_without_bits) configuration.use(device, site);
  configuration.use_all_if_embedded(device);
  decode_sites(device, bitstream, configuration);
  for (const BitLayout::HardBlock& block : layout.hard_blocks) {
    for (const WireId wire : block.wires) {
      if (configuration.connects(device, wire)) refuse_block(block.name);
    }
  }
  if (const auto problem = check_configuration(device, configuration, {}))
    throw InputError(problem->cause);
  return configuration;
}

Bitstream encode(const Device& device, const Configuration& configuration) {
  const BitLayout& layout = *bit_layout_of(device);
  Bitstream made{std::vector<bool>(layout.bit_count())};
  auto mux = layout.muxes.begin();
  for (const SwitchId id : configuration.switches) {
    while (mux->inputs.front().index() + mux->inputs.size() <= id.index()) ++mux;
    for (std::size_t n = 0; n < mux->bits.size(); ++n)
      made.bits[mux->bits[n].index()] = (layout.codes[id.index()] >> n & 1) != 0;
  }
  std::map<BitId, bool> demanded;
  for (const auto& [bit, use] : layout.site_bits) {
    if (!use.hands_over_to.empty()) continue;
    const auto site = configuration.sites.find(use.site);
    if (site == configuration.sites.end()) {
      made.bits[bit.index()] = use.is_inverted;
      continue;
    }
    const bool value = site->second.bit(use.setting, use.position) != use.is_inverted;
    if (demanded.emplace(bit, value).first->second != value)
      throw InternalError(site_name(device, use.site) + " disagrees with its neighbour on a bit");
  }
  for (const auto& [bit, value] : demanded) made.bits[bit.index()] = value;
  for (const auto& [site, settings] : configuration.sites) {
    const std::vector<SettingKind>& kinds = device[site].kind->settings;
    for (std::size_t n = 0; n < kinds.size(); ++n) {
      if (kinds[n].is_content) made.contents[site].push_back(settings[n]);
    }
  }
  return made;
}

}  // namespace fabfault
