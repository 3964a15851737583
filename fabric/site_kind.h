// What a kind of site looks like from outside, and where it can break. Its behaviour is modelled
// in sim/.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "netlist/logic.h"

namespace fabfault {

enum class PinRole : std::uint8_t {
  Input,
  Output,
  BusOutput,  // A tri-state, open-drain or pull-up output, which may share a net with its like.
  PadOutput,  // A bus output that may also share its wire with the tester.
};

struct PinKind {
  std::string name;
  PinRole role = PinRole::Input;
  // An output with this set drives only while that setting is not 0.
  std::optional<std::uint32_t> enabled_by;
  bool is_clock = false;
  std::optional<Logic> tied_to;  // What an input reads while it is undriven, if the chip says so.
};

// Either one of `choices`, stored as its position, or a number of `bits` bits. The default is 0.
struct SettingKind {
  std::string name;
  std::vector<std::string> choices;
  std::uint32_t bits = 0;
  // What each choice puts in the configuration bits. Empty if that is its position.
  std::vector<std::uint32_t> codes;
  // What a large memory holds at the start. Its bits are that memory's cells, and no parts.
  bool is_content = false;

  [[nodiscard]] bool allows(std::uint64_t value) const {
    return choices.empty() ? value >> bits == 0 : value < choices.size();
  }
  [[nodiscard]] std::uint32_t code(std::uint32_t value) const {
    return codes.empty() ? value : codes[value];
  }
  // The number of configuration bits.
  [[nodiscard]] std::uint32_t width() const;
};

// One setting with one value.
struct Choice {
  std::uint32_t setting = 0;
  std::uint32_t value = 0;
  friend auto operator<=>(const Choice&, const Choice&) = default;
};

// Two choices that no configuration may make together.
struct SettingConflict {
  Choice first;
  Choice second;
  std::string cause;
};

// A pin, internal net or setting bit, which can be stuck.
struct Part {
  std::string name;
  std::string_view resource_class;
};

// One way in which a memory of a site can fail.
struct MemoryDefect {
  enum class Type : std::uint8_t {
    Stuck,       // The cell always holds `value`.
    Transition,  // The cell cannot be changed to `value`.
    Decoder,     // The address bit is taken to be `value`.
    Coupling,    // When the cell rises, or else falls, `victim` takes `value`.
  };

  std::string name;
  Type type = Type::Stuck;
  std::uint32_t memory = 0;
  std::uint32_t position = 0;  // Of the cell or the address bit.
  bool value = false;
  bool rises = false;
  std::uint32_t victim = 0;
};

// A bit of state that an upset can invert.
struct RegisterKind {
  std::string name;
  std::uint32_t enabled_by = 0;  // It is of no use while this setting is 0.
  bool is_memory_cell = false;
};

constexpr std::string_view kMemoryClass = "ram";

struct SiteKind {
  std::string name;  // Unique across families; engines look their models up by it.
  std::vector<PinKind> pins;
  std::vector<SettingKind> settings;
  std::vector<SettingConflict> conflicts;

  // Both are empty for a kind that has no faults of its own.
  std::vector<Part> parts;  // The pins, then the internal nets, then each setting's bits.
  std::vector<MemoryDefect> memory_defects;
  // By setting: the part that is its lowest bit. Contents come last, and are not listed.
  std::vector<std::uint32_t> first_bits;
  std::vector<RegisterKind> registers;  // Only for a family whose bitstreams can be graded.

  // It is then too large for proofs and for searches over its settings.
  [[nodiscard]] bool has_contents() const {
    return !settings.empty() && settings.back().is_content;
  }

  // Call once, when pins and settings are complete.
  void list_parts(std::string_view resource_class, const std::vector<Part>& nets);
  // Memories count from 0 in the order in which they are added.
  void add_memory(const std::string& memory, std::uint32_t address_bits);
};

}  // namespace fabfault
