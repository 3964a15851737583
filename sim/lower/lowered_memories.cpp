// How the memories of a design, and their faults, become operations. docs/memories.md has the
// rules.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "faults/design_faults.h"
#include "faults/memory_faults.h"
#include "sim/lower/lowered_design.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

using netlist::kOne;
using netlist::kUnknown;
using netlist::kZero;
using netlist::Op;
using netlist::Operand;
using netlist::OpKind;
using netlist::OpList;
using netlist::Signal;
using Operands = std::vector<Operand>;

constexpr std::uint64_t kMostCellsAsRegisters = 1U << 19;
constexpr std::uint32_t kColumnsPerSlice = 64;

Operand selects(Operands address, std::uint32_t row, OpList& ops) {
  for (std::size_t n = 0; n < address.size(); ++n)
    address[n] = address[n].invert_if((row >> n & 1) == 0);
  return ops.combine(OpKind::And, std::move(address));
}

}  // namespace

// The ports of one memory as operands.
struct LoweredDesign::MemoryPins {
  // `value_of(net, line)` gives a port's net. `line` is its place in an address, if it is in one.
  template <typename ValueOf>
  MemoryPins(const DesignMemory& memory, const Op* link, OpList& ops, ValueOf&& value_of)
      : clock(link != nullptr ? link->in[netlist::Clock] : netlist::kClock) {
    const auto bus = [&](std::span<const NetId> nets, bool is_address) {
      Operands found;
      for (std::uint32_t n = 0; n < nets.size(); ++n)
        found.emplace_back(nets[n].valid() ? value_of(nets[n], is_address ? n : UINT32_MAX)
                                           : kZero);
      return found;
    };
    for (const DesignMemory::Reader& reader : memory.readers)
      read_addresses.push_back(bus(reader.address, true));
    for (const auto& [address, data, enables] : memory.writers)
      writers.push_back({bus(address, true), bus(data, false), bus(enables, false)});
    // A clock with a column has become the tester's clock with an enable.
    if (link == nullptr || link->in[netlist::Enable] == kOne) return;
    for (netlist::Memory::Writer& writer : writers) {
      for (Operand& enable : writer.enables) {
        if (enable != kZero) enable = ops.add({OpKind::And, {enable, link->in[netlist::Enable]}});
      }
    }
  }

  [[nodiscard]] Op cell_register(Logic start) const {
    Op op(OpKind::Register, {clock, kZero, kOne, kZero, kZero, kZero});
    op.start = start;
    return op;
  }
  [[nodiscard]] Operands row_strobes(std::uint32_t row, OpList& ops) const {
    Operands strobes;
    for (const netlist::Memory::Writer& writer : writers)
      strobes.push_back(selects(writer.address, row, ops));
    return strobes;
  }
  // Gives what the writers make of a cell, and adds to `enables` when each of them does.
  Operand written(Operand held, const Operands& strobes, std::uint32_t column, OpList& ops,
                  Operands* enables = nullptr) const {
    for (std::size_t n = 0; n < writers.size(); ++n) {
      if (writers[n].enables[column] == kZero) continue;
      const Signal writes = ops.add({OpKind::And, {strobes[n], writers[n].enables[column]}});
      held = ops.add({OpKind::Mux, {writes, held, writers[n].data[column]}});
      if (enables != nullptr) enables->emplace_back(writes);
    }
    return held;
  }

  Operand clock;
  std::vector<Operands> read_addresses;
  std::vector<netlist::Memory::Writer> writers;
};

class LoweredDesign::MemoryLowering {
 public:
  MemoryLowering(LoweredDesign& design, const DesignMemory& memory)
      : design_(design),
        ops_(design.ops),
        memory_(memory),
        link_(memory.link.valid() ? ops_[design.driver(memory.link)] : Op()),
        pins_(memory, memory.link.valid() ? &link_ : nullptr, ops_,
              [&](NetId net, std::uint32_t) { return design.stem(net); }) {}

  // Returns the first cell, which the others follow.
  Signal add_cells() {
    const Signal first = ops_.end();
    for (std::uint32_t cell = 0; cell < memory_.cells(); ++cell)
      ops_.add(pins_.cell_register(memory_.start_of(cell, design_.test.init)));
    for (std::uint32_t row = 0; row < memory_.rows; ++row) {
      const Operands strobes = pins_.row_strobes(row, ops_);
      for (std::uint32_t column = 0; column < memory_.columns; ++column) {
        const Signal cell = first + row * memory_.columns + column;
        const Operand next = pins_.written(cell, strobes, column, ops_);
        ops_[cell].in[netlist::Data] = next;
      }
    }
    for (std::size_t n = 0; n < memory_.readers.size(); ++n) {
      const Operands& address = pins_.read_addresses[n];
      // This is 0 while the address is known, and otherwise X.
      const Operand parity = ops_.combine(OpKind::Xor, address);
      const Signal doubt = ops_.add({OpKind::Xor, {parity, parity}});
      for (std::uint32_t column = 0; column < memory_.columns; ++column) {
        if (memory_.readers[n].data[column].valid())
          give(n, column, ops_.add({OpKind::Xor, {pick(first + column, 0, address), doubt}}));
      }
    }
    return first;
  }

  // Each slice of the columns is a memory of the netlist.
  void add_primitives(std::vector<netlist::Memory>& found) {
    for (std::uint32_t first = 0; first < memory_.columns; first += kColumnsPerSlice)
      found.push_back(add_slice(first, std::min(kColumnsPerSlice, memory_.columns - first)));
  }

 private:
  void give(std::size_t reader, std::uint32_t column, Signal value) {
    const NetId net = memory_.readers[reader].data[column];
    if (net.valid()) ops_[design_.stem(net)].in[0] = value;
  }

  // Reads the column of that cell, among the rows from `row` on that the address tells apart.
  Operand pick(Signal cell, std::uint64_t row, std::span<const Operand> address) {
    if (row >= memory_.rows) return kUnknown;
    if (address.empty()) return cell + static_cast<Signal>(row) * memory_.columns;
    const std::span<const Operand> lower = address.first(address.size() - 1);
    const Operand low = pick(cell, row, lower);
    const Operand high = pick(cell, row + (std::uint64_t{1} << lower.size()), lower);
    return ops_.add({OpKind::Mux, {address.back(), low, high}});
  }

  [[nodiscard]] std::shared_ptr<netlist::MemoryContents> contents_of(std::uint32_t first,
                                                                     std::uint32_t count) const {
    auto contents = std::make_shared<netlist::MemoryContents>(memory_.rows);
    for (std::uint32_t row = 0; row < memory_.rows; ++row) {
      for (std::uint32_t n = 0; n < count; ++n) {
        const Logic start = memory_.start_of(row * memory_.columns + first + n, design_.test.init);
        (*contents)[row][0] |= std::uint64_t{start != Logic::One} << n;
        (*contents)[row][1] |= std::uint64_t{start != Logic::Zero} << n;
      }
    }
    return contents;
  }

  // An output is the parity of its address and of a register, which the good run sets so that the
  // result is right. No analysis can take that register for a constant, since it feeds its inverse.
  netlist::Memory add_slice(std::uint32_t first, std::uint32_t count) {
    netlist::Memory slice{.clock = pins_.clock, .contents = contents_of(first, count)};
    const auto part = [&](const Operands& bus) {
      return Operands(bus.begin() + first, bus.begin() + first + count);
    };
    Operands inputs = {kZero};
    for (const auto& [address, data, enables] : pins_.writers)
      slice.writers.push_back({address, part(data), part(enables)});
    netlist::Memory::for_each_write_input(slice, [&](Operand input) {
      if (input != slice.clock && input != kZero) inputs.push_back(input);
    });
    const Operand writes = ops_.combine(OpKind::Xor, inputs);
    for (std::size_t n = 0; n < memory_.readers.size(); ++n) {
      netlist::Memory::Reader& reader = slice.readers.emplace_back();
      reader.address = pins_.read_addresses[n];
      const Operand parity = ops_.combine(OpKind::Xor, reader.address);
      for (std::uint32_t column = first; column < first + count; ++column) {
        const Signal held = slice.cells.emplace_back(ops_.add(pins_.cell_register(Logic::X)));
        const Signal next = ops_.add({OpKind::Xor, {!Operand(held), writes, parity}});
        ops_[held].in[netlist::Data] = next;
        reader.outputs.emplace_back(ops_.add({OpKind::Xor, {held, parity}}));
        give(n, column, reader.outputs.back().signal());
      }
    }
    return slice;
  }

  LoweredDesign& design_;
  OpList& ops_;
  const DesignMemory& memory_;
  Op link_;
  MemoryPins pins_;
};

void LoweredDesign::add_memories(Use use) {
  const Design& design = test.design;
  if (design.memories.empty()) return;
  if (use == Use::Simulation && count_memory_cells(design) > kMostCellsAsRegisters) {
    throw InputError(fmt::format(
        "the memories have {} cells, and this needs a register for each, of which the limit is {}: "
        "that is so for explain, export and Verilator, and where a clock, a latch or a reset is "
        "not synchronous",
        count_memory_cells(design), kMostCellsAsRegisters));
  }
  std::vector<netlist::Memory> found;
  for (const DesignMemory& memory : design.memories) {
    if (memory.link.valid() && design.register_of(memory.link).takes_new_data) {
      throw InputError(fmt::format(
          "the memory {} has a clock that flip-flops make, which needs --ram-cells {} or more",
          quote(memory.name), memory.cells()));
    }
    MemoryLowering lowering(*this, memory);
    if (use == Use::Simulation) {
      first_cells_.push_back(lowering.add_cells());
    } else {
      lowering.add_primitives(found);
    }
  }
  if (use == Use::Proof) {
    // A proof must not take two wrong inputs for a right parity, so each is also an output.
    const auto expose = [&](Operand input) {
      outputs.push_back({ops.signal_of(input), OutputRole::Ignored});
    };
    for (const netlist::Memory& memory : found) {
      netlist::Memory::for_each_write_input(memory, expose);
      for (const netlist::Memory::Reader& reader : memory.readers)
        std::ranges::for_each(reader.address, expose);
    }
  } else if (use == Use::WithoutCells) {
    Op pulse(OpKind::Register, {netlist::kClock, kZero, kOne, kZero, kZero, kZero});
    pulse.start = Logic::Zero;
    upset_pulse_ = ops.add(pulse);
    set_memories(std::move(found));
  }
}

std::shared_ptr<const LoweredTest> LoweredDesign::with_cells(FaultSet cause) const {
  if (count_memory_cells(test.design) <= kMostCellsAsRegisters)
    return std::make_shared<LoweredDesign>(test);
  throw InputError(fmt::format(
      "{} can make a loop, or a pulse on a clock or a reset, and the packed engine runs such a "
      "fault only with up to {} cells of memory; leave it out with --exclude, or give --engine "
      "systemc",
      quote(DesignFaults(test.design, test.vectors.cycles).name_of(cause)), kMostCellsAsRegisters));
}

bool LoweredDesign::needs_cells() const {
  const auto is_regular = [&](const netlist::Memory& memory) {
    return clocks().is_tester_clock(memory.clock);
  };
  return lacks_cells() &&
         !(clocks().is_wholly_synchronous() && std::ranges::all_of(memories, is_regular));
}

// The memory itself stays sound. The patch has a register of its own for each cell that a fault
// involves, follows the writes to it, and gives its value to the readers that address it.
class LoweredDesign::MemoryPatch {
 public:
  MemoryPatch(const LoweredDesign& design, std::size_t number, std::span<const MemoryFault> faults,
              netlist::Patch& patch)
      : design_(design),
        number_(number),
        memory_(design.test.design.memories[number]),
        faults_(faults),
        patch_(patch),
        ops_(patch.ops),
        pins_(memory_, memory_.link.valid() ? &design.ops[design.driver(memory_.link)] : nullptr,
              ops_, [&](NetId net, std::uint32_t line) { return decoded(net, line); }) {}

  void make() {
    for_each(FaultKind::Flip, [&](MemoryFault flip) { add_flip(flip); });
    for_each(FaultKind::RamTransition, [&](MemoryFault defect) {
      Cell& cell = copy_of(defect.cell);
      cell.next = ops_.add({defect.value() ? OpKind::And : OpKind::Or, {cell.held, cell.next}});
    });
    couple();
    std::map<std::uint32_t, Operand> shown;
    for (const auto& [number, cell] : cells_) {
      ops_[cell.stored].in[netlist::Data] = cell.next;
      shown[number] = cell.held;
    }
    for_each(FaultKind::RamStuck,
             [&](MemoryFault defect) { shown[defect.cell] = defect.value() ? kOne : kZero; });
    for (std::size_t n = 0; n < memory_.readers.size(); ++n) show(n, shown);
  }

 private:
  struct Cell {
    Signal stored = 0;
    Operand held;
    Operand next;
    Operands enables = {kZero};
  };

  template <typename Act>
  void for_each(FaultKind kind, Act&& act) const {
    for (const MemoryFault fault : faults_) {
      if (fault.kind == kind) act(fault);
    }
  }

  // Gives the value of an input of a port, and sticks it if it is a line of a faulty decoder.
  Signal decoded(NetId net, std::uint32_t line) {
    Signal value = design_.driver(net);
    for_each(FaultKind::RamDecoder, [&](MemoryFault defect) {
      if (defect.address_bit() != line) return;
      value = defect.value() ? kOne : kZero;
      design_.reroute(design_.stem(net), value, patch_);
    });
    return value;
  }

  Cell& copy_of(std::uint32_t number, Signal inverted_by = kZero) {
    const auto [entry, is_new] = cells_.try_emplace(number);
    Cell& cell = entry->second;
    if (!is_new) return cell;
    patch_.has_registers = true;
    cell.stored = ops_.add(pins_.cell_register(memory_.start_of(number, design_.test.init)));
    cell.held =
        inverted_by == kZero ? cell.stored : ops_.add({OpKind::Xor, {cell.stored, inverted_by}});
    cell.next = pins_.written(cell.held, pins_.row_strobes(number / memory_.columns, ops_),
                              number % memory_.columns, ops_, &cell.enables);
    return cell;
  }

  // All the cells of a set flip in the same cycle.
  void add_flip(MemoryFault flip) {
    if (!design_.first_cells_.empty()) {
      patch_.flips.push_back({design_.first_cells_[number_] + flip.cell, flip.detail});
      return;
    }
    if (std::ranges::count(patch_.flips, design_.upset_pulse_, &netlist::Patch::Flip::signal) == 0)
      patch_.flips.push_back({design_.upset_pulse_, flip.detail});
    copy_of(flip.cell, design_.upset_pulse_);
  }

  // What one coupling does to its victim sets off no other.
  void couple() {
    std::vector<std::pair<MemoryFault, Signal>> triggers;
    for_each(FaultKind::RamCoupling, [&](MemoryFault defect) {
      const Cell& cell = copy_of(defect.cell);
      const Operand is_written = ops_.combine(OpKind::Or, cell.enables);
      triggers.emplace_back(defect, ops_.add({OpKind::And,
                                              {is_written, cell.held.invert_if(defect.rises()),
                                               cell.next.invert_if(!defect.rises())}}));
    });
    for (const auto& [defect, trigger] : triggers) {
      Cell& victim = copy_of(defect.victim());
      victim.next = ops_.add({OpKind::Mux, {trigger, victim.next, defect.value() ? kOne : kZero}});
    }
  }

  void show(std::size_t reader, const std::map<std::uint32_t, Operand>& shown) {
    std::map<NetId, Signal> values;
    for (const auto& [cell, value] : shown) {
      const NetId net = memory_.readers[reader].data[cell % memory_.columns];
      if (!net.valid()) continue;
      const Operand is_read = selects(pins_.read_addresses[reader], cell / memory_.columns, ops_);
      Signal& read = values.try_emplace(net, design_.driver(net)).first->second;
      read = ops_.add({OpKind::Mux, {is_read, read, value}});
    }
    for (const auto& [net, value] : values) design_.reroute(design_.stem(net), value, patch_);
  }

  const LoweredDesign& design_;
  std::size_t number_;
  const DesignMemory& memory_;
  std::span<const MemoryFault> faults_;
  netlist::Patch& patch_;
  OpList& ops_;
  MemoryPins pins_;
  std::map<std::uint32_t, Cell> cells_;
};

void LoweredDesign::add_memory_faults(FaultSet faults, netlist::Patch& patch) const {
  std::map<std::size_t, std::vector<MemoryFault>> by_memory;
  for (const Fault& part : faults) {
    if (!part.is<MemoryFault>()) continue;
    const auto [memory, fault] = place_in_memory(test.design, part.as<MemoryFault>());
    by_memory[memory].push_back(fault);
  }
  for (const auto& [memory, own] : by_memory) MemoryPatch(*this, memory, own, patch).make();
}

}  // namespace fabfault
