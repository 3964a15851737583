#include "sim/systemc/site_condition.h"

#include <utility>

namespace fabfault::systemc {

SiteCondition::SiteCondition(const SiteKind& kind, Settings settings)
    : kind_(kind), settings_(std::move(settings)) {
  inject({});
}

void SiteCondition::inject(const std::vector<SiteFault>& faults) {
  is_sound_ = faults.empty();
  stuck_.assign(kind_.parts.size(), Logic::X);
  defects_.clear();
  for (const SiteFault fault : faults) {
    fault.visit([&](StuckPart stuck) { stuck_[stuck.part] = to_logic(stuck.value); },
                [&](RamDefect ram) { defects_.push_back(&kind_.memory_defects[ram.defect]); },
                [](RegisterUpset) {});  // The site's module inverts its register itself.
  }
  codes_ = settings_;
  for (std::size_t index = 0; index < settings_.size(); ++index) {
    const SettingKind& setting = kind_.settings[index];
    if (!setting.choices.empty()) codes_[index] = setting.code(settings_[index]);
    const bool has_parts = !is_sound_ && index < kind_.first_bits.size();
    for (std::uint32_t n = 0; has_parts && n < setting.width(); ++n) {
      const Logic stuck = stuck_[kind_.first_bits[index] + n];
      if (stuck != Logic::X) codes_.set_bit(index, n, stuck == Logic::One);
    }
  }
}

std::vector<const MemoryDefect*> SiteCondition::defects(std::uint32_t memory,
                                                        MemoryDefect::Type type) const {
  std::vector<const MemoryDefect*> found;
  for (const MemoryDefect* defect : defects_) {
    if (defect->memory == memory && defect->type == type) found.push_back(defect);
  }
  return found;
}

}  // namespace fabfault::systemc
