// Builds the gates of those of Yosys's cells that an output needs. Each is built after the cells
// that it reads, so that it sees which of its inputs are constant.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "netlist/formats/verilog/large_memory.h"
#include "netlist/formats/verilog/source.h"
#include "netlist/formats/verilog/storage.h"
#include "netlist/formats/verilog/yosys_cells.h"

namespace fabfault::verilog {

// One instance of a module.
struct Scope {
  const YosysValue* module = nullptr;
  std::string prefix;  // Of the names in it.
  GateGraph::Site site;
  std::unordered_map<std::uint64_t, Node> wires;  // By Yosys's number.
};

class CellBuilder {
 public:
  CellBuilder(FlatModule& flat, const Source& source)
      : flat_(flat),
        graph_(flat.graph),
        map_(source.map),
        load_lines_(source.load_lines),
        assigns_unknown_(source.assigns_unknown),
        has_buses_(source.has_buses),
        ram_cells_(source.ram_cells) {}

  Word word_of(Scope& scope, const YosysValue& bits);
  // A second driver makes a bus of the wire.
  void drive(Node wire, Node driver, std::uint32_t line);
  // The wire is a two-way port. Call it before the wire gets any other driver.
  void add_tester(Node wire, Word pins, std::uint32_t line);
  [[nodiscard]] bool has_driver(Node wire) const;

  // Keeps references to all three. It builds nothing yet, but for registers without their pins.
  void add(Scope& scope, const std::string& name, const YosysValue& cell);
  void build_for(Node output, std::uint32_t line);
  // Refuses a net with two drivers that are always on, even if no output seems to need it. Yosys
  // may have joined its readers to one of them.
  void build_buses();

 private:
  // One of Yosys's cells or, without `json`, a bus.
  struct Cell {
    Scope* scope = nullptr;
    const std::string* name = nullptr;
    const YosysValue* json = nullptr;
    std::uint32_t line = 0;
    bool is_started = false;
    bool is_in_source = false;
    Word outputs;  // Wires, or else its registers.

    [[nodiscard]] std::string_view type() const {
      return json == nullptr ? "" : text_in(*json, "type");
    }
  };
  struct SharedWire {
    GateGraph::Site site;
    Word tester;
    Word drivers;
  };
  struct Array {
    std::vector<Cell*> fills;
    std::vector<Cell*> writes;
    std::optional<Memory> memory;
    std::optional<LargeMemory> large;  // It takes the place of the other.
    std::uint32_t line = 0;
  };

  [[noreturn]] void refuse_conflict(Node wire, std::uint32_t line) const;
  SharedWire& share(Node wire, std::uint32_t line);
  void build_bus(const Cell& cell);
  Word inputs_of(Cell& cell);
  Word pin(Cell& cell, const char* name);
  PinReader reader_of(Cell& cell);
  Array& array_of(const Cell& cell);
  void start(const Cell& cell);
  void build_cone(const Word& nodes, std::uint32_t line);
  void build(Cell& cell);
  Word read_memory(Cell& cell);
  void order_fills(std::string_view name, Array& array) const;
  void make_memory(Cell& reader, Array& array);
  Word latch(Cell& cell);
  void connect_flip_flop(Cell& cell);
  void connect_memory(Array& array);

  FlatModule& flat_;
  GateGraph& graph_;
  const LineMap& map_;
  const LoadLines& load_lines_;
  bool assigns_unknown_;
  bool has_buses_;
  std::uint32_t ram_cells_;
  std::deque<Cell> cells_;
  std::unordered_map<Node, Cell*> makers_;  // By the wire or register that is waiting for it.
  std::map<std::pair<const Scope*, std::string_view>, Array> arrays_;
  std::map<std::pair<const Scope*, std::string_view>, std::uint32_t> case_numbers_;
  std::map<Node, SharedWire> shared_;
  std::unordered_set<Node> passed_;
  std::vector<Cell*> open_flip_flops_;
  std::vector<Array*> open_arrays_;
};

}  // namespace fabfault::verilog
