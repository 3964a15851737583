// What a memory without cells holds in every cycle of the good run: its start, and each change.
#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "netlist/memory.h"
#include "sim/packed/vector/instruction.h"
#include "support/bytes/archive.h"

namespace fabfault::packed {

// The cells of one row, as those that can be 0 and those that can be 1.
using RowValue = Limb;
constexpr RowValue kUnknownRow = limb_of(Logic::X);

struct RowAddress {
  std::uint32_t value = 0;
  std::uint32_t unknown = 0;  // These bits are X, and are 0 in `value`.

  // `value_of` gives the Logic of an operand.
  template <typename ValueOf>
  static RowAddress on(std::span<const netlist::Operand> lines, ValueOf&& value_of) {
    RowAddress address;
    for (std::size_t n = 0; n < lines.size(); ++n) {
      const Logic line = value_of(lines[n]);
      if (line != Logic::Zero) (line == Logic::One ? address.value : address.unknown) |= 1U << n;
    }
    return address;
  }
  [[nodiscard]] bool may_select(std::uint32_t row) const { return (row & ~unknown) == value; }
  friend bool operator==(const RowAddress&, const RowAddress&) = default;
};

// What one port does at an edge. A cell that it only may write keeps the levels that it could have.
struct PortWrite {
  RowAddress address;
  std::uint64_t replaced = 0;
  RowValue offered{};

  template <typename ValueOf>
  static PortWrite at(const netlist::Memory::Writer& port, ValueOf&& value_of) {
    PortWrite write;
    for (std::size_t n = 0; n < port.enables.size(); ++n) {
      const Logic enable =
          port.enables[n] == netlist::kZero ? Logic::Zero : value_of(port.enables[n]);
      if (enable == Logic::Zero) continue;
      const Logic data = value_of(port.data[n]);
      write.replaced |= std::uint64_t{enable == Logic::One} << n;
      for (const unsigned level : {0U, 1U})
        write.offered[level] |= std::uint64_t{can_be(data, level)} << n;
    }
    if (write.is_idle()) return write;
    write.address = RowAddress::on(port.address, value_of);
    if (write.address.unknown != 0) write.replaced = 0;
    return write;
  }
  [[nodiscard]] bool is_idle() const { return (offered[0] | offered[1]) == 0; }
  [[nodiscard]] RowValue applied_to(RowValue row) const {
    return {(row[0] & ~replaced) | offered[0], (row[1] & ~replaced) | offered[1]};
  }
  friend bool operator==(const PortWrite&, const PortWrite&) = default;
};

// Its cycles count from 0. Any thread may read it while none records.
class MemoryHistory {
 public:
  struct Change {
    std::uint32_t cycle = 0;  // It comes at the end of this one.
    std::uint32_t row = 0;
    RowValue value{};
  };

  // Keeps the reference.
  explicit MemoryHistory(const netlist::MemoryContents& start) : start_(&start) {}

  [[nodiscard]] bool has_row(RowAddress address) const {
    return address.unknown == 0 && address.value < start_->size();
  }
  [[nodiscard]] RowValue row_in(std::uint32_t cycle, std::uint32_t row) const;
  [[nodiscard]] std::span<const Change> changes_in(std::uint32_t cycle) const;

  // The good run may go through a cycle again, but only the first time counts.
  [[nodiscard]] bool has_recorded(std::uint32_t cycle) const { return cycle < cycles_; }
  void record(const PortWrite& write);
  void end_cycle() { ++cycles_; }

  void transfer(Archive& archive);

 private:
  void change(std::uint32_t row, const PortWrite& write);

  const netlist::MemoryContents* start_;
  std::uint32_t cycles_ = 0;
  std::vector<Change> changes_;
  std::unordered_map<std::uint32_t, std::vector<std::size_t>> by_row_;  // Positions in `changes_`.
  // These writes to unknown addresses can change nothing more until a cell is replaced.
  std::vector<PortWrite> spent_;
};

}  // namespace fabfault::packed
