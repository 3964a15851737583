// The cells of a memory of any size: a register for each, and a tree of muxes for each column that
// a port reads. Every cell, strobe and mux is a named piece. A faulty site builds only the pieces
// that its defects change and borrows the rest, so a defect in one cell costs one path through a
// tree.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <set>

#include "fabric/sites/memory_cell.h"
#include "netlist/memory.h"

namespace fabfault::netlist {

class CellArray {
 public:
  using Operands = SiteBuilder::Operands;
  using Start = std::function<Operand(std::uint32_t cell)>;

  // The numbers of the pieces have room for this many memories in a site, and ports in a memory.
  static constexpr std::uint32_t kMostMemories = 4096;
  static constexpr std::uint32_t kMostPorts = 4096;

  struct Setup {
    std::uint32_t memory = 0;  // Its place among the memories of the site's kind.
    Start start;
    // The place of its first cell among the registers of the kind, if upsets can reach the cells.
    std::optional<std::uint32_t> first_register;
    // Set this if a fault other than a stuck part may change the memory's inputs within the site.
    bool has_suspect_inputs = false;
  };
  struct Writer {
    std::function<CellWrite(std::uint32_t cell)> write_to;
    Operand strobe = kOne;  // The write, with all that defects make of it, waits for this.
  };
  // A writer must build its strobes and data as pieces of the first three sorts, with its own
  // number as the port. The other sorts are the array's own.
  enum Sort : std::uint8_t {
    RowStrobe,
    ColumnStrobe,
    ColumnData,
    Held,
    Shown,
    ReadMux,
    ReadAddress,
    ReadData
  };

  // The block memories of the sound site with these pieces that have one writer and a clock.
  static std::vector<Memory> memories_of(const Pieces& pieces, const OpList& ops);
  // The start values that the settings from `first_setting` on hold, which have the same width.
  static Start contents(const SiteBuilder& site, std::uint32_t first_setting);

  // Call stick_addresses(), then read_row() for each port that reads, and then write().
  CellArray(SiteBuilder& site, Setup setup);

  // Applies the decoder's defects to each address.
  void stick_addresses(std::initializer_list<Operands*> addresses);
  // Gives a value for each column. The cells of a memory that is not writable are constants.
  Operands read_row(std::uint32_t port, std::span<const Operand> address, bool is_writable);
  // Without a clock, a cell follows its data while it is enabled. Writers that give a cell
  // different values at once leave X.
  void write(const std::vector<Writer>& writers, std::optional<Operand> clock);

  template <typename Make>
  Operand piece(Sort sort, std::uint32_t port, std::uint32_t index, Make&& make) {
    return site_.piece(number_of(setup_.memory, sort, port, index), !is_all_suspect_, make);
  }
  // Whether the address lines hold the value, whose lowest bit is that of the first line.
  Operand matches(std::span<const Operand> lines, std::uint32_t value);

 private:
  using Type = MemoryDefect::Type;

  static std::uint64_t number_of(std::uint64_t memory, Sort sort, std::uint32_t port,
                                 std::uint32_t index) {
    return ((sort * kMostMemories + memory) * kMostPorts + port) << 32 | index;
  }
  static std::optional<Memory> memory_of(std::uint32_t number, const Pieces& pieces,
                                         const OpList& ops);
  template <typename Act>
  void for_each_defect(std::uint32_t cell, Type type, Act&& act);
  [[nodiscard]] bool is_sound(std::uint32_t cell) const {
    return !is_all_suspect_ && !suspects_.contains(cell);
  }
  CellWrite uncoupled_write(const Writer& writer, std::uint32_t cell);
  CellWrite disturbed_write(const Writer& writer, std::uint32_t cell);
  CellWrite merged_write(const std::vector<Writer>& writers, std::uint32_t cell);
  Operand held(std::uint32_t cell);
  Operand shown(std::uint32_t cell);
  Operand read(std::uint32_t port, std::uint32_t first, std::span<const Operand> address);

  SiteBuilder& site_;
  Setup setup_;
  std::uint32_t columns_;
  std::vector<SiteBuilder::Defect> defects_;
  bool is_all_suspect_;  // No piece can be borrowed.
  bool is_writable_ = false;
  std::multimap<std::uint32_t, const SiteBuilder::Defect*>
      by_cell_;  // By the cell that each changes.
  std::set<std::uint32_t> upset_cells_;
  std::set<std::uint32_t> suspects_;  // The cells that a defect or an upset changes.
  std::vector<std::pair<std::uint32_t, SiteBuilder::State>> undefined_;
};

}  // namespace fabfault::netlist
