// The netlist of a kind that was made from data, checked and with its names resolved. The lowering
// and the SystemC engine each evaluate it with code of their own.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "fabric/site_kind.h"

namespace fabfault::site {

// The value of a node, or its inverse.
struct Ref {
  std::uint32_t node = 0;
  bool inverted = false;
};
using Refs = std::vector<Ref>;

struct Node {
  enum class Type : std::uint8_t {
    Constant,    // `index` is a Logic.
    SettingBit,  // It is bit `bit` of setting `index`.
    Pin,         // It is input pin `index`.
    Register,    // It is the value of register `index`.
    And,
    Or,
    Xor,
    Mux,   // `select` picks one of `inputs`, and a code beyond the last input picks that one.
    Read,  // It is column `bit` of reader `port` of memory `index`, at the address in `inputs`.
  };

  Type type = Type::Constant;
  std::uint32_t index = 0;
  std::uint32_t bit = 0;
  std::uint32_t port = 0;
  Refs inputs;
  Refs select;
  bool inverts = false;  // The result is inverted before any fault acts on it.
  // The internal net or plain output pin that the node drives, as one of the kind's parts.
  std::optional<std::uint32_t> part;
  bool is_static = false;  // It is 0 or 1, and depends on the settings alone.
};

struct Netlist {
  // A latch is a register that is forced while it is open, and whose clock is 0.
  struct Register {
    Ref clock;
    Ref data;
    Ref enable;
    Ref force;
    Ref forced;
    Ref start;
  };
  struct Driver {
    std::uint32_t pin = 0;
    Drive drive = Drive::Buffer;
    Ref enable;
    Ref data;
  };
  struct Writer {
    Ref clock;
    Ref enable;
    Refs address;
    Refs data;
    Refs bit_enables;  // By column.
  };
  // The kind's MemoryKind with the same place has the size.
  struct Memory {
    std::vector<Writer> writers;
    std::optional<std::uint32_t> contents;  // The setting with the start values.
    Logic start = Logic::X;                 // Every cell starts so if there is no such setting.
    std::uint32_t first_register = 0;       // The place of cell 0 among the kind's registers.
    // What the inputs of its ports depend on within the site, through any registers.
    bool follows_registers = false;
    bool follows_memories = false;
  };

  // Each comes after its inputs. The static ones are first, and those that depend on a read are
  // last.
  std::vector<Node> nodes;
  std::vector<Register> registers;  // They are also the first of the kind's registers.
  std::vector<Driver> drivers;
  std::vector<Memory> memories;
};

// The behaviour of a kind that has such a netlist.
void lower_netlist(netlist::SiteBuilder& site);

}  // namespace fabfault::site
