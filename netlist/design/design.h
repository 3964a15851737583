// Named gates and registers, as a file describes them: a user's own circuit, or the harness of a
// TC. docs/designs.md gives the rules.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "netlist/design/design_memory.h"
#include "support/id.h"

namespace fabfault {

using NetId = Id<struct NetTag>;

// One place where a net is read: a pin of a gate or register, or an output of the design.
using ReaderId = Id<struct ReaderTag>;

enum class DriverKind : std::uint8_t {
  Input,
  Clock,  // Either the design's `clock`, or one of its `inputs`. It is free of faults.
  Register,
  // These take any number of pins. Without any, And is constant 1 and Or is constant 0.
  And,
  Nand,
  Or,
  Nor,
  Xor,
  Xnor,
  Buffer,
  Not,
  Mux,  // The pins are the select, the value for select 0, and the value for select 1.
  Cover,
  Unknown,  // Constant X.
  // The pins are an enable and a value for each tri-state driver. It is X if those that are enabled
  // disagree. With none enabled it has the level to which it is pulled, or X.
  Bus,
  // A bit that one of `memories` reads. The pins are the address, and then any link to its writers.
  Memory,
};

// The function of a gate, as BLIF gives it.
struct Cover {
  // A cover with more pins than this is evaluated cube by cube: see is_sum_of_products().
  static constexpr std::size_t kMostTableInputs = 16;

  // Each cube has '0', '1' or '-' for every pin.
  std::vector<std::string> cubes;
  // The output's value where a cube matches; elsewhere it is the opposite.
  bool value_on_match = true;

  friend bool operator==(const Cover&, const Cover&) = default;
};

// An input of a register that acts without the clock.
enum class Control : std::uint8_t { Absent, ActiveHigh, ActiveLow };

// Its pins are the data, and then those that it has of reset, set and clock. Reset outranks set.
struct Register {
  Control reset = Control::Absent;
  Control set = Control::Absent;
  bool falling_edge = false;
  Logic start = Logic::X;      // X if the design declares none.
  bool has_clock_pin = false;  // Otherwise it takes the design's `clock`.
  // A latch follows its data while its clock is high or, with `falling_edge`, while that is low.
  bool is_latch = false;
  // Its clock is made from other flip-flops. As in a simulator of Verilog, it then takes the data
  // that changed along with those, and not the data from before.
  bool takes_new_data = false;

  [[nodiscard]] std::size_t set_pin() const { return reset == Control::Absent ? 1 : 2; }
  [[nodiscard]] bool is_asynchronous() const {
    return reset != Control::Absent || set != Control::Absent;
  }

  friend bool operator==(const Register&, const Register&) = default;
};

// Who made a net, which decides whether it has faults.
enum class Provenance : std::uint8_t {
  Written,     // The user named it, or wrote the gate that drives it.
  Elaborated,  // A step in the gates that an operator, a process or a memory became.
  Pin,         // A buffer for an input of a library cell. Only the branch that it reads has faults.
  // The others have no faults.
  Hidden,     // A nameless constant, or the inside of a library cell.
  ClockTree,  // A buffer or an inverter through which a clock reaches registers.
  Tester,     // The enable or the value of the tester's own driver on a two-way port.
};

// Where a net's driver stands in the user's files.
struct Origin {
  std::uint32_t instance = 0;  // In Design::instances.
  std::uint32_t file = 0;      // In Design::files.
  std::uint32_t line = 0;      // 0 if it is not known.
  Provenance provenance = Provenance::Written;

  friend bool operator==(const Origin&, const Origin&) = default;
};

// What gives a net its value.
struct Driver {
  DriverKind kind = DriverKind::Input;
  std::uint32_t first_pin = 0;  // Its pins are consecutive readers.
  std::uint32_t pin_count = 0;
  // The net's position in `inputs`, or its index in `covers` or `registers`. For a bus, it is the
  // Logic level to which that is pulled.
  std::uint32_t detail = 0;

  friend bool operator==(const Driver&, const Driver&) = default;
};

// A name in the source that is not the name of a net.
struct OtherName {
  std::string name;
  // The net that it stands for. Not valid if there is none, as for a constant or for a wire on
  // which no output depends.
  NetId net;

  friend bool operator==(const OtherName&, const OtherName&) = default;
};

using DesignMemory = PortedMemory<NetId>;

// Every net has exactly one driver. Nets may come in any order, and gates may form loops.
struct Design {
  std::string name;
  std::vector<std::string> net_names;  // All different, and not empty.
  std::vector<Driver> drivers;         // By net.
  std::vector<NetId> reads;            // By reader: the net that it reads.
  std::vector<Origin> origins;         // By net.
  // Paths below the top, such as "cpu.alu". The first is the top itself, and is empty.
  std::vector<std::string> instances = {""};
  std::vector<std::string> files = {""};  // The first stands for none.
  std::vector<Cover> covers;
  std::vector<Register> registers;
  std::vector<DesignMemory> memories;
  // The columns of the vectors, in the order of their declaration. See also two_way.h.
  std::vector<NetId> inputs;
  // In the order of their declaration. In a user's design, no net is here twice.
  std::vector<ReaderId> outputs;
  // The input that pulses in every cycle, and so has no column. Not valid if the clock is implicit,
  // or if the clocks have columns.
  NetId clock;
  std::vector<OtherName> other_names;

  [[nodiscard]] IdRange<NetId> nets() const { return {0, drivers.size()}; }
  [[nodiscard]] const Driver& operator[](NetId net) const { return drivers[net.index()]; }
  [[nodiscard]] NetId net_of(ReaderId reader) const { return reads[reader.index()]; }
  [[nodiscard]] const std::string& name_of(NetId net) const { return net_names[net.index()]; }
  [[nodiscard]] const Origin& origin_of(NetId net) const { return origins[net.index()]; }
  // The nets that the driver of `net` reads, pin by pin.
  [[nodiscard]] std::span<const NetId> pins_of(NetId net) const {
    return {reads.data() + (*this)[net].first_pin, (*this)[net].pin_count};
  }
  [[nodiscard]] const Register& register_of(NetId net) const {
    return registers[(*this)[net].detail];
  }
  [[nodiscard]] const Cover& cover_of(NetId net) const { return covers[(*this)[net].detail]; }
  [[nodiscard]] bool is_clock(NetId net) const { return (*this)[net].kind == DriverKind::Clock; }
  // The link of a memory is a register only in form.
  [[nodiscard]] bool holds_state(NetId net) const;
  // The positions of the inputs that are clocks. Each takes its level in a cycle's vector only
  // after the outputs are sampled, and starts at its level in the first.
  [[nodiscard]] std::vector<std::size_t> clock_columns() const;

  // Each of these appends a net with its driver. `pins` may name nets that are added later.
  NetId add(std::string net_name, DriverKind kind, std::span<const NetId> pins = {},
            std::size_t detail = 0);
  NetId add_input(std::string net_name);
  NetId add_cover(std::string net_name, Cover cover, std::span<const NetId> pins);
  // The register has a clock pin, and no reset or set.
  NetId add_flip_flop(std::string net_name, NetId data, NetId own_clock, Logic start,
                      bool falling_edge = false);

  // Makes a pin of the driver of `net` read `source` instead.
  void reconnect(NetId net, std::size_t pin, NetId source) {
    reads[(*this)[net].first_pin + pin] = source;
  }

  void add_output(NetId net);
  // The net must be an output.
  void remove_output(NetId net);
  [[nodiscard]] std::vector<NetId> output_nets() const;

  friend bool operator==(const Design&, const Design&) = default;
};

}  // namespace fabfault
