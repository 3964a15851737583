#include "fabric/families/ice40/bitstream.h"

#include <fmt/format.h>

#include "fabric/configuration_check.h"
#include "fabric/families/ice40/sites.h"
#include "fabric/names.h"
#include "support/error.h"

namespace fabfault::ice40 {
namespace {

[[noreturn]] void refuse_block(std::string_view name) {
  throw InputError(fmt::format("the design uses the {}, which is not modelled", name));
}

void decode_sites(const Device& device, const Bitstream& bitstream, Configuration& configuration) {
  for (const auto& [bit, use] : layout_of(device)->site_bits) {
    if (use.is_idle_in(device, configuration)) continue;
    const bool is_set = bitstream.bits[bit.index()] != use.is_inverted;
    if (is_set && !use.hands_over_to.empty()) refuse_block(use.hands_over_to);
    configuration.use(device, use.site)[use.setting] |= (is_set ? 1U : 0U) << use.position;
  }
  for (const auto& [site, contents] : bitstream.contents) {
    Settings& settings = configuration.sites.at(site);
    for (std::size_t n = 0; n < contents.size(); ++n) settings[ram::FirstContent + n] = contents[n];
  }
}

}  // namespace

std::uint32_t Bitstream::code_of(const Layout::Mux& mux) const {
  std::uint32_t code = 0;
  for (std::size_t n = 0; n < mux.bits.size(); ++n)
    code |= (bits[mux.bits[n].index()] ? 1U : 0U) << n;
  return code;
}

Configuration decode(const Device& device, const Bitstream& bitstream) {
  const Layout& layout = *layout_of(device);
  Configuration configuration;
  for (const Layout::Mux& mux : layout.muxes) {
    if (const SwitchId id = layout.input_at(mux, bitstream.code_of(mux)); id.valid())
      configuration.switches.insert(id);
  }
  decode_sites(device, bitstream, configuration);
  for (const Layout::HardBlock& block : layout.hard_blocks) {
    for (const WireId wire : block.wires) {
      if (configuration.connects(device, wire)) refuse_block(block.name);
    }
  }
  if (const auto problem = check_configuration(device, configuration, {}))
    throw InputError(problem->cause);
  return configuration;
}

Bitstream encode(const Device& device, const Configuration& configuration) {
  const Layout& layout = *layout_of(device);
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
    const bool value = ((site->second[use.setting] >> use.position & 1) != 0) != use.is_inverted;
    if (demanded.emplace(bit, value).first->second != value)
      throw InternalError(site_name(device, use.site) + " disagrees with its neighbour on a bit");
  }
  for (const auto& [bit, value] : demanded) made.bits[bit.index()] = value;
  for (const auto& [site, settings] : configuration.sites) {
    if (device[site].kind != &ram::kind()) continue;
    for (std::size_t n = ram::FirstContent; n < settings.size(); ++n)
      made.contents[site].push_back(settings[n]);
  }
  return made;
}

}  // namespace fabfault::ice40
