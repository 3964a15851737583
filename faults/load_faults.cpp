#include "faults/load_faults.h"

#include <algorithm>
#include <map>

namespace fabfault {

const LoadLine* load_line_of(const Device& device, const Fault& fault) {
  const auto stuck = fault.get_if<StuckWire>();
  const EmbeddedFabric* const fabric = stuck ? embedded_fabric_of(device) : nullptr;
  if (fabric == nullptr) return nullptr;
  const auto line = fabric->load_lines.find(stuck->wire);
  return line == fabric->load_lines.end() ? nullptr : &line->second;
}

LoadedFaults after_loading(const Device& device, FaultSet faults) {
  LoadedFaults loaded;
  // By bit: a dead strobe outranks a stuck data line, and that an open latch.
  std::map<BitId, std::pair<int, bool>> spoiled;
  for (const Fault& fault : faults) {
    const LoadLine* const line = load_line_of(device, fault);
    if (line == nullptr) {
      loaded.effects.push_back(fault);
      continue;
    }
    const bool is_high = fault.as<StuckWire>().value;
    const bool is_strobe = line->role == LoadLine::Role::Strobe;
    loaded.breaks_chain = loaded.breaks_chain || line->role == LoadLine::Role::Chain;
    loaded.is_guess = loaded.is_guess || (is_strobe && !is_high);
    // An open latch follows its data line, which rests at 0. The guess for a dead frame is all
    // ones.
    const std::pair outcome = !is_strobe ? std::pair(1, is_high)
                              : is_high  ? std::pair(0, false)
                                         : std::pair(2, true);
    for (std::uint32_t n = line->first; n < line->end; ++n) {
      auto& known =
          spoiled.try_emplace(embedded_fabric_of(device)->loaded_bits[n], outcome).first->second;
      known = std::max(known, outcome);
    }
  }
  const auto others = static_cast<std::ptrdiff_t>(loaded.effects.size());
  for (const auto& [bit, outcome] : spoiled) {
    for (auto [at, end] = embedded_fabric_of(device)->site_bits.equal_range(bit); at != end; ++at) {
      const BitLayout::SiteBit& use = at->second;
      const std::uint32_t part = device[use.site].kind->first_bits[use.setting] + use.position;
      // A cell that is stuck itself keeps its own value.
      const auto is_stuck = [&](const Fault& other) {
        const auto defect = other.get_if<SiteDefect>();
        return defect && defect->site == use.site && defect->inside.is_stuck_part() &&
               defect->inside.index == part;
      };
      if (std::none_of(loaded.effects.begin(), loaded.effects.begin() + others, is_stuck))
        loaded.effects.emplace_back(
            SiteDefect{use.site, {outcome.second ? FaultKind::CellSa1 : FaultKind::CellSa0, part}});
    }
  }
  if (loaded.effects.empty() || loaded.breaks_chain) loaded.effects.assign(1, faults.front());
  if (!spoiled.empty()) std::ranges::sort(loaded.effects);
  return loaded;
}

}  // namespace fabfault
