#include "fabric/site_kind.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

namespace fabfault {

std::uint32_t SettingKind::width() const {
  if (choices.empty()) return bits;
  const std::size_t highest =
      codes.empty() ? choices.size() - 1 : *std::max_element(codes.begin(), codes.end());
  return static_cast<std::uint32_t>(std::bit_width(highest));
}

void SiteKind::list_parts(std::string_view resource_class, const std::vector<Part>& nets) {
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

void SiteKind::add_memory(const std::string& memory, std::uint32_t address_bits) {
  using Type = MemoryDefect::Type;
  const std::uint32_t number = memory_defects.empty() ? 0 : memory_defects.back().memory + 1;
  const std::uint32_t cells = 1U << address_bits;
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
