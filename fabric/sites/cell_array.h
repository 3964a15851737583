// The cells of a block RAM: 256 rows of 16 registers, with a tree of muxes for each column that a
// port reads.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "netlist/memory.h"
#include "fabric/sites/memory_cell.h"

namespace fabfault::netlist {

class CellArray {
 public:
  static constexpr std::uint32_t kColumns = 16;
  static constexpr std::uint32_t kRowBits = 8;
  static constexpr std::uint32_t kCells = kColumns << kRowBits;

  struct Writer {
    std::function<CellWrite(std::uint32_t cell)> write_to;  // Empty if nothing can write.
    std::optional<Operand> clock;  // Without one, a cell follows its data while it is enabled.
  };
  // What a model may build only once for each port and row or column.
  enum Sort : std::uint8_t { RowStrobe, ColumnStrobe, ColumnData, Held, Shown, Read };

  // An array with one clock, as seen from outside. A cell is written while the strobes of its row
  // and of its column are high.
  struct Ports {
    struct Reader {
      std::array<Operand, kRowBits> address;
      std::array<Operand, kColumns> outputs;
    };
    Operand clock;
    std::array<Operand, kCells / kColumns> rows;
    std::array<Operand, kColumns> columns;
    std::array<Operand, kColumns> data;
    std::vector<Reader> readers;
    std::vector<Logic> start;  // By cell.

    // All that a write depends on.
    template <typename Self, typename Visit>
    static void for_each_input(Self& ports, Visit&& visit) {
      visit(ports.clock);
      for (auto& row : ports.rows) visit(row);
      for (auto& column : ports.columns) visit(column);
      for (auto& line : ports.data) visit(line);
    }
  };
  // Empty unless the sound site with these pieces has such an array.
  static std::optional<Ports> ports_of(const Pieces& pieces, const OpList& ops);
  // The memories of the sound site with these pieces that have one clock and can be written.
  static std::vector<Memory> memories_of(const Pieces& pieces, const OpList& ops);

  // The contents are the settings from `first_content` on, of 32 bits each. If upsets can reach the
  // cells, they are the last registers of the site's kind.
  CellArray(SiteBuilder& site, std::uint32_t first_content,
            std::optional<std::uint32_t> first_register = {});

  // Applies the decoder's defects. This comes before all else.
  void stick_addresses(SiteBuilder::Operands& first, SiteBuilder::Operands& second);

  template <typename Make>
  Operand piece(Sort sort, std::uint32_t port, std::uint32_t index, Make&& make) {
    return site_.piece(number_of(sort, port, index), !is_all_suspect_, make);
  }
  // Whether the address lines hold the value, whose lowest bit is that of the first line.
  Operand matches(std::span<const Operand> lines, std::uint32_t value);
  // A value for each column.
  SiteBuilder::Operands read_row(std::uint32_t port, std::span<const Operand> address,
                                 const Writer& writer);

 private:
  using Type = MemoryDefect::Type;

  static std::uint32_t number_of(Sort sort, std::uint32_t port, std::uint32_t index) {
    return (sort * 2 + port) * 2 * kCells + index;
  }
  template <typename Act>
  void for_each_defect(std::uint32_t cell, Type type, Act&& act);
  [[nodiscard]] bool is_sound(std::uint32_t cell) const {
    return !is_all_suspect_ && !suspects_.contains(cell);
  }
  CellWrite uncoupled_write(std::uint32_t cell);
  Operand held(std::uint32_t cell);
  void define_cells();
  Operand shown(std::uint32_t cell);
  Operand read(std::uint32_t port, std::uint32_t first, std::span<const Operand> address);

  SiteBuilder& site_;
  std::uint32_t first_content_;
  std::optional<std::uint32_t> first_register_;
  const Writer* writer_ = nullptr;
  std::vector<SiteBuilder::Defect> defects_;
  bool is_all_suspect_;
  std::multimap<std::uint32_t, const SiteBuilder::Defect*> by_cell_;  // That they change.
  std::set<std::uint32_t> suspects_;
  std::vector<std::pair<std::uint32_t, SiteBuilder::State>> undefined_;
};

}  // namespace fabfault::netlist
