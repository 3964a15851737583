// Changes to a site's settings, and the search for the fewest changes that give it a behaviour.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "fabric/configuration.h"
#include "support/random.h"

namespace fabfault::complete {

// The smallest part of the settings that can be changed: a setting with named choices, or one bit
// of a number. A table and the flags beside it may therefore share a setting.
struct Field {
  std::uint32_t setting = 0;
  std::optional<std::uint32_t> bit;

  [[nodiscard]] std::uint32_t value_in(const Settings& settings) const;
  void write(std::uint32_t value, Settings& settings) const;
  friend bool operator==(const Field&, const Field&) = default;
};

struct FieldValue {
  Field field;
  std::uint32_t value = 0;
};
// An overlay sets some fields, and leaves the others as they are.
using Overlay = std::vector<FieldValue>;

void lay_over(const Overlay& overlay, Settings& settings);

// Lists all fields of the kind, except for the contents of its block memories.
std::vector<Field> fields_of(const SiteKind& kind);

// Lists every other value that one of the fields could have.
std::vector<FieldValue> single_changes(const SiteKind& kind, const std::vector<Field>& fields,
                                       const Settings& settings);

// Tells whether the settings make two choices that the kind forbids together.
bool has_conflict(const SiteKind& kind, const Settings& settings);

// The result may have a conflict.
Settings random_settings(const SiteKind& kind, Random& random);

// Returns nothing for settings that do not serve, and otherwise a cost.
using SettingsCost = std::function<std::optional<std::size_t>(const Settings&)>;

// Iterative deepening: tries `start`, then all changes of one of the fields, of two and of three.
// Returns the cheapest settings of the first round in which any serve, and of those the first. It
// gives up after `most_tries`.
std::optional<Settings> nearest_settings(const SiteKind& kind, const std::vector<Field>& fields,
                                         const Settings& start, const SettingsCost& cost,
                                         std::size_t most_tries = 20'000);

}  // namespace fabfault::complete
