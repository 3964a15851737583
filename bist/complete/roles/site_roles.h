// All that the scheme `complete` knows about a family, besides its graph and its site models.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "fabric/device.h"

namespace fabfault::complete {

// Positions among the pins of a site kind. Settings are spelled as for change_settings().
using Pins = std::vector<std::uint32_t>;

constexpr std::uint32_t kTableInputs = 4;
constexpr std::uint32_t kTableEntries = 1U << kTableInputs;

struct TableRole {
  std::uint32_t setting = 0;
  std::uint32_t first_input = 0;  // The lowest address bit. The others follow it.
  std::uint32_t output = 0;
  std::uint32_t stored_output = 0;
  std::optional<std::uint32_t> stored_by;  // The flag that chooses, if those two are one pin.
};

// The site whose tables make patterns and check responses.
struct LogicRole {
  const SiteKind* kind = nullptr;
  std::vector<TableRole> tables;
  std::string_view as_checker;  // Each table is read-only, and shows at its `output`.
  // On top of that, each is stored at the rising clock edge and shows at its `stored_output`,
  // provided that the pins of `held_high` are.
  std::string_view as_source;
  std::uint32_t clock = 0;
  Pins held_high;

  [[nodiscard]] std::optional<std::size_t> table_with(std::uint32_t input) const {
    for (std::size_t n = 0; n < tables.size(); ++n) {
      if (input - tables[n].first_input < kTableInputs) return n;
    }
    return std::nullopt;
  }
};

// The site that feeds a signal through, between a pad and the fabric.
struct PadRole {
  const SiteKind* kind = nullptr;
  std::uint32_t pad = 0;
  Pins received;
  std::uint32_t sent = 0;
  std::string_view as_output;
  std::string_view as_input;
  // Accounts differ on when a falling edge reads this enable, so it is held high for those.
  std::optional<std::uint32_t> enable;
};

// A buffer of which so many share one wire that they must take turns within a TC.
struct BusRole {
  const SiteKind* kind = nullptr;
  std::string_view settings;
  std::uint32_t data = 0;
  std::uint32_t enable = 0;  // Active low.
  std::uint32_t output = 0;
};

// The inputs of a wired AND. Output pin `first_output` + n is an open drain, which setting n turns
// on.
struct DecoderRole {
  const SiteKind* kind = nullptr;
  std::uint32_t input = 0;
  std::uint32_t first_output = 0;
  std::array<std::uint32_t, 2> releases_at{};  // By input value: the choice that then lets go.
};

// One way to read and write all of a memory that is too large for an ordinary TC.
struct MemoryRole {
  const SiteKind* kind = nullptr;
  std::string_view settings;
  Pins address;
  std::optional<std::uint32_t> write_enable;  // Without one, it writes in every cycle.
  Pins data;
  Pins held_high;
  Pins clocks;
  Pins outputs;
  // A port that only reads takes the address with one bit inverted, so it never meets the write.
  Pins second_address;
  std::size_t inverted_bit = 0;
};

// What a kind of site needs in every mode, if its outputs are to be known.
struct PinRule {
  const SiteKind* kind = nullptr;
  Pins held_high;
  std::vector<std::array<std::uint32_t, 2>> opposites;  // One of these pairs must always differ.
};

// Random settings seldom make a useful site, so one of these is laid over them.
struct Leaning {
  const SiteKind* kind = nullptr;
  std::vector<std::string_view> choices;
};

// A mode that random settings and inputs would not find, such as RAM that is written in every
// cycle.
struct Recipe {
  const SiteKind* kind = nullptr;
  std::string_view settings;
  Pins held_high;
};

constexpr int kUntestedHop = 4;

struct SiteRoles {
  LogicRole logic;
  PadRole pad;
  std::optional<BusRole> bus;
  std::optional<DecoderRole> decoder;
  std::vector<MemoryRole> memories;
  std::vector<Recipe> recipes;
  std::vector<Leaning> leanings;
  std::optional<PinRule> pin_rule;
  // The switches from wires of this name are never turned on.
  std::string_view shunned_wire;
  // Responses are not checked in this many cycles at the start, so that registers which start as X
  // can be loaded.
  std::uint32_t warm_up = 0;
  // While many faults are left, TCs are kept quick to simulate. Each Burden must wait until less
  // than this percentage of the universe is.
  std::array<std::size_t, 4> most_left_for = {100, 90, 20, 6};
  // What a switch that is still untested costs a route, where another costs 6.
  int untested_hop = kUntestedHop;
  // Each further site in a row hides more of a fault, and slows its simulation.
  int most_sites_in_a_row = 3;
  // The TCs are meant for real chips. Their clock then takes one global net, so that it has little
  // skew, and only their last cycle is read.
  bool runs_on_boards = false;

  // `reset` is low in this many cycles at the start.
  [[nodiscard]] std::uint32_t reset_cycles() const { return std::max(2U, warm_up + 1); }
};

const SiteRoles& roles_of(const Device& device);

}  // namespace fabfault::complete
