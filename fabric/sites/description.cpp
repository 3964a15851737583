#include "fabric/sites/description.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <set>
#include <utility>

#include "fabric/sites/cell_array.h"
#include "fabric/sites/site_netlist.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::site {
namespace {

// A table or a mux is lowered entry by entry, and each cell of a memory has a dozen named defects.
constexpr std::size_t kMostSelectBits = 16;
constexpr std::uint64_t kMostMemoryCells = 1U << 20;
// In the order of Logic. They are the first nodes.
constexpr std::array<std::string_view, 3> kConstantNames = {"0", "1", "x"};

template <typename... Arguments>
void require(bool holds, fmt::format_string<Arguments...> cause, Arguments&&... arguments) {
  if (!holds) throw InputError(fmt::format(cause, std::forward<Arguments>(arguments)...));
}

void check_name(std::string_view name) {
  const bool is_plain =
      name.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_") == std::string_view::npos;
  require(is_plain && !name.empty(), "{} is not a name of capitals, digits and underscores",
          quote(name));
}

void check_setting(const SettingKind& setting) {
  check_name(setting.name);
  require(setting.name != "IN_USE", "FASM has a meaning of its own for IN_USE");
  require(setting.choices.empty() != (setting.bits == 0), "setting {} needs either choices or bits",
          setting.name);
  require(setting.bits <= SettingKind::kMostBits, "setting {} has more than {} bits", setting.name,
          SettingKind::kMostBits);
  require(setting.codes.empty() || setting.codes.size() == setting.choices.size(),
          "setting {} needs one code for each choice", setting.name);
  require(!setting.is_content || setting.choices.empty(),
          "setting {} holds contents, and so cannot have choices", setting.name);
  std::set<std::string_view> seen;
  for (const std::string& choice : setting.choices) {
    check_name(choice);
    require(seen.insert(choice).second, "setting {} has the choice {} twice", setting.name, choice);
  }
}

void check_interface(const Description& kind) {
  const std::vector<SettingKind>& settings = kind.settings;
  for (const SettingKind& setting : settings) check_setting(setting);
  require(std::is_partitioned(settings.begin(), settings.end(),
                              [](const SettingKind& setting) { return !setting.is_content; }),
          "the settings that are contents must come last");
  const auto is_word = [&](std::uint32_t n) {
    return n < settings.size() && settings[n].width() <= 32;
  };
  for (const PinKind& pin : kind.pins) {
    check_name(pin.name);
    require(!pin.enabled_by || is_word(*pin.enabled_by),
            "pin {} must be enabled by a setting of at most 32 bits", pin.name);
  }
  for (const SettingConflict& conflict : kind.conflicts) {
    require(is_word(conflict.first.setting) && is_word(conflict.second.setting),
            "a conflict must be between settings of at most 32 bits");
  }
}

// Turns a description into a kind. Every cell's output first gets a node, so that cells may come in
// any order. Their inputs are then connected, and the nodes sorted.
class KindMaker {
 public:
  explicit KindMaker(const Description& description)
      : description_(description),
        kind_(description.name, lower_netlist, description.pins, description.settings) {
    kind_.conflicts = description.conflicts;
  }

  SiteKind make() && {
    declare_interface();
    declare_cells();
    connect_cells();
    for (const PinKind& pin : kind_.pins) {
      require(pin.role == PinRole::Input || driven_pins_.contains(pin.name),
              "nothing drives pin {}", pin.name);
    }
    sort_nodes();
    check_static_inputs();
    for (std::uint32_t n = 0; n < netlist_.memories.size(); ++n) trace_memory_inputs(n);
    if (description_.resource_class.empty()) {
      kind_.memory_defects.clear();
      kind_.registers.clear();
    } else {
      kind_.list_parts(description_.resource_class, nets_);
    }
    kind_.netlist = std::make_shared<const Netlist>(std::move(netlist_));
    return std::move(kind_);
  }

 private:
  using Type = Node::Type;

  std::uint32_t add_node(const std::string& name, Node node) {
    const auto number = static_cast<std::uint32_t>(netlist_.nodes.size());
    require(!settings_.contains(name) && nodes_.emplace(name, number).second, "{} is defined twice",
            quote(name));
    netlist_.nodes.push_back(std::move(node));
    names_.push_back(name);
    return number;
  }

  void declare_interface() {
    for (std::uint32_t n = 0; n < kConstantNames.size(); ++n)
      add_node(std::string(kConstantNames[n]), {Type::Constant, n});
    for (std::uint32_t n = 0; n < kind_.settings.size(); ++n) {
      const std::string& name = kind_.settings[n].name;
      require(!nodes_.contains(name) && settings_.emplace(name, n).second, "{} is defined twice",
              quote(name));
    }
    for (std::uint32_t n = 0; n < kind_.pins.size(); ++n) {
      const PinKind& pin = kind_.pins[n];
      require(!settings_.contains(pin.name) && pins_.emplace(pin.name, n).second,
              "{} is defined twice", quote(pin.name));
      if (pin.role == PinRole::Input) add_node(pin.name, {Type::Pin, n});
    }
  }

  void declare_output(const Net& name, Node node) {
    if (const auto pin = pins_.find(name); pin != pins_.end()) {
      require(kind_.pins[pin->second].role == PinRole::Output,
              "a cell drives pin {}, which is not a plain output", name);
      node.part = pin->second;
      driven_pins_.insert(name);
    } else if (!name.starts_with('$')) {
      check_name(name);
      node.part = static_cast<std::uint32_t>(kind_.pins.size() + nets_.size());
      nets_.push_back({name});
    }
    add_node(name, std::move(node));
  }

  void declare_register(const Net& name, const std::string& used_if = "") {
    const auto number = static_cast<std::uint32_t>(kind_.registers.size());
    declare_output(name, {Type::Register, number});
    kind_.registers.push_back({name});
    if (used_if.empty()) return;
    require(settings_.contains(used_if), "{} is used if {}, which is no setting", name,
            quote(used_if));
    kind_.registers.back().enabled_by = settings_.at(used_if);
  }

  void declare_gate(const Gate& gate) {
    using Kind = Gate::Type;
    const bool is_and = gate.type == Kind::And || gate.type == Kind::Nand;
    const bool is_or = gate.type == Kind::Or || gate.type == Kind::Nor;
    declare_output(gate.output, {.type = is_and  ? Type::And
                                         : is_or ? Type::Or
                                                 : Type::Xor,
                                 .inverts = gate.type == Kind::Nand || gate.type == Kind::Nor ||
                                            gate.type == Kind::Xnor});
  }

  void declare_memory(const Memory& memory) {
    using netlist::CellArray;
    const std::string& name = memory.name;
    check_name(name);
    require(memory_names_.insert(name).second, "memory {} is defined twice", name);
    require(std::has_single_bit(memory.depth),
            "the depth of memory {} is {}, which is no power of two", name, memory.depth);
    require(memory.width > 0 && std::uint64_t{memory.depth} * memory.width <= kMostMemoryCells,
            "memory {} must have from 1 to {} cells", name, kMostMemoryCells);
    require(!memory.readers.empty(), "nothing reads memory {}", name);
    require(std::max(memory.readers.size(), memory.writers.size()) <= CellArray::kMostPorts,
            "memory {} has more than {} ports", name, CellArray::kMostPorts);
    require(kind_.memories.size() < CellArray::kMostMemories, "there are more than {} memories",
            CellArray::kMostMemories);

    const auto number = static_cast<std::uint32_t>(kind_.memories.size());
    const auto row_bits = static_cast<std::uint32_t>(std::countr_zero(memory.depth));
    if (memory.has_defects) {
      kind_.add_memory({name, memory.width, row_bits}, row_bits);
    } else {
      kind_.memories.push_back({name, memory.width, row_bits});
    }
    netlist_.memories.push_back(
        {.first_register = static_cast<std::uint32_t>(kind_.registers.size())});
    for (std::uint32_t cell = 0; cell < kind_.memories.back().cells(); ++cell)
      kind_.registers.push_back({.name = fmt::format("{}:{}", name, cell), .is_memory_cell = true});
    for (std::uint32_t port = 0; port < memory.readers.size(); ++port) {
      const Bus& data = memory.readers[port].data;
      require(data.size() == memory.width, "the read data of {} has {} bits, not {}", name,
              data.size(), memory.width);
      for (std::uint32_t column = 0; column < memory.width; ++column)
        declare_output(data[column], {Type::Read, number, column, port});
    }
  }

  void declare_cells() {
    for (const Gate& gate : description_.gates) declare_gate(gate);
    for (const Mux& mux : description_.muxes) declare_output(mux.output, {Type::Mux});
    for (const Table& table : description_.tables) declare_output(table.output, {Type::Mux});
    for (const FlipFlop& flip_flop : description_.flip_flops)
      declare_register(flip_flop.output, flip_flop.used_if);
    for (const Latch& latch : description_.latches) declare_register(latch.output);
    for (const Memory& memory : description_.memories) declare_memory(memory);
  }

  // A bit of a setting gets its node when it is first read, so that contents need none.
  std::uint32_t setting_bit(std::uint32_t setting, std::uint64_t bit) {
    const SettingKind& of = kind_.settings[setting];
    require(bit < of.width(), "setting {} has no bit {}", of.name, bit);
    const std::string name = fmt::format("{}:{}", of.name, bit);
    const auto known = nodes_.find(name);
    return known != nodes_.end()
               ? known->second
               : add_node(name, {Type::SettingBit, setting, static_cast<std::uint32_t>(bit)});
  }

  void append(std::string_view net, Refs& refs) {
    const bool inverted = net.starts_with('!');
    const std::string name(net.substr(inverted ? 1 : 0));
    if (const auto known = nodes_.find(name); known != nodes_.end())
      return refs.push_back({known->second, inverted});
    require(!pins_.contains(name),
            "pin {} is not a plain output, so it can be read only through an input pin on its wire",
            name);
    const std::size_t colon = name.find(':');
    const auto setting = settings_.find(name.substr(0, colon));
    const std::optional<std::uint64_t> bit =
        colon == std::string::npos ? 0 : parse_unsigned(name.substr(colon + 1));
    if (setting == settings_.end() || !bit) throw InputError(unknown_name("net", name, names_));
    const std::uint64_t count =
        colon == std::string::npos ? kind_.settings[setting->second].width() : 1;
    for (std::uint64_t n = 0; n < count; ++n)
      refs.push_back({setting_bit(setting->second, *bit + n), inverted});
  }

  Refs bus(const Bus& nets) {
    Refs refs;
    for (const Net& each : nets) append(each, refs);
    return refs;
  }

  Refs bus(const Bus& nets, std::size_t width, const std::string& what) {
    Refs refs = bus(nets);
    require(refs.size() == width, "{} has {} bits, not {}", what, refs.size(), width);
    return refs;
  }

  Ref net(const Net& name) { return bus({name}, 1, name)[0]; }

  void connect(const Net& output, Refs inputs, Refs select = {}) {
    Node& node = netlist_.nodes[nodes_.at(output)];
    node.inputs = std::move(inputs);
    node.select = std::move(select);
  }

  Refs select_lines(const Net& output, const Bus& nets) {
    Refs select = bus(nets);
    require(select.size() <= kMostSelectBits, "{} has more than {} select lines", output,
            kMostSelectBits);
    return select;
  }

  void connect_logic() {
    for (const Gate& gate : description_.gates) {
      Refs inputs = bus(gate.inputs);
      require(!inputs.empty(), "gate {} has no inputs", gate.output);
      connect(gate.output, std::move(inputs));
    }
    for (const Mux& mux : description_.muxes) {
      Refs select = select_lines(mux.output, mux.select);
      Refs inputs = bus(mux.inputs);
      const std::size_t codes = std::size_t{1} << select.size();
      require(!inputs.empty() && inputs.size() <= codes, "mux {} must have from 1 to {} inputs",
              mux.output, codes);
      connect(mux.output, std::move(inputs), std::move(select));
    }
    for (const Table& table : description_.tables) {
      Refs address = select_lines(table.output, table.address);
      Refs entries = bus({table.setting}, std::size_t{1} << address.size(),
                         "the setting of table " + table.output);
      connect(table.output, std::move(entries), std::move(address));
    }
  }

  void connect_driver(const Driver& driver) {
    const auto pin = pins_.find(driver.pin);
    const PinRole role = pin == pins_.end() ? PinRole::Input : kind_.pins[pin->second].role;
    require(role == PinRole::BusOutput || role == PinRole::PadOutput,
            "{} has a tri-state driver, but is no bus or pad output", quote(driver.pin));
    require(driven_pins_.insert(driver.pin).second, "pin {} has two drivers", driver.pin);
    netlist_.drivers.push_back({pin->second, driver.is_weak ? Drive::Weak : Drive::Buffer,
                                net(driver.enable), net(driver.data)});
  }

  void connect_memory(const Memory& memory, const MemoryKind& size, Netlist::Memory& made) {
    const auto of_memory = [&](std::string_view what) {
      return fmt::format("the {} of {}", what, memory.name);
    };
    for (const Memory::Writer& writer : memory.writers) {
      const Bus enables = writer.bit_enables.empty() ? Bus(size.columns, "1") : writer.bit_enables;
      made.writers.push_back({net(writer.clock), net(writer.enable),
                              bus(writer.address, size.row_bits, of_memory("write address")),
                              bus(writer.data, size.columns, of_memory("write data")),
                              bus(enables, size.columns, of_memory("write mask"))});
    }
    for (const Memory::Reader& reader : memory.readers) {
      const Refs address = bus(reader.address, size.row_bits, of_memory("read address"));
      for (const Net& output : reader.data) connect(output, address);
    }
    const auto* const constant =
        std::find(kConstantNames.begin(), kConstantNames.end(), memory.start);
    if (constant != kConstantNames.end()) {
      made.start = static_cast<Logic>(constant - kConstantNames.begin());
      return;
    }
    const auto setting = settings_.find(memory.start);
    require(setting != settings_.end() && kind_.settings[setting->second].bits == size.cells(),
            "memory {} must start as 0, 1, x or a setting of {} bits", memory.name, size.cells());
    made.contents = setting->second;
  }

  void connect_cells() {
    connect_logic();
    for (const FlipFlop& each : description_.flip_flops) {
      netlist_.registers.push_back({net(each.clock), net(each.data), net(each.enable),
                                    net(each.force), net(each.forced), net(each.start)});
    }
    for (const Latch& each : description_.latches) {
      netlist_.registers.push_back(
          {net("0"), net("0"), net("0"), net(each.open), net(each.data), net(each.start)});
    }
    for (const Driver& driver : description_.drivers) connect_driver(driver);
    for (std::size_t n = 0; n < kind_.memories.size(); ++n)
      connect_memory(description_.memories[n], kind_.memories[n], netlist_.memories[n]);
  }

  static Refs inputs_of(const Node& node) {
    Refs all = node.inputs;
    all.insert(all.end(), node.select.begin(), node.select.end());
    return all;
  }

  // Kahn's algorithm. A node that is never ready is on a loop or behind one.
  [[nodiscard]] std::vector<std::uint32_t> topological_order() const {
    const std::vector<Node>& nodes = netlist_.nodes;
    std::vector<std::vector<std::uint32_t>> readers(nodes.size());
    std::vector<std::size_t> waiting(nodes.size());
    std::vector<std::uint32_t> order;
    for (std::uint32_t n = 0; n < nodes.size(); ++n) {
      for (const Ref input : inputs_of(nodes[n])) {
        readers[input.node].push_back(n);
        ++waiting[n];
      }
      if (waiting[n] == 0) order.push_back(n);
    }
    for (std::size_t next = 0; next < order.size(); ++next) {
      for (const std::uint32_t reader : readers[order[next]]) {
        if (--waiting[reader] == 0) order.push_back(reader);
      }
    }
    for (std::size_t n = 0; n < nodes.size(); ++n)
      require(waiting[n] == 0, "{} depends on a combinational loop", names_[n]);
    return order;
  }

  template <typename Visit>
  static void for_each_input(Netlist::Register& in, Visit&& visit) {
    for (Ref* ref : {&in.clock, &in.data, &in.enable, &in.force, &in.forced, &in.start})
      visit(*ref);
  }

  template <typename Visit>
  static void for_each_input(Netlist::Memory& memory, Visit&& visit) {
    for (Netlist::Writer& writer : memory.writers) {
      visit(writer.clock);
      visit(writer.enable);
      for (Refs* refs : {&writer.address, &writer.data, &writer.bit_enables})
        std::for_each(refs->begin(), refs->end(), visit);
    }
  }

  void sort_nodes() {
    enum Stage : std::uint8_t { Static, Dynamic, AfterRead };
    std::vector<Node>& nodes = netlist_.nodes;
    std::vector<std::uint32_t> order = topological_order();
    std::vector<Stage> stages(nodes.size(), Static);
    for (const std::uint32_t n : order) {
      const Type type = nodes[n].type;
      if (type == Type::Pin || type == Type::Register || is_unknown(nodes[n])) stages[n] = Dynamic;
      if (type == Type::Read) stages[n] = AfterRead;
      for (const Ref input : inputs_of(nodes[n]))
        stages[n] = std::max(stages[n], stages[input.node]);
      nodes[n].is_static = stages[n] == Static;
    }
    // The constants stay first, so the start value of a register comes before the register.
    std::stable_sort(order.begin(), order.end(),
                     [&](std::uint32_t a, std::uint32_t b) { return stages[a] < stages[b]; });
    renumber(order);
  }

  void renumber(const std::vector<std::uint32_t>& order) {
    std::vector<std::uint32_t> places(order.size());
    std::vector<Node> sorted;
    for (const std::uint32_t n : order) {
      places[n] = static_cast<std::uint32_t>(sorted.size());
      sorted.push_back(std::move(netlist_.nodes[n]));
    }
    netlist_.nodes = std::move(sorted);
    const auto follow = [&](Ref& ref) { ref.node = places[ref.node]; };
    for (Node& node : netlist_.nodes) {
      for (Refs* refs : {&node.inputs, &node.select})
        std::for_each(refs->begin(), refs->end(), follow);
    }
    for (Netlist::Register& each : netlist_.registers) for_each_input(each, follow);
    for (Netlist::Memory& memory : netlist_.memories) for_each_input(memory, follow);
    for (Netlist::Driver& driver : netlist_.drivers) {
      follow(driver.enable);
      follow(driver.data);
    }
  }

  static bool is_unknown(const Node& node) {
    return node.type == Type::Constant && static_cast<Logic>(node.index) == Logic::X;
  }

  void check_static_inputs() const {
    const std::vector<Node>& nodes = netlist_.nodes;
    for (std::size_t n = 0; n < netlist_.registers.size(); ++n) {
      const Node& start = nodes[netlist_.registers[n].start.node];
      require(start.is_static || is_unknown(start),
              "the start value of {} must depend on the settings alone", kind_.registers[n].name);
    }
    for (const Netlist::Driver& driver : netlist_.drivers) {
      require(driver.drive != Drive::Weak ||
                  (nodes[driver.enable.node].is_static && nodes[driver.data.node].is_static),
              "the weak driver of {} must depend on the settings alone",
              kind_.pins[driver.pin].name);
    }
  }

  void trace_memory_inputs(std::uint32_t number) {
    Netlist::Memory& memory = netlist_.memories[number];
    std::vector<bool> is_seen(netlist_.nodes.size());
    std::vector<std::uint32_t> pending;
    const auto reach = [&](Ref ref) {
      if (!is_seen[ref.node]) pending.push_back(ref.node);
      is_seen[ref.node] = true;
    };
    for_each_input(memory, reach);
    for (const Node& node : netlist_.nodes) {
      if (node.type == Type::Read && node.index == number)
        std::for_each(node.inputs.begin(), node.inputs.end(), reach);
    }
    while (!pending.empty()) {
      const Node& node = netlist_.nodes[pending.back()];
      pending.pop_back();
      for (const Ref input : inputs_of(node)) reach(input);
      if (node.type == Type::Read) memory.follows_memories = true;
      if (node.type != Type::Register) continue;
      memory.follows_registers = true;
      for_each_input(netlist_.registers[node.index], reach);
    }
  }

  const Description& description_;
  SiteKind kind_;
  Netlist netlist_;
  std::vector<Part> nets_;
  // These give the places of names, which for nodes are those from before the sorting.
  std::map<std::string, std::uint32_t> nodes_;
  std::map<std::string, std::uint32_t> pins_;
  std::map<std::string, std::uint32_t> settings_;
  std::vector<std::string> names_;  // By node.
  std::set<std::string> driven_pins_;
  std::set<std::string> memory_names_;
};

}  // namespace

std::shared_ptr<const SiteKind> make_kind(const Description& description) {
  try {
    check_interface(description);
    return std::make_shared<const SiteKind>(KindMaker(description).make());
  } catch (const InputError& error) {
    throw InputError(fmt::format("site kind {}: {}", quote(description.name), error.what()));
  }
}

}  // namespace fabfault::site
