#include "netlist/formats/verilog/cell_builder.h"

#include <fmt/format.h>

#include "netlist/design/ports.h"
#include "netlist/formats/verilog/buses.h"
#include "netlist/formats/verilog/operators.h"
#include "netlist/formats/verilog/rewriter.h"
#include "netlist/formats/verilog/udp.h"

namespace fabfault::verilog {
namespace {

std::int64_t value_of(const Word& word) {
  std::uint64_t value = 0;
  for (std::size_t n = 0; n < std::min<std::size_t>(word.size(), 32); ++n)
    value |= static_cast<std::uint64_t>(word[n] == kOne) << n;
  return static_cast<std::int32_t>(value);
}

}  // namespace

Word CellBuilder::word_of(Scope& scope, const YosysValue& bits) {
  Word word;
  word.reserve(bits.size());
  for (const YosysValue& bit : bits) {
    if (bit.is_string()) {
      word.push_back(constant_of(bit.get_ref<const std::string&>().c_str()[0]));
      continue;
    }
    const auto [entry, is_new] = scope.wires.try_emplace(bit.get<std::uint64_t>());
    if (is_new) entry->second = graph_.wire();
    word.push_back(entry->second);
  }
  return word;
}

bool CellBuilder::has_driver(Node wire) const {
  return graph_[wire].sort != GateGraph::Sort::Wire || !graph_[wire].pins.empty() ||
         makers_.contains(wire);
}

void CellBuilder::refuse_conflict(Node wire, std::uint32_t line) const {
  const auto named = std::ranges::find(flat_.names, wire, &NamedBit::node);
  const bool has_name = named != flat_.names.end();
  throw InputError(
      map_.place_of(has_name && named->line != 0 ? named->line : line),
      fmt::format("{} has conflicting drivers", has_name ? "net " + quote(named->name) : "a net"));
}

void CellBuilder::drive(Node wire, Node driver, std::uint32_t line) {
  if (wire == kUnknown || wire == kUnselected) return;  // This is an output that is left open.
  if (has_driver(wire)) return share(wire, line).drivers.push_back(driver);
  graph_[wire].pins = {driver};
}

void CellBuilder::add_tester(Node wire, Word pins, std::uint32_t line) {
  share(wire, line).tester = std::move(pins);
}

// What has driven the wire so far moves to a wire of its own.
CellBuilder::SharedWire& CellBuilder::share(Node wire, std::uint32_t line) {
  if (graph_[wire].sort != GateGraph::Sort::Wire) refuse_conflict(wire, line);
  const auto [entry, is_new] = shared_.try_emplace(wire, SharedWire{graph_.site()});
  if (!is_new) return entry->second;
  if (has_driver(wire)) {
    const Node first = graph_.wire();
    graph_[first].pins = std::exchange(graph_[wire].pins, {});
    if (makers_.contains(wire)) {
      Cell* const maker = makers_.at(wire);
      std::ranges::replace(maker->outputs, wire, first);
      makers_[first] = maker;
    }
    entry->second.drivers = {first};
  }
  makers_[wire] = &cells_.emplace_back(Cell{.line = line, .outputs = {wire}});
  return entry->second;
}

void CellBuilder::build_bus(const Cell& cell) {
  const Node wire = cell.outputs.front();
  const SharedWire& shared = shared_.at(wire);
  graph_.start_operator({shared.site.instance, cell.line, shared.site.is_in_cell});
  const std::optional<Node> bus = join_drivers(graph_, shared.tester, shared.drivers);
  if (!bus) refuse_conflict(wire, cell.line);
  graph_[wire].pins = {*bus};
}

void CellBuilder::add(Scope& scope, const std::string& name, const YosysValue& json) {
  Cell cell{&scope, &name, &json, scope.site.is_in_cell ? scope.site.line : line_of(json)};
  const std::string_view type = cell.type();
  const std::uint32_t line = cell.line != 0 ? cell.line : scope.site.line;
  for (const auto& [port, bits] : json.at("connections").items()) {
    if (is_output_pin(type, port)) cell.outputs = word_of(scope, bits);
  }
  graph_.start_operator({scope.site.instance, line, scope.site.is_in_cell});
  if (type == "$_BUF_" || type == "$buf") {
    const Word from = word_of(scope, json.at("connections").at("A"));
    for (std::size_t n = 0; n < cell.outputs.size(); ++n) {
      // slang gives an x to each bit that it has found no driver for, rightly or not.
      if (type != "$buf" || assigns_unknown_ || from.at(n) != kUnselected)
        drive(cell.outputs[n], from.at(n), line);
    }
    return;
  }
  Cell& kept = cells_.emplace_back(std::move(cell));
  if (type.starts_with("$memwr")) array_of(kept).writes.push_back(&kept);
  if (type.starts_with("$meminit")) array_of(kept).fills.push_back(&kept);
  for (Node& output : kept.outputs) {
    if (is_flip_flop(type)) {
      const Node state = add_register(graph_);
      drive(std::exchange(output, state), state, line);
    } else if (is_constant(output)) {
      output = graph_.wire();
    } else if (has_driver(output)) {
      const Node own = graph_.wire();
      drive(std::exchange(output, own), own, line);
    }
    makers_[output] = &kept;
  }
}

CellBuilder::Array& CellBuilder::array_of(const Cell& cell) {
  return arrays_[{cell.scope, text_in(cell.json->at("parameters"), "MEMID")}];
}

Word CellBuilder::inputs_of(Cell& cell) {
  if (cell.json == nullptr) return shared_.at(cell.outputs.front()).drivers;
  Word all;
  const auto add_pins = [&](Cell& each) {
    for (const auto& [port, bits] : each.json->at("connections").items()) {
      if (is_output_pin(each.type(), port)) continue;
      const Word word = word_of(*each.scope, bits);
      all.insert(all.end(), word.begin(), word.end());
    }
  };
  add_pins(cell);
  if (cell.type().starts_with("$memrd")) {
    for (Cell* const fill : array_of(cell).fills) add_pins(*fill);
  }
  return all;
}

Word CellBuilder::pin(Cell& cell, const char* name) {
  return graph_.resolve(word_of(*cell.scope, field_of(cell.json->at("connections"), name)));
}

PinReader CellBuilder::reader_of(Cell& cell) {
  return [this, &cell](const char* name) { return pin(cell, name); };
}

// Yosys decodes a `case` again for each signal that it assigns, so those decoders are joined.
void CellBuilder::start(const Cell& cell) {
  std::uint32_t sharing = 0;
  const std::string_view place = text_in(field_of(*cell.json, "attributes"), "src");
  if (cell.name->starts_with("$procmux") && !cell.type().ends_with("mux") && !place.empty()) {
    sharing =
        case_numbers_
            .try_emplace({cell.scope, place.substr(place.rfind('|') + 1)}, case_numbers_.size() + 1)
            .first->second;
  }
  graph_.start_operator({cell.scope->site.instance, cell.line, cell.scope->site.is_in_cell},
                        sharing);
}

// A depth-first search with a stack of its own, since a netlist can be a million gates deep.
void CellBuilder::build_cone(const Word& nodes, std::uint32_t line) {
  struct Frame {
    Cell* cell;
    Word waiting;
  };
  std::vector<Frame> stack = {{nullptr, nodes}};
  while (!stack.empty()) {
    Frame& frame = stack.back();
    if (frame.waiting.empty()) {
      if (frame.cell != nullptr) build(*frame.cell);
      stack.pop_back();
      continue;
    }
    const Node node = graph_.resolve(frame.waiting.back());
    frame.waiting.pop_back();
    const auto maker = makers_.find(node);
    if (maker == makers_.end()) {
      // The buffers at the pins of a library cell are made before what they read.
      if (graph_[node].kind == DriverKind::Buffer && !graph_[node].pins.empty() &&
          passed_.insert(node).second)
        frame.waiting.push_back(graph_[node].pins[0]);
      continue;
    }
    Cell& cell = *maker->second;
    if (std::exchange(cell.is_started, true)) continue;
    // Some of the cells that Yosys makes have no line, and take that of their reader.
    cell.is_in_source = cell.line != 0;
    if (cell.line == 0) cell.line = frame.cell != nullptr ? frame.cell->line : line;
    if (is_flip_flop(cell.type())) {
      open_flip_flops_.push_back(&cell);
    } else {
      stack.push_back({&cell, inputs_of(cell)});
    }
  }
}

void CellBuilder::build_for(Node output, std::uint32_t line) {
  build_cone({output}, line);
  while (!open_flip_flops_.empty() || !open_arrays_.empty()) {
    for (Cell* const cell : std::exchange(open_flip_flops_, {})) connect_flip_flop(*cell);
    for (Array* const array : std::exchange(open_arrays_, {})) connect_memory(*array);
  }
}

void CellBuilder::build_buses() {
  for (const auto& [wire, shared] : shared_) build_for(wire, makers_.at(wire)->line);
}

void CellBuilder::build(Cell& cell) {
  if (cell.json == nullptr) return build_bus(cell);
  start(cell);
  const std::string_view type = cell.type();
  std::optional<Word> result;
  if (type.starts_with("$memrd")) {
    result = read_memory(cell);
  } else if (type == "$dlatch" || type == "$_DLATCH_P_" || type == "$_DLATCH_N_") {
    result = latch(cell);
  } else if (type == kBufferModule) {
    result = pin(cell, "A");
    if (!cell.scope->site.is_in_cell)
      result = {graph_.kept(DriverKind::Buffer, *result, Provenance::Written)};
  } else if (type.starts_with(kGateModule)) {
    result = {gate_primitive(graph_, type, reader_of(cell))};
  } else {
    const bool is_written = cell.is_in_source && !cell.scope->site.is_in_cell &&
                            !cell.name->starts_with("$procmux") && !cell.name->starts_with("$auto");
    Operands operands = {pin(cell, "A"),
                         pin(cell, "B"),
                         pin(cell, type == "$tribuf" ? "EN" : "S"),
                         parameter_of(*cell.json, "A_SIGNED") != 0,
                         parameter_of(*cell.json, "B_SIGNED") != 0,
                         cell.outputs.size(),
                         is_written};
    // Where no x was written as a z, a z that Yosys gives is the user's, as from a parameter.
    if (has_buses_ && !assigns_unknown_ && type.ends_with("mux"))
      release_unknowns(graph_, operands);
    result = build_tri_state(graph_, type, operands);
    if (!result) result = build_operator(graph_, type, operands);
  }
  if (!result)
    result = Word(cell.outputs.size(),
                  graph_.refusal(quote(type) + " has no model of gates and flip-flops"));
  for (std::size_t n = 0; n < cell.outputs.size(); ++n)
    graph_[cell.outputs[n]].pins = {result->at(n)};
}

Word CellBuilder::latch(Cell& cell) {
  const Level gate = cell.type() == "$dlatch"
                         ? level_of(*cell.json, reader_of(cell), "EN")
                         : Level{pin(cell, "E").at(0), cell.type() == "$_DLATCH_P_"};
  Word word = pin(cell, "D");
  if (gate.node == (gate.is_active_high ? kOne : kZero)) return word;
  for (std::size_t n = 0; n < word.size(); ++n) {
    const Node state = add_register(graph_);
    connect_register(graph_, state, {word[n], gate});
    graph_[state].state.is_latch = true;
    graph_[state].state.start = graph_[cell.outputs.at(n)].state.start;
    word[n] = state;
  }
  return word;
}

// Yosys's own reader puts every load of a file before the assignments, so the common idiom that
// clears a memory and then loads it would lose the file. Each load goes back to its line.
void CellBuilder::order_fills(std::string_view name, Array& array) const {
  std::ranges::stable_sort(array.fills, {},
                           [](const Cell* cell) { return parameter_of(*cell->json, "PRIORITY"); });
  const auto found = load_lines_.find(name.substr(name.rfind('.') + 1));
  if (found == load_lines_.end()) return;
  const std::vector<std::uint32_t> loads(found->second.lower_bound(array.line),
                                         found->second.end());
  std::ranges::stable_sort(array.fills, {}, [&](const Cell* cell) -> std::ptrdiff_t {
    // Yosys 0.23 gives a load no line.
    return cell->line == 0 ? 1 : std::ranges::upper_bound(loads, cell->line) - loads.begin();
  });
}

void CellBuilder::make_memory(Cell& reader, Array& array) {
  std::string_view name = text_in(reader.json->at("parameters"), "MEMID");
  if (name.starts_with('\\')) name.remove_prefix(1);
  const YosysValue& shape = reader.scope->module->at("memories").at(std::string(name));
  array.line = line_of(shape) != 0 ? line_of(shape) : reader.line;
  const auto first = shape.at("start_offset").get<std::int64_t>();
  const auto words = shape.at("size").get<std::size_t>();
  const auto width = shape.at("width").get<std::size_t>();
  const GateGraph::Site& site = reader.scope->site;
  graph_.start_operator({site.instance, array.line, site.is_in_cell});
  order_fills(name, array);
  const auto load = [&](auto& loaded) {
    for (Cell* const fill : array.fills)
      loaded.fill(value_of(pin(*fill, "ADDR")), pin(*fill, "DATA"), pin(*fill, "EN"));
  };
  if (words * width > ram_cells_ && first == 0 && !site.is_in_cell) {
    load(*at_place(map_.place_of(array.line), [&] {
      return &array.large.emplace(flat_, reader.scope->prefix + std::string(name), words, width,
                                  !array.writes.empty());
    }));
    if (!array.writes.empty()) open_arrays_.push_back(&array);
    return;
  }
  Memory& memory = *at_place(map_.place_of(array.line),
                             [&] { return &array.memory.emplace(first, words, width); });
  load(memory);
  if (array.writes.empty()) return;
  memory.make_writable(graph_);
  std::int64_t address = memory.first_address();
  for (const Word& word : memory.words()) {
    const std::string stem = bit_name(reader.scope->prefix + std::string(name), address++);
    for (std::size_t n = 0; n < word.size(); ++n) {
      flat_.names.push_back(
          {word.size() == 1 ? stem : bit_name(stem, static_cast<std::int64_t>(n)), word[n],
           site.is_in_cell ? NamedBit::Rank::InCell : NamedBit::Rank::MemoryWord});
    }
  }
  open_arrays_.push_back(&array);
}

Word CellBuilder::read_memory(Cell& cell) {
  Array& array = array_of(cell);
  if (!array.memory && !array.large) make_memory(cell, array);
  start(cell);
  const bool is_clocked = parameter_of(*cell.json, "CLK_ENABLE") != 0;
  if (array.large && !is_clocked) return array.large->read(pin(cell, "ADDR"));
  if (!array.memory || is_clocked)
    return Word(cell.outputs.size(), graph_.refusal("this read of a memory is not supported"));
  return array.memory->read(graph_, pin(cell, "ADDR"));
}

void CellBuilder::connect_memory(Array& array) {
  std::ranges::stable_sort(array.writes, {},
                           [](const Cell* cell) { return parameter_of(*cell->json, "PORTID"); });
  std::vector<Memory::WritePort> ports;
  for (Cell* const cell : array.writes) {
    if (cell->line == 0) cell->line = array.line;
    build_cone(inputs_of(*cell), cell->line);
    if (parameter_of(*cell->json, "CLK_ENABLE") == 0)
      throw InputError(map_.place_of(cell->line),
                       "a memory that is written without a clock is not supported");
    ports.push_back({level_of(*cell->json, reader_of(*cell), "CLK"), pin(*cell, "ADDR"),
                     pin(*cell, "EN"), pin(*cell, "DATA")});
  }
  start(*array.writes.front());
  if (array.memory) array.memory->connect(graph_, ports);
  if (array.large) array.large->connect(ports);
}

void CellBuilder::connect_flip_flop(Cell& cell) {
  build_cone(inputs_of(cell), cell.line);
  start(cell);
  const std::vector<FlipFlopPins> bits = flip_flop_bits(*cell.json, reader_of(cell));
  const Word start = pin(cell, "START");
  for (std::size_t n = 0; n < cell.outputs.size(); ++n) {
    connect_register(graph_, cell.outputs[n], bits.at(n));
    if (n < start.size() && start[n] <= kOne)
      graph_[cell.outputs[n]].state.start = static_cast<Logic>(start[n]);
  }
}

}  // namespace fabfault::verilog
