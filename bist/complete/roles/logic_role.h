// Finds the look-up tables of a site kind, and how to register them, from the kind's netlist.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "bist/complete/roles/setting_fields.h"
#include "fabric/self_test_hints.h"
#include "netlist/design/cover.h"

namespace fabfault::complete {

// A flip-flop that starts at 0, and takes a table's value at each rising edge of a clock pin.
struct RegisterRole {
  std::uint32_t output = 0;
  std::uint32_t clock = 0;
  self_test::PinLevels held;  // These pins must be constant, as an enable or a reset must.
  self_test::Pins tied;       // These need the level that the chip gives them while unconnected.
  // If the table and the register share an output pin, this makes it show the register.
  Overlay select;
};

struct TableRole {
  self_test::Pins inputs;  // The lowest address bit comes first.
  std::uint32_t output = 0;
  // By address, the bit that holds the entry, with the value that makes the output 1.
  std::vector<FieldValue> entries;
  RegisterRole stored;

  void write(const TruthTable& function, Settings& settings) const;
};

// The site kind whose tables and registers make the pattern generator and the response analyser.
struct LogicRole {
  const SiteKind* kind = nullptr;
  std::vector<TableRole> tables;  // They are all of one size, and share no input pin.
  // With this over any other settings, each table is read-only and shows at its output.
  Overlay as_checker;
  // With these settings each table is a checker too, and its RegisterRole holds.
  Settings as_controller;

  [[nodiscard]] std::uint32_t table_inputs() const {
    return static_cast<std::uint32_t>(tables.front().inputs.size());
  }
  [[nodiscard]] std::uint32_t table_entries() const { return 1U << table_inputs(); }
  [[nodiscard]] bool is_table_input(std::uint32_t pin) const;
};

TruthTable parity_table(std::uint32_t entries);

// Finds the widest tables of the site's kind, and leaves their registers unknown.
std::vector<TableRole> derive_tables(const Device& device, SiteId sample);

// Takes the widest tables of the site's kind that have a register, and is empty if it has none. The
// search for a register's settings starts from `register_settings`.
std::optional<LogicRole> derive_logic_role(const Device& device, SiteId sample,
                                           std::string_view register_settings = {});

// Tells whether, with these settings, each table's output is the entry that its inputs address.
bool acts_as_tables(const Device& device, SiteId sample, const std::vector<TableRole>& tables,
                    const Settings& settings);

}  // namespace fabfault::complete
