#include "netlist/formats/verilog/yosys_cells.h"

#include <fmt/format.h>

#include "netlist/formats/verilog/buses.h"
#include "netlist/formats/verilog/rewriter.h"
#include "netlist/formats/verilog/udp.h"

namespace fabfault::verilog {
namespace {

// What all the bits of a cell share. One of a single bit has its polarities in its type, as in
// $_DFFSR_PNN_, for the clock, the set and the reset.
FlipFlopPins shared_pins(const YosysValue& cell, const PinReader& pin) {
  const std::string_view type = text_in(cell, "type");
  const auto level = [&](const char* name) { return level_of(cell, pin, name); };
  if (!type.starts_with("$_") && type != kFlipFlopModule) {
    return {kUnknown,     level("CLK"), pin("EN").empty() ? Level{kOne} : level("EN"),
            level("CLR"), level("SET"), level(type.starts_with("$adff") ? "ARST" : "ALOAD")};
  }
  const std::string_view code = type == kFlipFlopModule ? "PPP" : split(type, '_').at(2);
  const auto lettered = [&](const char* name, std::size_t letter) {
    return Level{pin(name).at(0), code.at(letter) == 'P'};
  };
  FlipFlopPins pins{kUnknown, lettered("C", 0)};
  if (code.ends_with('0') || code.ends_with('1')) {
    (code.ends_with('1') ? pins.set : pins.reset) = lettered("R", 1);
  } else if (code.size() == 3) {
    pins.set = lettered("S", 1);
    pins.reset = lettered("R", 2);
  }
  return pins;
}

}  // namespace

bool is_flip_flop(std::string_view type) {
  return type == "$dff" || type == "$dffe" || type == "$adff" || type == "$adffe" ||
         type == "$aldff" || type == "$aldffe" || type == "$dffsr" || type == "$dffsre" ||
         type.starts_with("$_DFF_") || type.starts_with("$_DFFSR_") || type == kFlipFlopModule;
}

bool is_output_pin(std::string_view type, std::string_view pin) {
  return pin == "Y" || pin == "Q" || (pin == "DATA" && type.starts_with("$memrd"));
}

Node constant_of(char digit) {
  return digit == '0' ? kZero : digit == '1' ? kOne : digit == 'z' ? kUnknown : kUnselected;
}

Level level_of(const YosysValue& cell, const PinReader& pin, const char* name) {
  const Word word = pin(name);
  if (word.empty()) return {};
  return {word[0], parameter_of(cell, fmt::format("{}_POLARITY", name).c_str()) != 0};
}

std::vector<FlipFlopPins> flip_flop_bits(const YosysValue& cell, const PinReader& pin) {
  const FlipFlopPins shared = shared_pins(cell, pin);
  const Word data = pin("D");
  const Word sets = pin("SET");
  const Word resets = pin("CLR");
  const Word loaded = pin("AD");
  const std::string_view values = text_in(field_of(cell, "parameters"), "ARST_VALUE");
  std::vector<FlipFlopPins> bits(data.size(), shared);
  for (std::size_t n = 0; n < bits.size(); ++n) {
    bits[n].data = data[n];
    if (n < sets.size()) bits[n].set.node = sets[n];
    if (n < resets.size()) bits[n].reset.node = resets[n];
    if (n < loaded.size()) bits[n].loaded = loaded[n];
    if (n < values.size()) bits[n].loaded = constant_of(values[values.size() - 1 - n]);
  }
  return bits;
}

Node gate_primitive(GateGraph& graph, std::string_view type, const PinReader& pin) {
  static const std::map<std::string_view, DriverKind> kinds = {
      {"and", DriverKind::And}, {"nand", DriverKind::Nand}, {"or", DriverKind::Or},
      {"nor", DriverKind::Nor}, {"xor", DriverKind::Xor},   {"xnor", DriverKind::Xnor},
      {"not", DriverKind::Not}};
  const std::vector<std::string_view> words = split(type.substr(kGateModule.size()), '_');
  Word pins(parse_unsigned(words.at(1)).value_or(0));
  for (std::size_t n = 0; n < pins.size(); ++n) {
    const Word terminal = pin(fmt::format("A{}", n + 1).c_str());
    pins[n] = terminal.empty() ? kUnknown : terminal[0];
  }
  const std::string_view keyword = words[0];
  if (keyword == kReleasingGate) return add_bus(graph, {});
  if (keyword.starts_with("pull"))
    return add_bus(graph, {}, static_cast<Logic>(keyword == "pullup"));
  if (keyword.find("if") != std::string_view::npos) {
    return add_bus(graph, {keyword.ends_with('1') ? pins.at(1) : graph.invert(pins.at(1)),
                           keyword.starts_with("buf") ? pins[0] : graph.invert(pins[0])});
  }
  return graph.kept(kinds.at(keyword), std::move(pins),
                    graph.site().is_in_cell ? Provenance::Hidden : Provenance::Written);
}

}  // namespace fabfault::verilog
