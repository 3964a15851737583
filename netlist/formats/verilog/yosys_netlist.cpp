#include "netlist/formats/verilog/yosys_netlist.h"

#include <fmt/format.h>

#include "netlist/design/ports.h"
#include "netlist/design/two_way.h"
#include "netlist/formats/verilog/buses.h"
#include "netlist/formats/verilog/cell_builder.h"
#include "netlist/formats/verilog/rewriter.h"
#include "netlist/formats/verilog/udp.h"
#include "netlist/formats/verilog/yosys.h"

namespace fabfault::verilog {
namespace {

using Direction = VerilogPort::Direction;

constexpr std::size_t kDeepestInstance = 1000;

std::string name_of_bit(const std::string& wire, const YosysValue& net, std::size_t n) {
  const auto width = static_cast<std::int64_t>(net.at("bits").size());
  const auto offset = net.value<std::int64_t>("offset", 0);
  if (width == 1 && offset == 0) return wire;
  const auto step = static_cast<std::int64_t>(n);
  return bit_name(wire, offset + (net.value("upto", 0) != 0 ? width - 1 - step : step));
}

// slang keeps the blank that ends an escaped identifier, in a form of its own.
std::string users_name(std::string_view name) {
  return std::string(trim(name.substr(name.starts_with('\\') ? 1 : 0)));
}

// Whether all that a module does is to pass one bit on.
bool is_buffer_module(const YosysValue& module) {
  const YosysValue& ports = module.at("ports");
  return ports.size() == 2 &&
         std::ranges::all_of(ports,
                             [](const YosysValue& port) { return port.at("bits").size() == 1; }) &&
         std::ranges::all_of(module.at("cells"), [](const YosysValue& cell) {
           return cell.at("type") == "$_BUF_" || cell.at("type") == "$buf";
         });
}

class Flattener {
 public:
  Flattener(const YosysValue& modules, const Source& source, bool is_from_slang)
      : modules_(modules), source_(source), is_from_slang_(is_from_slang) {}

  FlatModule flatten(const YosysValue& module, Elaboration& elaboration,
                     std::span<const std::string> probes) && {
    flat_.instances = {""};
    Scope& top = scopes_.emplace_back(Scope{&module, "", {0, line_of(module)}});
    add_ports(top, elaboration);
    expand(top, 0);
    for (Scope& scope : scopes_) apply_start_values(scope);
    for (std::size_t n = 0; n < flat_.names.size(); ++n) {
      const auto names_it = [&](const std::string& name) {
        return names_bit(name, flat_.names[n].name) ||
               names_bit(name, source_.top + '.' + flat_.names[n].name);
      };
      if (flat_.names[n].rank == NamedBit::Rank::Inner && std::ranges::any_of(probes, names_it))
        flat_.probes.push_back(n);
    }
    for (const std::size_t root : flat_.roots())
      cells_.build_for(flat_.names[root].node, flat_.names[root].line);
    cells_.build_buses();
    read_parameters(top, elaboration);
    return std::move(flat_);
  }

 private:
  [[nodiscard]] Mention mention_of(const std::string& name) const {
    const auto found = source_.names_in_top.find(users_name(name));
    return found == source_.names_in_top.end() ? Mention() : found->second;
  }

  // The JSON has the ports in no useful order, so theirs is taken from the source.
  void add_ports(Scope& top, Elaboration& elaboration) {
    std::vector<std::string> names;
    for (const auto& [name, port] : top.module->at("ports").items()) names.push_back(name);
    std::ranges::stable_sort(names, {},
                             [&](const std::string& name) { return mention_of(name).position; });
    for (const std::string& name : names) {
      const YosysValue& port = top.module->at("ports").at(name);
      const std::uint32_t line = mention_of(name).line;
      const Direction direction = port.at("direction") == "input"   ? Direction::Input
                                  : port.at("direction") == "inout" ? Direction::TwoWay
                                                                    : Direction::Output;
      const Word word = cells_.word_of(top, port.at("bits"));
      elaboration.ports.push_back({users_name(name), direction, word.size()});
      for (std::size_t n = word.size(); n-- > 0;)
        add_port(direction, name_of_bit(users_name(name), port, n), word[n], line);
    }
  }

  void add_port(Direction direction, const std::string& name, Node wire, std::uint32_t line) {
    GateGraph& graph = flat_.graph;
    (direction == Direction::Input ? flat_.inputs : flat_.outputs).push_back(flat_.names.size());
    flat_.names.push_back(
        {name, wire,
         direction == Direction::Output ? NamedBit::Rank::Output : NamedBit::Rank::Input, line});
    if (direction == Direction::Input)
      cells_.drive(wire, graph.kept(DriverKind::Input, {}, Provenance::Written), line);
    if (direction != Direction::TwoWay) return;
    graph.start_operator({0, line});
    const Node enable = graph.kept(DriverKind::And, {}, Provenance::Tester);
    const Node value = graph.kept(DriverKind::Input, {}, Provenance::Tester);
    flat_.inputs.push_back(flat_.names.size());
    flat_.names.push_back({name + std::string(kTesterValue), value, NamedBit::Rank::Input, line});
    flat_.names.push_back({name + std::string(kTesterEnable), enable, NamedBit::Rank::Input, line});
    cells_.add_tester(wire, {enable, value}, line);
  }

  void add_pull(Scope& scope, const YosysValue& net) {
    const std::string_view digits = text_in(net.at("attributes"), kPullAttribute);
    if (digits.empty()) return;
    flat_.graph.start_operator(scope.site);
    const auto level = static_cast<Logic>(digits.back() == '1');
    for (const Node wire : cells_.word_of(scope, net.at("bits")))
      cells_.drive(wire, add_bus(flat_.graph, {}, level), line_of(net));
  }

  // Both readers give some wires of their own a name that looks like the user's.
  [[nodiscard]] bool is_users(const Scope& scope, const std::string& name,
                              const YosysValue& net) const {
    if (net.at("hide_name") != 0 || name.starts_with(kParameterWire) || name == kReleasedWire ||
        name.find("$func$") != std::string::npos)
      return false;
    if (scope.prefix.empty() && scope.module->at("ports").contains(name)) return false;
    return !is_from_slang_ || scope.site.is_in_cell || net.at("attributes").contains("hdlname");
  }

  void expand(Scope& scope, std::size_t depth) {
    for (const auto& [name, net] : scope.module->at("netnames").items()) {
      add_pull(scope, net);
      if (!is_users(scope, name, net)) continue;
      const Word word = cells_.word_of(scope, net.at("bits"));
      const std::string path = scope.prefix + users_name(name);
      for (std::size_t n = 0; n < word.size(); ++n) {
        flat_.names.push_back(
            {name_of_bit(path, net, n), word[n],
             scope.site.is_in_cell ? NamedBit::Rank::InCell : NamedBit::Rank::Inner,
             scope.site.is_in_cell ? scope.site.line : line_of(net)});
      }
    }
    for (const auto& [name, cell] :
         scope.module->at("cells").get_ref<const YosysValue::object_t&>()) {
      const auto& type = cell.at("type").get_ref<const std::string&>();
      const auto module = modules_.find(type);
      if (module == modules_.end() || type == kBufferModule || type == kFlipFlopModule ||
          type.starts_with(kGateModule)) {
        cells_.add(scope, name, cell);
      } else if (depth == kDeepestInstance) {
        throw InputError(source_.map.place_of(line_of(cell)), "modules are nested too deeply here");
      } else {
        expand(instantiate(scope, name, cell, *module), depth + 1);
      }
    }
  }

  // A library cell belongs to the module that uses it, and to the line that does.
  Scope& instantiate(Scope& parent, const std::string& name, const YosysValue& cell,
                     const YosysValue& module) {
    const std::string path = parent.prefix + users_name(name);
    const bool is_cell =
        field_of(module, "attributes").contains(kCellAttribute) || is_buffer_module(module);
    const GateGraph::Site outside = {
        parent.site.instance,
        parent.site.is_in_cell || line_of(cell) == 0 ? parent.site.line : line_of(cell),
        parent.site.is_in_cell};
    Scope& scope = scopes_.emplace_back(Scope{&module, path + '.', outside});
    if (is_cell || parent.site.is_in_cell) {
      scope.site.is_in_cell = true;
    } else {
      scope.site = {static_cast<std::uint32_t>(flat_.instances.size()), line_of(module)};
      flat_.instances.push_back(path);
    }
    flat_.graph.start_operator(outside);
    for (const auto& [port, bits] : cell.at("connections").items()) {
      const YosysValue& declared = module.at("ports").at(port);
      const Word outer = cells_.word_of(parent, bits);
      for (std::size_t n = 0; n < std::min(outer.size(), declared.at("bits").size()); ++n)
        connect(scope, declared, n, outer[n], is_cell && !parent.site.is_in_cell);
    }
    return scope;
  }

  void connect(Scope& scope, const YosysValue& port, std::size_t n, Node outer,
               bool has_pin_faults) {
    GateGraph& graph = flat_.graph;
    const YosysValue& bit = port.at("bits")[n];
    const std::uint32_t line = graph.site().line;
    if (port.at("direction") == "inout" && bit.is_number()) {
      scope.wires[bit.get<std::uint64_t>()] = outer;
      return;
    }
    const Node inner = cells_.word_of(scope, YosysValue::array({bit}))[0];
    if (port.at("direction") == "input") {
      cells_.drive(
          inner, has_pin_faults ? graph.kept(DriverKind::Buffer, {outer}, Provenance::Pin) : outer,
          line);
    } else if (field_of(*scope.module, "attributes").contains("blackbox")) {
      cells_.drive(outer, graph.refusal("this module has no body; supply a model of it"), line);
    } else {
      cells_.drive(
          outer,
          has_pin_faults ? graph.kept(DriverKind::Buffer, {inner}, Provenance::Written) : inner,
          line);
    }
  }

  // A variable that has a start value and is never assigned is a constant.
  void apply_start_values(Scope& scope) {
    for (const YosysValue& net : scope.module->at("netnames")) {
      const std::string_view digits = text_in(net.at("attributes"), "init");
      if (digits.empty()) continue;
      const Word word = flat_.graph.resolve(cells_.word_of(scope, net.at("bits")));
      for (std::size_t n = 0; n < std::min(word.size(), digits.size()); ++n) {
        const char digit = digits[digits.size() - 1 - n];
        if (digit != '0' && digit != '1') continue;
        if (!cells_.has_driver(word[n])) cells_.drive(word[n], digit == '1' ? kOne : kZero, 0);
        flat_.graph[word[n]].state.start = static_cast<Logic>(digit == '1');
      }
    }
  }

  void read_parameters(Scope& top, Elaboration& elaboration) {
    for (const std::string& name : source_.parameters) {
      const std::string wire = std::string(kParameterWire) + name;
      const YosysValue& bits = field_of(field_of(top.module->at("netnames"), wire.c_str()), "bits");
      std::string value(text_in(field_of(*top.module, "parameter_default_values"), name.c_str()));
      for (const Node bit : flat_.graph.resolve(cells_.word_of(top, bits)))
        value.insert(value.begin(), bit <= kOne ? to_char(static_cast<Logic>(bit)) : 'x');
      if (value.empty()) continue;
      // Yosys gives a string as its text, with a blank after it if it looks like digits.
      const bool is_text = value.find_first_not_of("01xz") != std::string::npos;
      elaboration.parameters[name] =
          is_text ? '"' + std::string(trim(value)) + '"' : parameter_text(value);
    }
  }

  const YosysValue& modules_;
  const Source& source_;
  bool is_from_slang_;
  FlatModule flat_;
  CellBuilder cells_{flat_, source_};
  std::deque<Scope> scopes_;
};

}  // namespace

FlatModule read_yosys_netlist(std::string_view json, const Source& source, Elaboration& elaboration,
                              std::span<const std::string> probes) {
  const Place place = source.map.place_of(0);
  const YosysValue netlist = YosysValue::parse(json, nullptr, false);
  if (netlist.is_discarded())
    throw InputError(place, "Yosys wrote a netlist that cannot be read; is a name not ASCII?");
  const bool is_from_slang = elaboration.front_end == kSlangReader;
  const std::string_view creator = text_in(netlist, "creator");
  elaboration.front_end =
      fmt::format("{} with {}", creator.substr(0, creator.find(" (")), elaboration.front_end);
  try {
    const YosysValue& modules = netlist.at("modules");
    for (const YosysValue& module : modules) {
      if (field_of(module, "attributes").contains("top"))
        return Flattener(modules, source, is_from_slang).flatten(module, elaboration, probes);
    }
  } catch (const YosysValue::exception& error) {
    throw InputError(place, "Yosys wrote a netlist of an unknown form: " + cause_of(error));
  } catch (const std::out_of_range&) {
    throw InputError(place, "Yosys wrote a cell whose pins do not fit its type");
  }
  throw InputError(place, "holds no module with a body");
}

std::string parameter_text(std::string_view bits) {
  if (bits.find_first_not_of("01") != std::string_view::npos)
    return fmt::format("{}'b{}", bits.size(), bits);
  const std::string_view significant = bits.substr(std::min(bits.find('1'), bits.size()));
  if (significant.size() < 32) return std::to_string(parse_unsigned(significant, 2).value_or(0));
  std::string digits;
  std::string text;
  for (std::size_t end = significant.size(); end > 0; end -= std::min<std::size_t>(end, 8)) {
    const std::size_t size = std::min<std::size_t>(end, 8);
    const std::uint64_t byte = parse_unsigned(significant.substr(end - size, size), 2).value_or(0);
    digits.insert(0, fmt::format("{:02x}", byte));
    text.insert(text.begin(), static_cast<char>(byte));
  }
  const bool is_text =
      text.size() > 4 && std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
  return is_text ? '"' + text + '"' : "'h" + digits;
}

}  // namespace fabfault::verilog
