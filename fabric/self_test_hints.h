// What a family tells the scheme `complete` that cannot be read from the netlists of its site
// kinds. All of it is optional: the defaults suit a device that has no family.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "fabric/configuration.h"

namespace fabfault::self_test {

// Pins are given by their positions in the site kind, and settings as for change_settings().
using Pins = std::vector<std::uint32_t>;

struct PinLevel {
  std::uint32_t pin = 0;
  bool level = true;
  friend bool operator==(PinLevel, PinLevel) = default;
};
using PinLevels = std::vector<PinLevel>;

// One way to write and read every cell of a block memory.
struct MemoryRole {
  const SiteKind* kind = nullptr;
  Settings settings;
  Pins address;
  std::optional<std::uint32_t> write_enable;  // Without one, the memory is written in every cycle.
  Pins data;
  PinLevels held;  // These pins must be constant.
  Pins clocks;
  Pins outputs;
  // A read port with its own address gets the write address with one bit inverted, so that no word
  // is read while it is written.
  Pins read_address;
  std::size_t inverted_bit = 0;
};

// A tri-state buffer of which so many share one wire that they must take turns within a TC.
struct BusRole {
  const SiteKind* kind = nullptr;
  std::string_view settings;
  std::uint32_t data = 0;
  std::uint32_t enable = 0;  // It is active low.
  std::uint32_t output = 0;
};

// One input of a wired AND. Output pin `first_output` + n is an open drain, which setting n turns
// on.
struct DecoderRole {
  const SiteKind* kind = nullptr;
  std::uint32_t input = 0;
  std::uint32_t first_output = 0;
  // For each value of the input, the choice of that setting with which the drain then lets go.
  std::array<std::uint32_t, 2> releases_at{};
};

// What the inputs of a site kind must do in every mode, or else its outputs are X.
struct PinRule {
  const SiteKind* kind = nullptr;
  Pins held_high;
  std::vector<std::array<std::uint32_t, 2>> opposites;  // One of these pairs must always differ.
};

// Each random mode of the kind gets one of these choices laid over it, which makes useful modes
// more frequent and can rule out others.
struct SettingBias {
  const SiteKind* kind = nullptr;
  std::vector<std::string_view> choices;
};

// A mode that random settings and inputs would not find, such as a table that is written in every
// cycle. Its tables are random, and the settings that it does not name have their defaults.
struct DirectedMode {
  const SiteKind* kind = nullptr;
  std::string_view settings;
  Pins held_high;
};

constexpr int kUntestedHop = 4;

struct Hints {
  // The search for the settings that register a table starts from these, and not from the defaults.
  std::string_view register_settings;
  // Accounts differ on when a falling edge reads this clock enable of a pad, so it is held high in
  // the modes that use such an edge.
  std::optional<std::uint32_t> pad_clock_enable;
  // These replace the derived roles of their kinds.
  std::vector<MemoryRole> memories;
  std::optional<BusRole> bus;
  std::optional<DecoderRole> decoder;

  std::vector<DirectedMode> directed_modes;
  std::vector<SettingBias> biases;
  std::optional<PinRule> pin_rule;
  // The switches from wires of this name are never turned on.
  std::string_view unused_wire;
  // Responses are not checked in this many cycles at the start, so that registers which start as X
  // can be loaded.
  std::uint32_t warm_up = 0;
  // On a large part, modes that are slow to simulate wait until few faults are left. For each level
  // of complete::SimulationCost, this is the percentage of the universe that may still be left.
  std::array<std::size_t, 4> most_left_for = {100, 100, 100, 100};
  // What an untested switch costs a route, where a tested one costs 6.
  int untested_hop = kUntestedHop;
  // Each further site under test in a row hides more of a fault, and slows its simulation.
  int most_sites_in_a_row = 3;
  // The TCs are meant for real chips. Their clock then takes one global net, so that it has little
  // skew, and only their last cycle is read.
  bool runs_on_boards = false;

  // `reset` is low in this many cycles at the start.
  [[nodiscard]] std::uint32_t reset_cycles() const { return std::max(2U, warm_up + 1); }
};

// Returns the kind's default settings with these changes.
inline Settings settings_from(const SiteKind& kind, std::string_view text) {
  Settings settings;
  change_settings(kind, text, settings);
  return settings;
}

inline Pins consecutive_pins(std::uint32_t first, std::uint32_t count) {
  Pins pins(count);
  for (std::uint32_t n = 0; n < count; ++n) pins[n] = first + n;
  return pins;
}

}  // namespace fabfault::self_test
