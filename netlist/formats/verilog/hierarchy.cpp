#include "netlist/formats/verilog/hierarchy.h"

#include <fmt/format.h>

#include <bit>
#include <unordered_map>

#include <set>
#include "netlist/design/ports.h"
#include "netlist/formats/verilog/operators.h"
#include "netlist/formats/verilog/rewriter.h"
#include "netlist/formats/verilog/tokens.h"
#include "netlist/formats/verilog/udp.h"
#include "netlist/formats/verilog/yosys.h"
#include "netlist/formats/verilog/yosys_cells.h"

namespace fabfault::verilog {
namespace {

std::map<std::string, std::uint64_t> whole_numbers_in(const YosysValue& object) {
  std::map<std::string, std::uint64_t> numbers;
  for (const auto& [name, value] : object.items()) {
    if (const auto number = parse_unsigned(text_in(object, name.c_str()), 2))
      numbers[name] = *number;
  }
  return numbers;
}

bool is_primitive_type(std::string_view type) {
  return (type.starts_with('$') && !type.starts_with("$paramod")) || type == kBufferModule ||
         type == kFlipFlopModule || type.starts_with(kGateModule);
}

// In Verilog, one X in an operand of arithmetic, or in an index, makes the whole result X. Gates
// would often know better, but a tester's expected values must hold in a simulator too.
Word strict_operands(std::string_view type, const Operands& in) {
  static const std::set<std::string_view> arithmetic = {
      "$add", "$sub", "$neg", "$mul", "$div", "$mod", "$pow", "$lt", "$le", "$gt", "$ge"};
  if (type.starts_with("$sh") || type.starts_with("$ssh")) return in.b;
  if (type == "$bmux") return in.select;
  if (!arithmetic.contains(type)) return {};
  Word both = in.a;
  both.insert(both.end(), in.b.begin(), in.b.end());
  return both;
}

// Makes each module when it is first used.
class ModuleLibrary {
 public:
  ModuleLibrary(const YosysValue& modules, const LineMap& map, Hierarchy& hierarchy)
      : modules_(modules), map_(map), hierarchy_(hierarchy) {}

  Module& module(const std::string& type);

 private:
  const YosysValue& modules_;
  const LineMap& map_;
  Hierarchy& hierarchy_;
  std::map<std::string, Module*> made_;
};

// Yosys's cells become gates in a GateGraph, which folds their constants. A bit that has a name
// stays a net, whatever drives it, since that is where a user can look for a fault.
class ModuleReader {
 public:
  ModuleReader(const YosysValue& json, ModuleLibrary& library, Module& module)
      : json_(json), library_(library), module_(module) {}

  void read() && {
    read_signals();
    for (const auto& [name, cell] : json_.at("cells").get_ref<const YosysValue::object_t&>())
      add_cell(name, cell);
    for (Cell& cell : cells_) build(cell);
    for (auto& [name, array] : arrays_) connect_memory(name, array);
    add_gates();
    number_nets();
  }

 private:
  struct Cell {
    const std::string* name = nullptr;
    const YosysValue* json = nullptr;
    const YosysValue* outputs = nullptr;
    bool is_started = false;

    [[nodiscard]] std::string_view type() const { return text_in(*json, "type"); }
  };
  struct Bit {
    std::optional<Node> node;
    Cell* driver = nullptr;
    bool is_net = false;  // It has a name, or several drivers.
  };
  struct Array {
    std::vector<const Cell*> reads;
    std::vector<const Cell*> writes;
    bool has_start = false;
  };

  Bit& bit_at(const YosysValue& number) { return bits_[number.get<std::uint64_t>()]; }

  Node node_of(const YosysValue& number) {
    if (number.is_string()) return constant_of(number.get_ref<const std::string&>().c_str()[0]);
    Bit& bit = bit_at(number);
    if (!bit.node && !bit.is_net && bit.driver != nullptr) build(*bit.driver);
    if (!bit.node) bit.node = graph_.wire();
    return *bit.node;
  }

  Word word_of(const YosysValue& numbers) {
    Word word;
    word.reserve(numbers.size());
    for (const YosysValue& number : numbers) word.push_back(node_of(number));
    return word;
  }

  Word pin(const Cell& cell, const char* name) {
    return word_of(field_of(cell.json->at("connections"), name));
  }
  PinReader reader_of(const Cell& cell) {
    return [this, &cell](const char* name) { return pin(cell, name); };
  }

  void read_signals() {
    const YosysValue& ports = json_.at("ports");
    for (const auto& [name, net] : json_.at("netnames").items()) {
      if (net.at("hide_name") != 0 || name.find("$func$") != std::string::npos) continue;
      for (const YosysValue& number : net.at("bits")) {
        if (number.is_number()) bit_at(number).is_net = true;
      }
      const std::string_view direction = text_in(field_of(ports, name.c_str()), "direction");
      module_.signals.push_back({name, word_of(net.at("bits")),
                                 direction.empty()       ? Signal::Direction::Inner
                                 : direction == "input"  ? Signal::Direction::Input
                                 : direction == "output" ? Signal::Direction::Output
                                                         : Signal::Direction::Inout,
                                 net.value<std::int64_t>("offset", 0), net.value("upto", 0) != 0,
                                 net.at("attributes").contains("init")});
    }
  }

  void add_cell(const std::string& name, const YosysValue& json) {
    Cell& cell = cells_.emplace_back(Cell{&name, &json});
    if (!is_primitive_type(cell.type())) return;
    for (const auto& [port, numbers] : json.at("connections").items()) {
      if (is_output_pin(cell.type(), port)) cell.outputs = &numbers;
    }
    if (cell.outputs == nullptr) return;
    for (const YosysValue& number : *cell.outputs) {
      if (number.is_number() && std::exchange(bit_at(number).driver, &cell) != nullptr)
        bit_at(number).is_net = true;
    }
  }

  Node add(PrimitiveType type, Word pins, std::uint32_t detail = 0) {
    module_.primitives.push_back({type, false, graph_.wire(), std::move(pins), detail});
    return module_.primitives.back().output;
  }

  void drive(const YosysValue& number, Node value) {
    if (number.is_string()) return;
    Bit& bit = bit_at(number);
    if (bit.node || bit.is_net) {
      module_.primitives.push_back({PrimitiveType::Buffer, false, node_of(number), {value}});
    } else {
      bit.node = value;
    }
  }

  void build(Cell& cell) {
    if (std::exchange(cell.is_started, true)) return;
    const std::string_view type = cell.type();
    if (!is_primitive_type(type)) return add_instance(cell);
    if (type.starts_with("$mem")) return note_memory_port(cell);
    if (cell.outputs == nullptr) return;
    if (is_flip_flop(type)) return add_flip_flops(cell);
    const std::optional<Word> result = combinational(cell);
    if (!result) return module_.unmodelled.push_back("a cell of type " + quote(type));
    for (std::size_t n = 0; n < cell.outputs->size(); ++n) drive((*cell.outputs)[n], result->at(n));
  }

  std::optional<Word> combinational(const Cell& cell) {
    const std::string_view type = cell.type();
    if (type == "$_BUF_" || type == "$buf" || type == kBufferModule) return pin(cell, "A");
    if (type.starts_with(kGateModule)) return Word{gate_primitive(graph_, type, reader_of(cell))};
    if (type == "$dlatch") return latches(cell);
    const Operands in{pin(cell, "A"),
                      pin(cell, "B"),
                      pin(cell, type == "$tribuf" ? "EN" : "S"),
                      parameter_of(*cell.json, "A_SIGNED") != 0,
                      parameter_of(*cell.json, "B_SIGNED") != 0,
                      cell.outputs->size(),
                      !cell.name->starts_with("$procmux") && !cell.name->starts_with("$auto")};
    graph_.start_operator({});
    if (type != "$tribuf" && type != "$mux") {
      std::optional<Word> bits = build_operator(graph_, type, in);
      if (!bits) return bits;
      Word operands = strict_operands(type, in);
      if (type == "$shiftx")
        operands.push_back(unknown_if(is_beyond(in.b, in.a.size() + in.width - 1)));
      for (Node& bit : *bits) bit = guard(bit, operands);
      return bits;
    }
    Word result;
    for (std::size_t n = 0; n < in.width; ++n) {
      result.push_back(type == "$mux" ? choose(in.select.at(0), in.a.at(n), in.b.at(n))
                                      : choose(in.select.at(0), kUnknown, in.a.at(n)));
    }
    return result;
  }

  // Tells whether an index has a bit set that a range of this size does not need.
  Node is_beyond(const Word& index, std::size_t size) {
    const auto needed = std::min<std::size_t>(index.size(), std::bit_width(size - 1));
    return graph_.any({index.begin() + static_cast<std::ptrdiff_t>(needed), index.end()});
  }
  Node unknown_if(Node condition) { return graph_.mux(condition, kZero, kUnknown); }

  Node guard(Node result, Word operands) {
    std::erase_if(operands, [](Node node) { return node <= kOne; });
    if (operands.empty()) return result;
    operands.insert(operands.begin(), result);
    return add(PrimitiveType::Guard, std::move(operands));
  }

  // A choice between a value and z is a tri-state driver.
  Node choose(Node select, Node if_zero, Node if_one) {
    const bool floats_at_zero = if_zero == kUnknown;
    if (is_constant(select) || floats_at_zero == (if_one == kUnknown) || if_zero == kUnselected ||
        if_one == kUnselected)
      return graph_.mux(select, if_zero, if_one);
    return add(PrimitiveType::Bus,
               floats_at_zero ? Word{select, if_one} : Word{graph_.invert(select), if_zero});
  }

  Node active_high(const Level& level) {
    graph_.start_operator({});
    return level.is_active_high ? level.node : graph_.invert(level.node);
  }

  Word latches(const Cell& cell) {
    const Node gate = active_high(level_of(*cell.json, reader_of(cell), "EN"));
    Word word = pin(cell, "D");
    for (Node& node : word) node = gate == kOne ? node : add(PrimitiveType::Latch, {gate, node});
    return word;
  }

  // The flip-flop drives the named net itself, so that a mux which feeds that back can be seen to
  // be an enable.
  void add_flip_flops(const Cell& cell) {
    const Word outputs = word_of(*cell.outputs);
    const std::vector<FlipFlopPins> bits = flip_flop_bits(*cell.json, reader_of(cell));
    for (std::size_t n = 0; n < outputs.size(); ++n) {
      const FlipFlopPins& in = bits.at(n);
      Node reset = active_high(in.reset);
      Node set = active_high(in.set);
      if (const Node load = active_high(in.load); load != kZero) {
        if (!is_constant(in.loaded)) {
          module_.unmodelled.emplace_back("a register with an asynchronous load");
          return;
        }
        (in.loaded == kOne ? set : reset) = load;
      }
      const Node data = graph_.mux(active_high(in.enable), outputs[n], in.data);
      module_.primitives.push_back(
          {PrimitiveType::FlipFlop, false, outputs[n], {active_high(in.clock), data, reset, set}});
    }
  }

  void note_memory_port(const Cell& cell) {
    std::string_view name = text_in(cell.json->at("parameters"), "MEMID");
    if (name.starts_with('\\')) name.remove_prefix(1);
    Array& array = arrays_[std::string(name)];
    if (cell.type().starts_with("$memrd")) array.reads.push_back(&cell);
    if (cell.type().starts_with("$memwr")) array.writes.push_back(&cell);
    if (cell.type().starts_with("$meminit")) array.has_start = true;
  }

  void connect_memory(const std::string& name, const Array& array) {
    const YosysValue& size = json_.at("memories").at(name);
    const MemoryShape shape{name, size.at("size").get<std::uint32_t>(),
                            size.at("width").get<std::uint32_t>(), array.has_start};
    const auto is_clocked = [](const Cell* port) {
      return parameter_of(*port->json, "CLK_ENABLE") != 0;
    };
    if (!std::has_single_bit(shape.depth) || size.at("start_offset") != 0 || array.writes.empty() ||
        !std::ranges::all_of(array.writes, is_clocked) ||
        std::ranges::any_of(array.reads, is_clocked)) {
      return module_.unmodelled.push_back(fmt::format(
          "the memory {}, which is not a RAM of 2^n words with clocked writes", quote(name)));
    }
    const auto append_address = [&](const Cell& port, Word& pins) {
      Word address = pin(port, "ADDR");
      address.resize(std::countr_zero(shape.depth), kZero);
      pins.insert(pins.end(), address.begin(), address.end());
    };
    Word writers;
    for (const Cell* const port : array.writes) {
      writers.push_back(active_high(level_of(*port->json, reader_of(*port), "CLK")));
      append_address(*port, writers);
      const Word enables = pin(*port, "EN");
      const Word data = pin(*port, "DATA");
      const Word address = pin(*port, "ADDR");
      graph_.start_operator({});
      const Node is_within = graph_.invert(is_beyond(address, shape.depth));
      for (const Node enable : enables) writers.push_back(graph_.all({enable, is_within}));
      writers.insert(writers.end(), data.begin(), data.end());
    }
    const Node contents =
        add(PrimitiveType::Memory, writers, static_cast<std::uint32_t>(module_.memories.size()));
    module_.memories.push_back(shape);
    std::uint32_t column = 0;
    for (const Cell* const port : array.reads) {
      Word pins = {contents};
      append_address(*port, pins);
      Word address = pin(*port, "ADDR");
      graph_.start_operator({});
      address.push_back(unknown_if(is_beyond(address, shape.depth)));
      for (const YosysValue& number : *port->outputs)
        drive(number, guard(add(PrimitiveType::Read, pins, column++), address));
    }
  }

  void add_instance(const Cell& cell) {
    Module& inner = library_.module(std::string(cell.type()));
    Instance instance{*cell.name, &inner};
    for (const auto& [port, numbers] : cell.json->at("connections").items()) {
      const std::size_t place =
          std::ranges::find(inner.signals, port, &Signal::name) - inner.signals.begin();
      // The ports of a module that no file defines are learnt from its instances.
      if (place == inner.signals.size())
        inner.signals.push_back({port, {}, Signal::Direction::Unknown});
      for (Word& nets = inner.signals[place].nets;
           !inner.is_defined && nets.size() < numbers.size();)
        nets.push_back(static_cast<Node>(inner.net_count++));
      instance.connections.push_back({place, word_of(numbers)});
    }
    module_.instances.push_back(std::move(instance));
  }

  void add_gates() {
    using Kind = DriverKind;
    for (Node node = kUnselected + 1; node < graph_.size(); ++node) {
      const GateGraph::Entry& entry = graph_[node];
      if (entry.sort != GateGraph::Sort::Gate) continue;
      const auto is = [&](Kind plain, Kind inverting) {
        return entry.kind == plain || entry.kind == inverting;
      };
      const PrimitiveType type = is(Kind::And, Kind::Nand)   ? PrimitiveType::And
                                 : is(Kind::Or, Kind::Nor)   ? PrimitiveType::Or
                                 : is(Kind::Xor, Kind::Xnor) ? PrimitiveType::Xor
                                 : entry.kind == Kind::Not   ? PrimitiveType::Not
                                 : entry.kind == Kind::Mux   ? PrimitiveType::Mux
                                                             : PrimitiveType::Buffer;
      const bool inverts =
          entry.kind == Kind::Nand || entry.kind == Kind::Nor || entry.kind == Kind::Xnor;
      module_.primitives.push_back({type, inverts, node, entry.pins});
    }
  }

  // The graph has two constants for X, and a module has one.
  void number_nets() {
    const auto renumber = [](Word& word) {
      for (Node& node : word) node -= node >= kUnselected ? 1 : 0;
    };
    for (Signal& signal : module_.signals) renumber(signal.nets);
    for (Primitive& primitive : module_.primitives) {
      renumber(primitive.pins);
      --primitive.output;
    }
    for (Instance& instance : module_.instances) {
      for (Instance::Connection& connection : instance.connections) renumber(connection.nets);
    }
    module_.net_count = graph_.size() - 1;
  }

  const YosysValue& json_;
  ModuleLibrary& library_;
  Module& module_;
  GateGraph graph_;
  std::deque<Cell> cells_;
  std::unordered_map<std::uint64_t, Bit> bits_;
  std::map<std::string, Array> arrays_;
};

Module& ModuleLibrary::module(const std::string& type) {
  const auto [entry, is_new] = made_.try_emplace(type);
  if (!is_new) return *entry->second;
  Module& made = *(entry->second = &hierarchy_.modules.emplace_back());
  // A module with parameters is called $paramod, a backslash, its name, and perhaps more.
  made.name = type.starts_with("$paramod") ? split(type, '\\').at(1) : type;
  const auto json = modules_.find(type);
  if (json == modules_.end()) {
    made.is_defined = made.has_body = false;
    return made;
  }
  made.place = map_.place_of(line_of(*json));
  made.attributes = whole_numbers_in(field_of(*json, "attributes"));
  made.parameters = whole_numbers_in(field_of(*json, "parameter_default_values"));
  made.has_body = !made.attributes.contains("blackbox");
  ModuleReader(*json, *this, made).read();
  return made;
}

}  // namespace

std::string Signal::name_of(std::size_t n) const {
  return is_scalar() ? name : bit_name(name, index_of(n));
}

Hierarchy read_hierarchy(std::span<const TextFile> files, const std::string& top,
                         const VerilogOptions& options) {
  const Preprocessed code = preprocess(files, options);
  const Source source = prepare_source(code, top, options, Purpose::Fabric);
  const Place place = source.map.place_of(0);
  Hierarchy hierarchy{{}, source.hashes};
  const Tokens tokens(code);
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (tokens[at].starts_with('\\')) hierarchy.escaped_names.emplace(tokens.name(at));
  }
  try {
    const YosysValue netlist = YosysValue::parse(elaborate(source, {}, false).json);
    ModuleLibrary(netlist.at("modules"), source.map, hierarchy).module(source.yosys_top);
  } catch (const YosysValue::exception& error) {
    throw InputError(place, "Yosys wrote a netlist of an unknown form: " + cause_of(error));
  } catch (const std::out_of_range&) {
    throw InputError(place, "Yosys wrote a cell whose pins do not fit its type");
  }
  return hierarchy;
}

}  // namespace fabfault::verilog
