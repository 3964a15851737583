#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <tuple>
#include <unordered_map>

#include "fabric/design/cells.h"
#include "fabric/design/ports.h"
#include "fabric/design/verilog.h"
#include "support/exact_json.h"
#include "support/text.h"

namespace fabfault {
namespace {

using YosysValue = ExactJson<std::map>;

// Yosys splits `nand (y, a, b, c)` into two ANDs and a NOT. This is the gate put together again.
struct FusedGate {
  DriverKind plain = DriverKind::Buffer;
  bool inverted = false;
  std::vector<const YosysValue*> pins;

  [[nodiscard]] DriverKind kind() const {
    // Each inverting kind follows its plain one.
    return static_cast<DriverKind>(static_cast<int>(plain) + (inverted ? 1 : 0));
  }
};

struct YosysBit {
  std::string name;  // Empty if the user gave it none.
  std::tuple<int, std::size_t, std::size_t> name_cost;
  Logic start = Logic::X;
  std::size_t readers = 0;
  const YosysValue* driver = nullptr;
  bool absorbed = false;
};

std::optional<FusedGate> fusable(const YosysValue& cell) {
  static const std::map<std::string, FusedGate> gates = {{"$_NOT_", {DriverKind::Buffer, true}},
                                                         {"$_AND_", {DriverKind::And}},
                                                         {"$_OR_", {DriverKind::Or}},
                                                         {"$_XOR_", {DriverKind::Xor}},
                                                         {"$_XNOR_", {DriverKind::Xor, true}}};
  const auto found = gates.find(cell.at("type").get_ref<const std::string&>());
  if (found == gates.end()) return {};
  FusedGate gate = found->second;
  for (const auto& [pin, bits] : cell.at("connections").items()) {
    if (pin != "Y") gate.pins.push_back(&bits.at(0));
  }
  return gate;
}

std::string name_of_bit(const std::string& wire, const YosysValue& net, std::size_t n) {
  const auto width = static_cast<std::int64_t>(net.at("bits").size());
  const auto offset = net.value<std::int64_t>("offset", 0);
  if (width == 1 && offset == 0) return wire;
  const auto step = static_cast<std::int64_t>(n);
  return bit_name(wire, offset + (net.value("upto", 0) != 0 ? width - 1 - step : step));
}

class YosysReader {
 public:
  YosysReader(const std::string& file, const YosysValue& module) : file_(file), module_(module) {}

  Design read(const std::string& name, std::string_view port_list, std::string_view clock) && {
    name_bits();
    count_readers();
    for (const std::string_view line : split(port_list, '\n')) {
      const std::vector<std::string_view> words = split_words(line);
      if (words.size() == 3) add_port(std::string(words[2]));
    }
    std::map<const YosysValue*, FusedGate> gates = fuse_gates();
    // In the order of Yosys's numbers, since the names of its cells hold file names.
    for (const auto& [number, bit] : bits_) {
      if (bit.driver == nullptr || bit.absorbed) continue;
      const auto fused = gates.find(bit.driver);
      fused == gates.end() ? add_cell(*bit.driver) : add_fused(*bit.driver, fused->second);
    }
    for (const YosysValue* cell : other_cells_) add_cell(*cell);
    Design design = std::move(builder_).finish(file_, name, clock);
    keep_other_names(design);
    return design;
  }

 private:
  // Yosys joins the wires of an assignment, a buffer or a port into one net, with one of their
  // names.
  void keep_other_names(Design& design) {
    std::unordered_map<std::string_view, NetId> nets;
    for (const NetId net : design.nets()) nets.emplace(design.name_of(net), net);
    for (const auto& [wire, entry] : module_.at("netnames").items()) {
      if (entry.at("hide_name") != 0) continue;
      for (std::size_t n = 0; n < entry.at("bits").size(); ++n) {
        std::string name = name_of_bit(wire, entry, n);
        if (nets.contains(name)) continue;
        const YosysValue& number = entry.at("bits")[n];
        const auto own = number.is_number() ? nets.find(bits_[number].name) : nets.end();
        design.other_names.push_back({std::move(name), own == nets.end() ? NetId() : own->second});
      }
    }
  }

  // An input's name wins, then an output's, then that nearest to the top, then the shortest.
  void name_bits() {
    const YosysValue& ports = module_.at("ports");
    for (const auto& [wire, net] : module_.at("netnames").items()) {
      const auto port = ports.find(wire);
      const int rank = port == ports.end() ? 2 : port->at("direction") == "input" ? 0 : 1;
      const std::tuple cost(rank, std::count(wire.begin(), wire.end(), '.'), wire.size());
      const std::string start = net.at("attributes").value("init", "");
      for (std::size_t n = 0; n < net.at("bits").size(); ++n) {
        if (!net.at("bits")[n].is_number()) continue;
        YosysBit& bit = bits_[net.at("bits")[n]];
        const char value = n < start.size() ? start.rbegin()[n] : 'x';
        if (value == '0' || value == '1') bit.start = static_cast<Logic>(value == '1');
        if (net.at("hide_name") != 0 || (!bit.name.empty() && bit.name_cost <= cost)) continue;
        bit.name = name_of_bit(wire, net, n);
        bit.name_cost = cost;
      }
    }
  }

  void count_readers() {
    for (const YosysValue& cell : module_.at("cells")) {
      bool is_filed = false;
      for (const auto& [pin, bits] : cell.at("connections").items()) {
        for (const YosysValue& number : bits) {
          if (!number.is_number()) continue;
          YosysBit& bit = bits_[number];
          if ((pin != "Y" && pin != "Q") || is_filed || bit.driver != nullptr) {
            ++bit.readers;
          } else {
            bit.driver = &cell;
            is_filed = true;
          }
        }
      }
      if (!is_filed) other_cells_.push_back(&cell);
    }
  }

  // Empty unless the bit is a nameless step within an expression.
  std::optional<FusedGate> inner_gate(const YosysValue& number) {
    if (!number.is_number()) return {};
    const YosysBit& bit = bits_[number];
    if (!bit.name.empty() || bit.readers != 1 || bit.driver == nullptr) return {};
    return fusable(*bit.driver);
  }

  std::map<const YosysValue*, FusedGate> fuse_gates() {
    std::map<const YosysValue*, FusedGate> gates;
    for (const YosysValue& cell : module_.at("cells")) {
      const std::optional<FusedGate> gate = fusable(cell);
      if (!gate) continue;
      for (const YosysValue* pin : gate->pins) {
        if (can_absorb(*gate, inner_gate(*pin))) bits_[*pin].absorbed = true;
      }
    }
    for (const auto& [number, bit] : bits_) {
      std::optional<FusedGate> gate = bit.driver == nullptr ? std::nullopt : fusable(*bit.driver);
      if (gate && !bit.absorbed) gates[bit.driver] = absorb_all(*gate);
    }
    return gates;
  }

  static bool can_absorb(const FusedGate& outer, const std::optional<FusedGate>& inner) {
    if (!inner || inner->inverted) return false;
    return outer.plain == DriverKind::Buffer || outer.plain == inner->plain;
  }

  FusedGate absorb_all(FusedGate gate) {
    std::vector<const YosysValue*> waiting(gate.pins.rbegin(), gate.pins.rend());
    gate.pins.clear();
    while (!waiting.empty()) {
      const YosysValue* const pin = waiting.back();
      waiting.pop_back();
      const std::optional<FusedGate> inner = inner_gate(*pin);
      if (!inner || !bits_[*pin].absorbed) {
        gate.pins.push_back(pin);
        continue;
      }
      gate.plain = inner->plain;
      waiting.insert(waiting.end(), inner->pins.rbegin(), inner->pins.rend());
    }
    return gate;
  }

  // The first of "file:line.column-line.column|...", where that is in the user's code.
  void move_to(const YosysValue& item) {
    const std::string sources = item.at("attributes").value("src", "");
    for (const std::string_view source : split(sources, '|')) {
      const std::size_t colon = source.rfind(':');
      if (colon == std::string_view::npos || source.starts_with('/')) continue;
      const std::string_view line = source.substr(colon + 1, source.find('.', colon) - colon - 1);
      return builder_.move_to(*files_.emplace(source.substr(0, colon)).first,
                              parse_unsigned(line).value_or(0));
    }
    builder_.move_to(file_, 0);
  }

  NetId net(const YosysValue& number) {
    // A nameless bit without a driver is a word that a memory lacks.
    if (number.is_number() && (!bits_[number].name.empty() || bits_[number].driver != nullptr)) {
      const std::string& name = bits_[number].name;
      return name.empty() ? builder_.net_with_copied_name(fmt::format("net:{}", number.get<int>()))
                          : builder_.net(name);
    }
    const Logic value = number == "0" ? Logic::Zero : number == "1" ? Logic::One : Logic::X;
    const NetId constant = builder_.net_with_copied_name(fmt::format("const:{}", to_char(value)));
    if (!builder_.is_driven(constant)) builder_.add_constant(constant, value);
    return constant;
  }

  void add_port(const std::string& wire) {
    const YosysValue& port = module_.at("netnames").at(wire);
    const YosysValue& direction = module_.at("ports").at(wire).at("direction");
    move_to(port);
    if (direction == "inout") {
      builder_.refuse(
          fmt::format("port {} is an inout; split it into an input, an output and an "
                      "enable",
                      quote(wire)));
    }
    for (std::size_t n = port.at("bits").size(); n-- > 0;) {
      const NetId carried = net(port.at("bits")[n]);
      if (direction == "input") {
        builder_.add_input(carried);
        continue;
      }
      const NetId own = builder_.net_with_copied_name(name_of_bit(wire, port, n));
      if (own != carried) builder_.add_gate(own, DriverKind::Buffer, std::array{carried});
      builder_.add_output(own);
    }
  }

  void add_fused(const YosysValue& cell, const FusedGate& gate) {
    move_to(cell);
    std::vector<NetId> pins;
    pins.reserve(gate.pins.size());
    for (const YosysValue* pin : gate.pins) pins.push_back(net(*pin));
    builder_.add_gate(net(cell.at("connections").at("Y").at(0)), gate.kind(), pins);
  }

  void add_cell(const YosysValue& cell) {
    CellInstance instance{cell.at("type").get_ref<const std::string&>()};
    move_to(cell);
    for (const auto& [pin, bits] : cell.at("connections").items()) {
      if (bits.empty()) continue;
      instance.pins[pin] = net(bits[0]);
      if (pin == "Q" && bits[0].is_number()) instance.start = bits_[bits[0]].start;
    }
    if (!instance.type.starts_with('$') || !add_library_cell(builder_, instance)) {
      builder_.refuse(
          instance.type.starts_with("$_ALDFF")
              ? "a register with an asynchronous load is not supported"
              : fmt::format("{} has no model of gates and flip-flops", quote(instance.type)));
    }
  }

  const std::string& file_;
  const YosysValue& module_;
  std::map<int, YosysBit> bits_;
  std::vector<const YosysValue*> other_cells_;  // Second drivers, and cells of unknown sorts.
  std::set<std::string> files_;
  DesignBuilder builder_;
};

}  // namespace

Design read_yosys_netlist(const std::string& file, std::string_view json, std::string_view ports,
                          std::string_view clock) {
  const YosysValue netlist = YosysValue::parse(json, nullptr, false);
  if (netlist.is_discarded()) {
    throw InputError({file}, "Yosys wrote a netlist that cannot be read; is a name not ASCII?");
  }
  try {
    for (const auto& [name, module] : netlist.at("modules").items()) {
      if (module.at("attributes").contains("top"))
        return YosysReader(file, module).read(name, ports, clock);
    }
  } catch (const YosysValue::exception& error) {
    throw InputError({file}, "Yosys wrote a netlist of an unknown form: " + cause_of(error));
  }
  throw InputError({file}, "holds no module with a body");
}

}  // namespace fabfault
