#include "fabric/site_kind.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace fabfault {

bool SettingKind::allows(const Settings& values, std::size_t index) const {
  if (choices.empty()) return values.bit_width(index) <= bits;
  return values.bit_width(index) <= 32 && values[index] < choices.size();
}

std::uint32_t SettingKind::width() const {
  if (choices.empty()) return bits;
  const std::size_t highest =
      codes.empty() ? choices.size() - 1 : *std::max_element(codes.begin(), codes.end());
  return static_cast<std::uint32_t>(std::bit_width(highest));
}

SiteKind::SiteKind(std::string kind_name, Behaviour kind_behaviour, std::vector<PinKind> kind_pins,
                   std::vector<SettingKind> kind_settings)
    : name(std::move(kind_name)),
      behaviour(std::move(kind_behaviour)),
      pins(std::move(kind_pins)),
      settings(std::move(kind_settings)) {}

bool SiteKind::has_contents() const {
  return std::any_of(memories.begin(), memories.end(), [](const MemoryKind& memory) {
    return memory.cells() > MemoryKind::kMostSmallCells;
  });
}

void SiteKind::list_parts(std::string_view class_name, const std::vector<Part>& nets) {
  const std::string resource_class(class_name);
  for (const PinKind& pin : pins) parts.push_back({pin.name, resource_class});
  for (const Part& net : nets) {
    parts.push_back({net.name, net.resource_class.empty() ? resource_class : net.resource_class});
  }
  for (const SettingKind& setting : settings) {
    if (setting.is_content) break;
    first_bits.push_back(static_cast<std::uint32_t>(parts.size()));
    for (std::uint32_t bit = 0; bit < setting.width(); ++bit) {
      parts.push_back({fmt::format("{}:{}", setting.name, bit), resource_class});
    }
  }
}

void SiteKind::add_memory(const MemoryKind& added, std::uint32_t address_bits) {
  using Type = MemoryDefect::Type;
  const auto number = static_cast<std::uint32_t>(memories.size());
  memories.push_back(added);
  const std::string& memory = added.name;
  const std::uint32_t cells = added.cells();
  const auto way = [](bool rises) { return rises ? "rise" : "fall"; };
  for (std::uint32_t cell = 0; cell < cells; ++cell) {
    for (const bool value : {false, true}) {
      memory_defects.push_back(
          {fmt::format("{}:{}:at-{:d}", memory, cell, value), Type::Stuck, number, cell, value});
    }
    for (const bool value : {false, true}) {
      memory_defects.push_back({fmt::format("{}:{}:{}", memory, cell, way(value)), Type::Transition,
                                number, cell, value});
    }
    for (const std::uint32_t victim : {cell - 1, cell + 1}) {
      if (victim >= cells) continue;
      for (const bool rises : {false, true}) {
        for (const bool value : {false, true}) {
          memory_defects.push_back(
              {fmt::format("{}:{}:{}~{}:to-{:d}", memory, cell, way(rises), victim, value),
               Type::Coupling, number, cell, value, rises, victim});
        }
      }
    }
  }
  for (std::uint32_t bit = 0; bit < address_bits; ++bit) {
    for (const bool value : {false, true}) {
      memory_defects.push_back(
          {fmt::format("{}:A{}:at-{:d}", memory, bit, value), Type::Decoder, number, bit, value});
    }
  }
}

}  // namespace fabfault
