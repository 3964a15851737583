// A kind of site as plain data: its pins, its settings, and a netlist in which the bits of the
// settings are inputs. docs/extending.md has an example.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "fabric/site_kind.h"

namespace fabfault::site {

// A net is given by its name, which is one of:
//   - that of an input pin, or of the output of a cell;
//   - "0", "1" or "x";
//   - "SETTING:3" for one bit of a setting, or "SETTING" if it has only one.
// Names are made of capitals, digits and underscores, as in FASM, and no two may be the same.
// Where a net is read, a leading "!" inverts it. An output pin is driven by the cell whose output
// has the pin's name. Every other output of a cell is a fault site, unless its name starts with
// "$".
using Net = std::string;
// The lowest bit comes first. The name of a setting stands for all its bits.
using Bus = std::vector<Net>;

// A gate with one input is a buffer.
struct Gate {
  enum class Type : std::uint8_t { And, Or, Xor, Nand, Nor, Xnor };

  Net output;
  Type type = Type::And;
  Bus inputs;
};

// A code beyond the last input picks that one.
struct Mux {
  Net output;
  Bus select;
  Bus inputs;
};

// A look-up table, whose entries are the 2^n bits of a setting.
struct Table {
  Net output;
  Bus address;
  std::string setting;
};

// It takes its data at the rising edge of its clock.
struct FlipFlop {
  Net output;
  Net clock;
  Net data;
  Net enable = "1";
  Net force = "0";  // While this asynchronous set or reset is high, the value is `forced`.
  Net forced = "0";
  Net start = "x";  // "x", or a net that depends on the settings alone.
  // If this names a setting, a design does not use the flip-flop while that is 0.
  std::string used_if;
};

// It follows its data while it is open.
struct Latch {
  Net output;
  Net open;
  Net data;
  Net start = "x";
};

// The tri-state driver of a pin whose role is BusOutput or PadOutput.
struct Driver {
  Net pin;
  Net enable;
  Net data;
  bool is_weak = false;  // A pull resistor, whose enable and data depend on the settings alone.
};

// Cell n of a memory is bit n % width of word n / width.
struct Memory {
  // It writes at the rising edge of its clock. Two ports that write different values to a cell at
  // once leave X.
  struct Writer {
    Net clock;
    Net enable;
    Bus address;
    Bus data;
    Bus bit_enables;  // One for each bit of the word, or none.
  };
  // It reads at all times. Flip-flops on its data or its address make it synchronous.
  struct Reader {
    Bus address;
    Bus data;  // These are the outputs of the cell.
  };

  std::string name;
  std::uint32_t depth = 0;  // A power of two.
  std::uint32_t width = 0;
  std::vector<Writer> writers;
  std::vector<Reader> readers;
  // "0", "1", "x", or the name of a setting with a bit for each cell. Mark a large setting as
  // `is_content`, or else each of its bits is a fault site beside its cell.
  std::string start = "x";
  // Each cell has a dozen defects, which would swamp all others if the memory is very large.
  bool has_defects = true;
};

struct Description {
  std::string name;
  // Reports group the site's faults under this name. A kind without one has no faults of its own.
  std::string resource_class;
  std::vector<PinKind> pins;
  std::vector<SettingKind> settings;  // Those that are contents come last.
  std::vector<SettingConflict> conflicts;

  // The cells may come in any order, but every loop must pass through something that holds state.
  std::vector<Gate> gates;
  std::vector<Mux> muxes;
  std::vector<Table> tables;
  std::vector<FlipFlop> flip_flops;
  std::vector<Latch> latches;
  std::vector<Driver> drivers;
  std::vector<Memory> memories;
};

// Throws an InputError that names the kind and what is wrong with it.
std::shared_ptr<const SiteKind> make_kind(const Description& description);

}  // namespace fabfault::site
