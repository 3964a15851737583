// The method of Ruan and others: a site is a graph whose vertices are muxes, tables and registers,
// and a set of configurations is complete if each input of each configuration mux leads to an
// output in one of them. The graph is read from the site kind's model.
#pragma once

#include <string>
#include <vector>

#include "fabric/configuration.h"

namespace fabfault::minimum {

// Choices that no configuration may make all together.
using Ban = std::vector<Choice>;

struct Configurations {
  std::size_t mux_inputs = 0;  // That some configuration can lead to an output.
  // The paper's bound: the most inputs that one mux has. And the setting of such a mux.
  std::size_t lower_bound = 0;
  std::string widest_mux;
  // One for each of the settings that control muxes. The others are 0.
  std::vector<std::uint32_t> mux_settings;
  std::vector<Settings> fewest;
  bool is_proved = true;  // Every smaller number was refuted.
};

Configurations fewest_configurations(const SiteKind& kind, const std::vector<Ban>& bans = {});

// Keeps the settings that belong to RAM at 0, which is the scope of the paper.
std::vector<Ban> ban_memory_modes(const SiteKind& kind);

}  // namespace fabfault::minimum
