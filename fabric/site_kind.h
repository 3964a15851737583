// A kind of site: its pins, its settings, where it can break, and how it behaves. A device shares
// the ownership of its kinds. sites/description.h makes one from data.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fabric/settings.h"
#include "netlist/logic.h"

namespace fabfault {

namespace netlist {
class SiteBuilder;
}
namespace site {
struct Netlist;
}

enum class PinRole : std::uint8_t {
  Input,
  Output,
  BusOutput,  // A tri-state, open-drain or pull-up output, which may share a net with its like.
  PadOutput,  // A bus output that may also share its wire with the tester.
};

// How an output drives its net. A weak driver, such as a pull-up, counts only while no other is
// enabled.
enum class Drive : std::uint8_t { Plain, Buffer, Weak };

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
  static constexpr std::uint32_t kMostBits = 1U << 24;

  std::string name;
  std::vector<std::string> choices;
  std::uint32_t bits = 0;
  // What each choice puts in the configuration bits. Empty if that is its position.
  std::vector<std::uint32_t> codes;
  // What a large memory holds at the start. Its bits are that memory's cells, and no parts.
  bool is_content = false;

  [[nodiscard]] bool allows(std::uint64_t value) const {
    return choices.empty() ? bits >= 64 || value >> bits == 0 : value < choices.size();
  }
  // Whether this setting, which is the one at `index`, can have the value that it has there.
  [[nodiscard]] bool allows(const Settings& values, std::size_t index) const;
  // The configuration bits of a choice.
  [[nodiscard]] std::uint32_t code(std::uint32_t choice) const {
    return codes.empty() ? choice : codes[choice];
  }
  // One configuration bit of this setting, which is the one at `index`.
  [[nodiscard]] bool bit(const Settings& values, std::size_t index, std::uint32_t n) const {
    return codes.empty() ? values.bit(index, n) : (codes[values[index]] >> n & 1) != 0;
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
  std::string resource_class;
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
  std::optional<std::uint32_t> enabled_by;  // It is of no use while this setting is 0.
  bool is_memory_cell = false;
};

// An array of cells. Cell n is in column n % columns of row n / columns.
struct MemoryKind {
  // A memory with more cells is a block memory.
  static constexpr std::uint32_t kMostSmallCells = 256;

  std::string name;
  std::uint32_t columns = 1;
  std::uint32_t row_bits = 0;

  [[nodiscard]] std::uint32_t cells() const { return columns << row_bits; }
};

constexpr const char* kMemoryClass = "ram";

struct SiteKind : std::enable_shared_from_this<SiteKind> {
  // It builds the site's netlist, in which the bits of the settings are inputs.
  using Behaviour = std::function<void(netlist::SiteBuilder& site)>;

  SiteKind(std::string kind_name, Behaviour kind_behaviour, std::vector<PinKind> kind_pins = {},
           std::vector<SettingKind> kind_settings = {});

  std::string name;
  Behaviour behaviour;
  // The data that `behaviour` follows. Null for a kind that is written in C++.
  std::shared_ptr<const site::Netlist> netlist;
  std::vector<PinKind> pins;
  std::vector<SettingKind> settings;
  std::vector<SettingConflict> conflicts;
  std::vector<MemoryKind> memories;

  // Both are empty for a kind that has no faults of its own.
  std::vector<Part> parts;  // The pins, then the internal nets, then each setting's bits.
  std::vector<MemoryDefect> memory_defects;
  // By setting: the part that is its lowest bit. Contents come last, and are not listed.
  std::vector<std::uint32_t> first_bits;
  std::vector<RegisterKind> registers;  // Those that an upset can reach.

  // Whether the kind has a block memory, which is too large for proofs and for searches over its
  // settings.
  [[nodiscard]] bool has_contents() const;

  // Call this once, when pins and settings are complete.
  void list_parts(std::string_view class_name, const std::vector<Part>& nets);
  // Adds a memory and its defects. Its decoder has `address_bits` lines that can be stuck.
  void add_memory(const MemoryKind& memory, std::uint32_t address_bits);
};

// The kind that `Make` returns. It is made once, and all the devices of its family share it.
template <SiteKind (*Make)()>
const SiteKind& shared_kind() {
  static const auto kind = std::make_shared<const SiteKind>(Make());
  return *kind;
}

}  // namespace fabfault
